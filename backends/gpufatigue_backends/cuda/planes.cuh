// The statistics of one plane, by one thread.
//
// A thread resolves the history again in every pass and never stores its path, so nothing of size
// nodes x planes x steps exists. The threads of a block read the same step at the same time.

// A step less the first step, with xx and yy less zz: mean and pressure cost the shear no digits.
struct alignas(16) Step { real xx, yy, xy, yz, xz, zz, spare[STEP_NUMBERS - 6]; };
struct Point { real x, y; };
struct Circle { Point centre; real squared; Point a, b; };
struct Statistics { real normal_max, normal_min, shear_amplitude; };

__device__ __forceinline__ Step relative(const real* tensor, const real* first)
{
    const real zz = tensor[2] - first[2];
    return {(tensor[0] - first[0]) - zz, (tensor[1] - first[1]) - zz,
            tensor[3] - first[3], tensor[4] - first[4], tensor[5] - first[5], zz};
}

// Turns a step into one component on the plane.
struct Resolver {
    real xx, yy, xy, yz, xz;
    __device__ Resolver(real ax, real ay, real az, real bx, real by, real bz)
        : xx(ax * bx), yy(ay * by), xy(ax * by + ay * bx), yz(ay * bz + az * by), xz(ax * bz + az * bx) {}
    __device__ real operator()(const Step& step) const {
        return xx * step.xx + yy * step.yy + xy * step.xy + yz * step.yz + xz * step.xz;
    }
};

__device__ __forceinline__ real squared(Point p, Point q) {
    return (p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y);
}

// Tries the circle through the origin, p and q; where p is q, the one with that diameter. NaN never wins.
__device__ __forceinline__ void consider(Circle& best, bool diameter, Point p, Point q, Point other, Point another) {
    const Point origin = {0, 0};
    Point centre = {p.x / 2, p.y / 2};
    if (!diameter) {
        const real scale = real(0.5) / (p.x * q.y - p.y * q.x), lp = squared(p, origin), lq = squared(q, origin);
        centre = {(q.y * lp - p.y * lq) * scale, (p.x * lq - q.x * lp) * scale};
    }
    const real reach = fmax(fmax(squared(centre, origin), squared(centre, p)),
                            fmax(squared(centre, other), squared(centre, another)));
    if (reach < best.squared) best = {centre, reach, p, q};
}

// The shear on a plane over time. It starts at the origin.
struct ShearPath {
    const Step* steps;
    int count;
    Resolver on_u, on_v;

    __device__ Point operator[](int time) const {
        const Step step = steps[time];
        return {on_u(step), on_v(step)};
    }

    // Finds the point that is farthest from another, and gives their squared distance.
    __device__ real farthest(Point from, Point& far) const {
        real reach = -1;
        int when = 0;
        #pragma unroll 4
        for (int time = 0; time < count; ++time) {
            const real distance = squared((*this)[time], from);
            if (distance > reach) { reach = distance; when = time; }
        }
        far = (*this)[when];
        return reach;
    }
};

// The radius of the smallest circle, or of one around the path that is below `small_enough`.
__device__ __forceinline__ real smallest_circle(const ShearPath& path, real small_enough)
{
    Point centre = {0, 0}, p = centre, q = centre, r = centre;
    real radius = 0, enclosing = INFINITE;  // both squared
    for (int pass = -2; pass < CIRCLE_PASSES; ++pass) {
        Point far;
        const real reach = path.farthest(centre, far);
        enclosing = fmin(enclosing, reach);
        if (pass == -2) {  // two leaps find a long chord to start from
            centre = p = far;
        } else if (pass == -1) {
            q = r = far;
            centre = {(p.x + q.x) / 2, (p.y + q.y) / 2};
            radius = reach / 4;
        } else if (reach > radius * SLACK && !(sqrt(enclosing) < small_enough)) {
            const Point i = {p.x - far.x, p.y - far.y}, j = {q.x - far.x, q.y - far.y}, k = {r.x - far.x, r.y - far.y};
            Circle best = {{0, 0}, INFINITE, i, i};
            consider(best, true, i, i, j, k);
            consider(best, true, j, j, i, k);
            consider(best, true, k, k, i, j);
            consider(best, false, i, j, j, k);
            consider(best, false, j, k, k, i);
            consider(best, false, i, k, k, j);
            radius = best.squared;
            centre = {best.centre.x + far.x, best.centre.y + far.y};
            p = {best.a.x + far.x, best.a.y + far.y};
            q = {best.b.x + far.x, best.b.y + far.y};
            r = far;
        } else {
            break;
        }
    }
    return sqrt(enclosing);
}

__device__ __forceinline__ real half_longest_chord(const ShearPath& path)
{
    real longest = 0;
    for (int time = 1; time < path.count; ++time) {
        const Point end = path[time];
        #pragma unroll 1
        for (int earlier = 0; earlier < time; ++earlier) longest = fmax(longest, squared(path[earlier], end));
    }
    return sqrt(longest) / 2;
}

// The half diagonal of the rectangles around the path: the largest (HULL) or the root mean square (RMS).
__device__ __forceinline__ real resolved_amplitude(const ShearPath& path, int measure)
{
    const int count = measure == HULL ? HULL_DIRECTIONS : RMS_DIRECTIONS;
    const Point turn = measure == HULL ? Point{HULL_COS, HULL_SIN} : Point{RMS_COS, RMS_SIN};
    Point along = {1, 0};
    real total = 0;
    for (int index = 0; index < count / 2; ++index) {
        Point top = {0, 0}, bottom = {0, 0};
        #pragma unroll 2
        for (int time = 0; time < path.count; ++time) {
            const Point point = path[time];
            const real s = point.x * along.x + point.y * along.y, t = point.y * along.x - point.x * along.y;
            top = {fmax(top.x, s), fmax(top.y, t)};
            bottom = {fmin(bottom.x, s), fmin(bottom.y, t)};
        }
        const real diagonal = squared(top, bottom);
        total = measure == HULL ? fmax(total, diagonal) : total + diagonal * 2 / count;
        along = {along.x * turn.x - along.y * turn.y, along.y * turn.x + along.x * turn.y};
    }
    return sqrt(total) / 2;
}

// With no shear amplitude yet. `first` is the first step as it was given, and (x, y, z) is a unit normal.
__device__ __forceinline__ Statistics normal_extremes(
    const Step* steps, int count, const real* first, real x, real y, real z)
{
    const Resolver on_n(x, y, z, x, y, z);
    real high = 0, low = 0;
    #pragma unroll 4
    for (int time = 0; time < count; ++time) {
        const Step step = steps[time];
        const real normal = on_n(step) + step.zz;
        high = fmax(high, normal);
        low = fmin(low, normal);
    }
    const real offset = on_n({first[0] - first[2], first[1] - first[2], first[3], first[4], first[5]}) + first[2];
    return {high + offset, low + offset, 0};
}

__device__ __forceinline__ real shear_amplitude(
    const Step* steps, int count, real x, real y, real z, int measure, real small_enough = 0)
{
    if (measure == NONE) return 0;
    const real sign = z < 0 ? -1 : 1, a = -1 / (sign + z);
    const Resolver on_u(x, y, z, 1 + sign * x * x * a, sign * x * y * a, -sign * x);
    const Resolver on_v(x, y, z, x * y * a, sign + y * y * a, -y);
    const ShearPath path = {steps, count, on_u, on_v};
    if (measure == CIRCLE) return smallest_circle(path, small_enough);
    return measure == CHORD ? half_longest_chord(path) : resolved_amplitude(path, measure);
}
