// The smallest ball, by the method of portable/ball.py and in double precision: one block for each node.
//
// All threads look for the farthest point, and the first one solves for the weights. A node's state is in global
// memory, so that a long history can take a few passes a launch.

#include "block.cuh"

#define SLOTS (BALL_DIMENSIONS + 2)  // one more support point than a ball needs, for the one that is being admitted

// Points are taken from the node's first, and shrunk to a reach of 1.
struct State {
    double points[SLOTS][BALL_DIMENSIONS], weights[SLOTS], centre[BALL_DIMENSIONS], squared_radius, scale;
    int size, finished;
};
static_assert(sizeof(State) == BALL_STATE_BYTES, "source.py has the wrong size");

__device__ __forceinline__ double squared_distance(const double* point, const double* centre)
{
    double total = 0;
    for (int axis = 0; axis < BALL_DIMENSIONS; ++axis) total += (point[axis] - centre[axis]) * (point[axis] - centre[axis]);
    return total;
}

struct Cloud {
    const real* numbers;
    int steps, dimensions;

    __device__ void read(int step, double shrink, double* point) const {
        for (int axis = 0; axis < BALL_DIMENSIONS; ++axis)
            point[axis] = axis < dimensions ? ((double)numbers[step * dimensions + axis] - numbers[axis]) * shrink : 0;
    }

    __device__ Top<double> farthest(const double* centre, double shrink) const {
        Top<double> top = {0, 0};
        for (int step = threadIdx.x; step < steps; step += blockDim.x) {
            double point[BALL_DIMENSIONS];
            read(step, shrink, point);
            top.offer(squared_distance(point, centre), step);
        }
        return top.of_block();
    }
};

// The weighted mean of the support, and their mean squared distance from it.
__device__ __forceinline__ void place_centre(State& ball)
{
    for (int axis = 0; axis < BALL_DIMENSIONS; ++axis) {
        double mean = 0;
        #pragma unroll 1
        for (int slot = 0; slot < ball.size; ++slot) mean += ball.weights[slot] * ball.points[slot][axis];
        ball.centre[axis] = mean;
    }
    ball.squared_radius = 0;
    #pragma unroll 1
    for (int slot = 0; slot < ball.size; ++slot)
        ball.squared_radius += ball.weights[slot] * squared_distance(ball.points[slot], ball.centre);
}

// The change of the weights, of sum zero, that puts all support points on one sphere.
__device__ __forceinline__ void change_of_weights(const State& ball, double* change)
{
    __shared__ double system[SLOTS][SLOTS + 2];  // the Gram matrix, a column for the gradient and one of ones
    const int size = ball.size;
    #pragma unroll 1
    for (int row = 0; row < size; ++row) {
        #pragma unroll 1
        for (int column = 0; column <= row; ++column) {
            double product = 1;
            for (int axis = 0; axis < BALL_DIMENSIONS; ++axis) product += 2 * ball.points[row][axis] * ball.points[column][axis];
            system[row][column] = system[column][row] = product;
        }
        system[row][row] += BALL_RIDGE;
        system[row][size] = squared_distance(ball.points[row], ball.centre) - ball.squared_radius;
        system[row][size + 1] = 1;
    }
    #pragma unroll 1
    for (int pivot = 0; pivot < size; ++pivot) {  // Gauss-Jordan
        const double reciprocal = 1 / fmax(system[pivot][pivot], BALL_RIDGE / 2);
        #pragma unroll 1
        for (int column = pivot + 1; column < size + 2; ++column) {
            const double scaled = system[pivot][column] *= reciprocal;
            #pragma unroll 1
            for (int row = 0; row < size; ++row) if (row != pivot) system[row][column] -= system[row][pivot] * scaled;
        }
    }
    double of_gradient = 0, of_ones = 0;
    #pragma unroll 1
    for (int slot = 0; slot < size; ++slot) { of_gradient += system[slot][size]; of_ones += system[slot][size + 1]; }
    #pragma unroll 1
    for (int slot = 0; slot < size; ++slot) change[slot] = system[slot][size] - system[slot][size + 1] * of_gradient / of_ones;
}

// Walks towards the sphere through the support, and drops each point whose weight reaches zero on the way.
__device__ __forceinline__ void settle(State& ball)
{
    __shared__ double change[SLOTS];
    for (int leaving = 0; leaving != NOWHERE;) {
        change_of_weights(ball, change);
        double length = 1, total = 0;
        leaving = NOWHERE;
        #pragma unroll 1
        for (int slot = 0; slot < ball.size; ++slot) if (change[slot] < 0 && ball.weights[slot] < -change[slot] * length) {
            length = ball.weights[slot] / -change[slot];
            leaving = slot;
        }
        #pragma unroll 1
        for (int slot = 0; slot < ball.size; ++slot) total += ball.weights[slot] = fmax(ball.weights[slot] + length * change[slot], 0.0);
        #pragma unroll 1
        for (int slot = 0; slot < ball.size; ++slot) ball.weights[slot] /= total;
        if (leaving != NOWHERE) {
            const int last = --ball.size;
            ball.weights[leaving] = ball.weights[last];
            for (int axis = 0; axis < BALL_DIMENSIONS; ++axis) ball.points[leaving][axis] = ball.points[last][axis];
        }
        place_centre(ball);
    }
}

extern "C" __global__ void __launch_bounds__(BLOCK) smallest_ball(
    int first_node, int end_node,
    const real* __restrict__ clouds,  // (nodes, steps, dimensions)
    State* states,                    // (nodes)
    real* centres,                    // (nodes, dimensions)
    real* radii,                      // (nodes)
    int steps, int dimensions,
    int begin, int end)               // this launch's passes, of BALL_PASSES + 1
{
    for (long long node = first_node + blockIdx.x; node < end_node; node += gridDim.x) {
        const Cloud cloud = {clouds + node * steps * dimensions, steps, dimensions};
        State& ball = states[node];
        if (begin == 0) {
            const double origin[BALL_DIMENSIONS] = {};
            const double scale = sqrt(cloud.farthest(origin, 1).value);
            if (threadIdx.x == 0) ball = {{}, {1}, {}, 0, scale, 1, false};
            __syncthreads();
        }
        const double shrink = ball.scale > 0 ? 1 / ball.scale : 0;
        for (int pass = begin; pass < end && !ball.finished; ++pass) {
            const Top<double> outlier = cloud.farthest(ball.centre, shrink);
            if (threadIdx.x == 0) {
                ball.finished = outlier.value <= ball.squared_radius + BALL_SLACK || ball.size == SLOTS || pass == BALL_PASSES;
                if (ball.finished) {
                    for (int axis = 0; axis < dimensions; ++axis)
                        centres[node * dimensions + axis] = ball.centre[axis] * ball.scale + cloud.numbers[axis];
                    radii[node] = sqrt(outlier.value) * ball.scale;
                } else {
                    cloud.read(outlier.place, shrink, ball.points[ball.size]);
                    ball.weights[ball.size++] = 0;
                    settle(ball);
                }
            }
            __syncthreads();
        }
    }
}
