// Branch and bound over planes: one block for each node, one thread for each cell of a level.
//
// The method is that of cpu/bounded_kernel.py. A node that needs more cells than there is room for is marked
// incomplete, and no other node waits for it.

#include "block.cuh"
#include "planes.cuh"

// A rectangle on a face of the unit cube.
struct alignas(16) Cell {
    real centre[3], half[3], value, bound;
    __device__ real squared_length() const { return centre[0] * centre[0] + centre[1] * centre[1] + centre[2] * centre[2]; }
    __device__ real squared_angle() const { return (half[0] * half[0] + half[1] * half[1] + half[2] * half[2]) / squared_length(); }
};

struct Node {
    const real* history;
    const Step* steps;
    int count, measure;
    real shear, highest, lowest;  // the weights
};

// Fills in the value, and gives the shear amplitude. A value that is sure to be below `of_interest` may be too high.
__device__ __forceinline__ real rate(const Node& node, Cell& cell, real of_interest)
{
    const real length = sqrt(cell.squared_length());
    const real x = cell.centre[0] / length, y = cell.centre[1] / length, z = cell.centre[2] / length;
    const Statistics plane = normal_extremes(node.steps, node.count, node.history, x, y, z);
    const real of_normal = node.highest * plane.normal_max - node.lowest * plane.normal_min;
    const real amplitude = shear_amplitude(node.steps, node.count, x, y, z, node.measure, (of_interest - of_normal) / node.shear);
    cell.value = node.shear * amplitude + of_normal;
    return amplitude;
}

// The factor of the squared angle in the bound of contract.curvature.
__device__ __forceinline__ real bend_of(const Node& node, real coarse_shear, real curvature)
{
    Top<real> j2;  // its root bounds the Mohr radius from above
    for (int time = threadIdx.x; time < node.count; time += blockDim.x) {
        const real* tensor = node.history + 6 * time;
        const real xx = tensor[0] - tensor[2], yy = tensor[1] - tensor[2];
        const real shears = tensor[3] * tensor[3] + tensor[4] * tensor[4] + tensor[5] * tensor[5];
        j2.offer((xx * xx + yy * yy - xx * yy) / 3 + shears, time);
    }
    const real largest_shear = coarse_shear / (1 - curvature * real(COARSE_RADIUS_SQUARED));
    return curvature * (node.shear * largest_shear + (node.highest + node.lowest) * sqrt(j2.of_block().value));
}

// Reports one cell in the places from `begin` to `end`.
__device__ __forceinline__ void report(const Cell& cell, int begin, int end, real* normals, real* values)
{
    if (threadIdx.x > 0) return;
    const real length = sqrt(cell.squared_length());
    for (int place = begin; place < end; ++place) {
        values[place] = cell.value;
        for (int axis = 0; axis < 3; ++axis) normals[3 * place + axis] = cell.centre[axis] / length;
    }
}

// Writes the quarters of the cells with a bound above the floor, in their order, if there is room. Gives their number.
__device__ __forceinline__ int quarter(const Cell* cells, int count, real floor, Cell* quarters, int room)
{
    const int share = (count + blockDim.x - 1) / blockDim.x;
    const int begin = threadIdx.x * share, end = min(begin + share, count);
    int own = 0, total;
    for (int index = begin; index < end; ++index) own += cells[index].bound > floor ? 4 : 0;
    Cell* next = quarters + sum_before(own, total);
    if (total <= room) for (int index = begin; index < end; ++index) {
        const Cell parent = cells[index];
        if (parent.bound > floor) for (int child = 0; child < 4; ++child, ++next) for (int axis = 0; axis < 3; ++axis) {
            const bool is_ahead = child == 0 || child == axis + 1;  // as contract.CHILDREN
            next->half[axis] = parent.half[axis] / 2;
            next->centre[axis] = parent.centre[axis] + (is_ahead ? parent.half[axis] : -parent.half[axis]) / 2;
        }
    }
    __syncthreads();
    return total;
}

// Picks live cells, best first, each away from those before. False if some are left over.
__device__ __forceinline__ bool distinct(Cell* cells, int count, real floor, int places, real* normals, real* values)
{
    for (int place = 0;; ++place) {
        Top<real> top;
        for (int index = threadIdx.x; index < count; index += blockDim.x)
            if (cells[index].bound >= floor) top.offer(cells[index].value, index);
        top = top.of_block();
        if (top.place == NOWHERE || place == places) return top.place == NOWHERE;

        const Cell& peak = cells[top.place];
        report(peak, place, place == 0 ? places : place + 1, normals, values);  // unused places repeat the best
        const real near = real(PEAK_SEPARATION * PEAK_SEPARATION) * peak.squared_length();
        for (int index = threadIdx.x; index < count; index += blockDim.x) {
            Cell& cell = cells[index];
            const real along = peak.centre[0] * cell.centre[0] + peak.centre[1] * cell.centre[1] + peak.centre[2] * cell.centre[2];
            if (along * along >= near * cell.squared_length()) cell.bound = -INFINITE;
        }
    }
}

// True if the planes that it reports are sure to include every maximum.
__device__ __forceinline__ bool search(
    const Node& node, const real* coarse, real curvature, Cell* cells, Cell* spare, int places, real* normals, real* values)
{
    const bool best_only = places == 1;
    int count = COARSE_CELLS, budget = SEARCH_CELLS - COARSE_CELLS;
    real best = -INFINITE, floor = -INFINITE, bend = 0;
    for (int index = threadIdx.x; index < count; index += blockDim.x) for (int axis = 0; axis < 3; ++axis) {
        cells[index].centre[axis] = coarse[6 * index + axis];
        cells[index].half[axis] = coarse[6 * index + 3 + axis];
    }
    report({{0, 0, 1}, {}, INFINITE - INFINITE}, 0, places, normals, values);  // stays if no plane has a value

    for (int level = 0;; ++level) {
        Top<real> top, shear;
        for (int index = threadIdx.x; index < count; index += blockDim.x) {
            Cell& cell = cells[index];
            shear.offer(rate(node, cell, fmin(floor - bend * cell.squared_angle(), best)), index);
            top.offer(cell.value, index);
        }
        if (level == 0) bend = bend_of(node, shear.of_block().value, curvature);
        for (int index = threadIdx.x; index < count; index += blockDim.x)
            cells[index].bound = cells[index].value + bend * cells[index].squared_angle();
        top = top.of_block();
        if (top.value > best) {
            best = top.value;
            report(cells[top.place], 0, places, normals, values);
        }

        // A cell stays if it may beat the best, or if it may tie with it.
        floor = best + real(best_only ? VALUE_TOLERANCE : -TIE) * fabs(best);
        if (!best_only && level == PEAK_LEVELS) return distinct(cells, count, floor, places, normals, values);
        if (level == DEEPEST_LEVEL) return true;
        const int room = min(budget, LEVEL_CELLS);
        count = quarter(cells, count, floor, spare, room);
        if (count == 0 || count > room) return best_only && count == 0;
        budget -= count;
        Cell* const parents = cells;
        cells = spare;
        spare = parents;
    }
}

extern "C" __global__ void __launch_bounds__(BLOCK, RESIDENT_BLOCKS) bounded_search(
    int first_node, int end_node,
    Cell* scratch,                       // (blocks, 2, LEVEL_CELLS)
    const real* __restrict__ histories,  // (nodes, steps, 6)
    const Step* __restrict__ staged,     // (nodes, steps)
    const real* __restrict__ weights,    // (nodes, 3)
    const real* __restrict__ coarse,     // (COARSE_CELLS, 6): centres, then half extents
    real* normals,                       // (nodes, places, 3)
    real* values,                        // (nodes, places)
    int* complete,                       // (nodes)
    int steps, int measure, int places, real curvature)
{
    Cell* const cells = scratch + 2 * LEVEL_CELLS * blockIdx.x;
    for (long long row = first_node + blockIdx.x; row < end_node; row += gridDim.x) {
        const real* weight = weights + 3 * row;
        const Node node = {histories + row * steps * 6, staged + row * steps, steps, measure, weight[0], weight[1], weight[2]};
        const bool is_complete = search(
            node, coarse, curvature, cells, cells + LEVEL_CELLS, places, normals + row * places * 3, values + row * places);
        if (threadIdx.x == 0) complete[row] = is_complete;
        __syncthreads();
    }
}
