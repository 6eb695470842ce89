// Plane statistics: one block for each node and group of planes, one thread for each plane.
//
// The history sits in shared memory, a tile at a time where it is too long. A thread resolves it again in every pass
// and never stores its path, so nothing of size nodes x planes x steps exists. Neighbouring threads write
// neighbouring results. `real` and the constants in capitals come from source.py.

#define TILE 512

struct Point { real x, y; };
struct Circle { Point centre; real squared; Point a, b; };

// Turns a row of the tile into one component on the plane.
struct Resolver {
    real xx, yy, xy, yz, xz;
    __device__ Resolver(real ax, real ay, real az, real bx, real by, real bz)
        : xx(ax * bx), yy(ay * by), xy(ax * by + ay * bx), yz(ay * bz + az * by), xz(ax * bz + az * bx) {}
    __device__ real operator()(const real* row) const {
        return xx * row[0] + yy * row[1] + xy * row[3] + yz * row[4] + xz * row[5];
    }
};

// A step less the first step, as (xx - zz, yy - zz, zz, xy, yz, xz): mean and pressure cost the shear no digits.
__device__ __forceinline__ void relative(const real* history, int step, real* row) {
    const real* tensor = history + 6 * (long long)step;
    const real zz = tensor[2] - history[2];
    row[0] = (tensor[0] - history[0]) - zz;
    row[1] = (tensor[1] - history[1]) - zz;
    row[2] = zz;
    for (int k = 3; k < 6; ++k) row[k] = tensor[k] - history[k];
}

// Calls visit(row) for every step. All threads of the block must come here together.
template <class Visit>
__device__ __forceinline__ void sweep(const real* history, int steps, real* tile, bool staged, Visit visit) {
    for (int first = 0; first < steps; first += TILE) {
        const int count = steps - first < TILE ? steps - first : TILE;
        if (!staged || steps > TILE) {
            __syncthreads();
            for (int t = threadIdx.x; t < count; t += blockDim.x) relative(history, first + t, tile + 6 * t);
            __syncthreads();
        }
        for (int t = 0; t < count; ++t) visit(tile + 6 * t);
    }
}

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

extern "C" __global__ void __launch_bounds__(BLOCK) plane_statistics(
    const real* __restrict__ histories,  // (nodes, steps, 6)
    const real* __restrict__ normals,    // (nodes or 1, planes, 3)
    real* __restrict__ out,              // (3, nodes, planes)
    int steps, int planes, int own_normals, int measure)
{
    __shared__ real tile[6 * TILE];
    const long long node = blockIdx.x;
    const int wanted = blockIdx.y * blockDim.x + threadIdx.x;
    const int plane = wanted < planes ? wanted : planes - 1;  // spare threads still stage and meet the barriers
    const real* history = histories + node * steps * 6;
    const real* n = normals + 3 * (node * own_normals * planes + plane);
    const real x = n[0], y = n[1], z = n[2], sign = z < 0 ? -1 : 1, a = -1 / (sign + z);
    const Resolver on_n(x, y, z, x, y, z);
    const Resolver on_u(x, y, z, 1 + sign * x * x * a, sign * x * y * a, -sign * x);
    const Resolver on_v(x, y, z, x * y * a, sign + y * y * a, -y);

    real high = 0, low = 0, amplitude = 0;  // the first step is the origin
    sweep(history, steps, tile, false, [&](const real* row) {
        const real normal = on_n(row) + row[2];
        high = fmax(high, normal);
        low = fmin(low, normal);
    });

    Point far;
    auto farthest = [&](Point from) {
        real reach = 0;
        far = from;
        sweep(history, steps, tile, true, [&](const real* row) {
            const Point point = {on_u(row), on_v(row)};
            const real distance = squared(point, from);
            if (distance > reach) { reach = distance; far = point; }
        });
        return reach;
    };

    if (measure == CIRCLE) {
        real upper = farthest({0, 0});
        Point p = far;
        real radius = farthest(p) / 4;
        Point q = far, r = far, centre = {(p.x + q.x) / 2, (p.y + q.y) / 2};
        for (int pass = 0; pass < CIRCLE_PASSES; ++pass) {
            const real reach = farthest(centre);
            upper = fmin(upper, reach);
            const bool outside = reach > radius * SLACK;
            if (!__syncthreads_or(outside)) break;
            if (outside) {
                const Point i = {p.x - far.x, p.y - far.y}, j = {q.x - far.x, q.y - far.y}, k = {r.x - far.x, r.y - far.y};
                Circle best = {{0, 0}, real(3e38), i, i};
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
            }
        }
        amplitude = sqrt(upper);
    } else if (measure == CHORD) {
        for (int step = 0; step < steps; ++step) {
            real row[6];
            relative(history, step, row);
            amplitude = fmax(amplitude, farthest({on_u(row), on_v(row)}));
        }
        amplitude = sqrt(amplitude) / 2;
    } else if (measure != NONE) {
        const int count = measure == HULL ? HULL_DIRECTIONS : RMS_DIRECTIONS;
        const Point turn = measure == HULL ? Point{HULL_COS, HULL_SIN} : Point{RMS_COS, RMS_SIN};
        Point along = {1, 0};
        for (int index = 0; index < count / 2; ++index) {
            Point top = {0, 0}, bottom = {0, 0};
            sweep(history, steps, tile, true, [&](const real* row) {
                const real u = on_u(row), v = on_v(row), s = u * along.x + v * along.y, t = v * along.x - u * along.y;
                top = {fmax(top.x, s), fmax(top.y, t)};
                bottom = {fmin(bottom.x, s), fmin(bottom.y, t)};
            });
            const real diagonal = squared(top, bottom);
            amplitude = measure == HULL ? fmax(amplitude, diagonal) : amplitude + diagonal * 2 / count;
            along = {along.x * turn.x - along.y * turn.y, along.y * turn.x + along.x * turn.y};
        }
        amplitude = sqrt(amplitude) / 2;
    }

    if (wanted < planes) {
        const real first[6] = {history[0] - history[2], history[1] - history[2], 0, history[3], history[4], history[5]};
        const real offset = on_n(first) + history[2];
        const long long at = node * planes + plane, size = (long long)gridDim.x * planes;
        out[at] = high + offset;
        out[size + at] = low + offset;
        out[2 * size + at] = amplitude;
    }
}
