// Runs a CUDA kernel on the host: a real thread for each thread of a block, and a real barrier.
// It aborts if the threads of a block do not all meet at the same barrier. The test supplies kernel.cu and CALL.
#include <atomic>
#include <barrier>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

using std::exp, std::fabs, std::fmax, std::fmin, std::log, std::sqrt;
struct Index { unsigned x, y; };
static thread_local Index threadIdx, blockIdx;
static Index blockDim, gridDim;
static int lines[1024];
static std::atomic<bool> votes;
static bool outcome;

struct Meeting {
    void operator()() noexcept {
        for (unsigned t = 1; t < blockDim.x; ++t)
            if (lines[t] != lines[0]) { std::fprintf(stderr, "divergent barrier\n"); std::abort(); }
        outcome = votes.exchange(false);
    }
};
static std::barrier<Meeting>* gate;

static bool meet(int line, bool vote) {
    lines[threadIdx.x] = line;
    if (vote) votes = true;
    gate->arrive_and_wait();
    return outcome;
}

#define __syncthreads() meet(__LINE__, false)
#define __syncthreads_or(vote) meet(__LINE__, vote)
#define __shared__ static
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#include "kernel.cu"

extern "C" void launch(unsigned wide, unsigned high, unsigned threads, real** a, int* n) {
    if (threads > BLOCK || !threads || !wide || !high || high > 65535) std::abort();
    gridDim = {wide, high};
    blockDim = {threads, 1};
    std::barrier<Meeting> barrier(threads);
    gate = &barrier;
    std::vector<std::jthread> block;
    for (unsigned t = 0; t < threads; ++t)
        block.emplace_back([=] {
            threadIdx = {t, 0};
            for (unsigned k = 0; k < wide * high; ++k) {
                blockIdx = {k % wide, k / wide};
                CALL;
                meet(0, false);
            }
        });
}
