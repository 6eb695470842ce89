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
    const real* paths,   // (nodes, steps, AXES)
    const real* layers,  // (nodes, 3, LAYERS)
    real* sums,          // (2, nodes, steps, AXES)
    int steps)
{
    __shared__ real terms[2 * AXES][LAYERS + 1];  // the extra column keeps the rows in different banks
    const long long node = blockIdx.x;
    const int layer = threadIdx.x;
    const real* own = layers + node * 3 * LAYERS + layer;
    const real radius = own[0], first_weight = own[LAYERS], second_weight = own[2 * LAYERS];
    real centre[AXES] = {}, previous[AXES] = {};

    for (int run = 0; run < 2; ++run) {
        for (int time = 0; time < steps; ++time) {
            real point[AXES];
            for (int axis = 0; axis < AXES; ++axis) point[axis] = paths[(node * steps + time) * AXES + axis];
            advance(centre, previous, point, radius);
            for (int axis = 0; axis < AXES; ++axis) previous[axis] = point[axis];
            if (run == 0) continue;

            for (int axis = 0; axis < AXES; ++axis) {
                terms[axis][layer] = first_weight * centre[axis];
                terms[AXES + axis][layer] = second_weight * centre[axis];
            }
            __syncthreads();
            if (layer < 2 * AXES) {
                real total = 0;
                for (int other = 0; other < LAYERS; ++other) total += terms[layer][other];
                const long long row = (long long)(layer / AXES) * gridDim.x + node;
                sums[(row * steps + time) * AXES + layer % AXES] = total;
            }
            __syncthreads();
        }
    }
}
