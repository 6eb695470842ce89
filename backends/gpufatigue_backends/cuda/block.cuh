// What the threads of a block work out together. All of them must call these, and their number is a power of two.

// The largest of some values and where it is. Of equal ones the first wins, however the threads share them out.
template <class Number>
struct Top {
    Number value = -INFINITE;
    int place = NOWHERE;

    __device__ void offer(Number other, int other_place) {
        if (other > value || (other == value && other_place < place)) { value = other; place = other_place; }
    }

    __device__ Top of_block() {
        __shared__ Number values[BLOCK];
        __shared__ int places[BLOCK];
        __syncthreads();
        for (int half = blockDim.x / 2; half > 0; half /= 2) {
            if (threadIdx.x < 2 * half) { values[threadIdx.x] = value; places[threadIdx.x] = place; }
            __syncthreads();
            if (threadIdx.x < half) offer(values[threadIdx.x + half], places[threadIdx.x + half]);
        }
        if (threadIdx.x == 0) { values[0] = value; places[0] = place; }
        __syncthreads();
        return {values[0], places[0]};
    }
};

// The sum of the counts of the threads before this one. `total` receives that of all.
__device__ __forceinline__ int sum_before(int count, int& total)
{
    __shared__ int counts[BLOCK];
    __syncthreads();
    counts[threadIdx.x] = count;
    __syncthreads();
    int before = 0;
    total = 0;
    for (int thread = 0; thread < blockDim.x; ++thread) {
        if (thread == threadIdx.x) before = total;
        total += counts[thread];
    }
    return before;
}
