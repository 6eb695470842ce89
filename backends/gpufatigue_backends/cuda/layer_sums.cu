// Nested balls that a moving point drags along: one block for each node, one thread for each ball.
//
// portable/layers.py has the formula. A centre stays in its thread's registers; only the weighted sums go through shared
// memory. `real` and the capitals come from source.py.

#define AXES (MEASURED_AXES + 1)

__device__ __forceinline__ void advance(real* centre, const real* previous, const real* point, real radius)
{
    real squared_length = real(TINY), outwards = 0, room = radius * radius;
    for (int axis = 0; axis < MEASURED_AXES; ++axis) {
        const real step = point[axis] - previous[axis], offset = previous[axis] - centre[axis];
        squared_length += step * step;
        outwards += offset * step;
        room -= offset * offset;
    }
    if (2 * outwards + squared_length <= room) return;

    const real length = sqrt(squared_length);
    outwards /= length;
    const real half_chord = sqrt(outwards * outwards + fmax(room, real(0)));
    const real free_share = fmin((half_chord - outwards) / length, real(1));
    const real cosine = fmin(half_chord / radius, real(1));
    const real drag = (1 - free_share) * length / radius;
    const real decay = exp(-drag);
    const real series = 1 - drag * (real(0.5) - drag * (real(1.0 / 6) - drag * real(1.0 / 24)));
    const real mean_decay = drag < real(SHORT_DRAG) ? series : (1 - decay) / drag;
    const real denominator = 1 + decay * decay + cosine * (1 - decay * decay);
    const real of_offset = 1 - 2 * decay / denominator;
    const real of_rest = 1 - mean_decay * (1 + decay + cosine * (1 - decay)) / denominator;
    const real of_step = of_offset * free_share + of_rest * (1 - free_share);
    for (int axis = 0; axis < AXES; ++axis)
        centre[axis] += of_offset * (previous[axis] - centre[axis]) + of_step * (point[axis] - previous[axis]);
}

extern "C" __global__ void __launch_bounds__(LAYERS) layer_sums(
    int first_node, int end_node,
    const real* paths,   // (nodes, steps, AXES)
    const real* layers,  // (nodes, 3, LAYERS)
    real* centres,       // (nodes, AXES, LAYERS): carries them from one launch to the next
    real* sums,          // (2, nodes, steps, AXES)
    int nodes, int steps,
    int begin, int end)  // this launch's stretch of the two runs
{
    __shared__ real terms[2 * AXES][LAYERS + 1];  // the extra column keeps the rows in different banks
    const int layer = threadIdx.x;
    for (long long node = first_node + blockIdx.x; node < end_node; node += gridDim.x) {
        const real* path = paths + node * steps * AXES;
        const real* own = layers + node * 3 * LAYERS + layer;
        const real radius = own[0], first_weight = own[LAYERS], second_weight = own[2 * LAYERS];
        real* kept = centres + node * AXES * LAYERS + layer;
        real centre[AXES] = {}, previous[AXES] = {};
        if (begin > 0) for (int axis = 0; axis < AXES; ++axis) {
            centre[axis] = kept[axis * LAYERS];
            previous[axis] = path[(begin - 1) % steps * AXES + axis];
        }

        for (int move = begin; move < end; ++move) {
            const int time = move < steps ? move : move - steps;
            real point[AXES];
            for (int axis = 0; axis < AXES; ++axis) point[axis] = path[time * AXES + axis];
            advance(centre, previous, point, radius);
            for (int axis = 0; axis < AXES; ++axis) previous[axis] = point[axis];
            if (move < steps) continue;

            for (int axis = 0; axis < AXES; ++axis) {
                terms[axis][layer] = first_weight * centre[axis];
                terms[AXES + axis][layer] = second_weight * centre[axis];
            }
            __syncthreads();
            if (layer < 2 * AXES) {
                real total = 0;
                for (int other = 0; other < LAYERS; ++other) total += terms[layer][other];
                const long long row = (long long)(layer / AXES) * nodes + node;
                sums[(row * steps + time) * AXES + layer % AXES] = total;
            }
            __syncthreads();
        }
        for (int axis = 0; axis < AXES; ++axis) kept[axis * LAYERS] = centre[axis];
    }
}
