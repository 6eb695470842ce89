// Runs a grid: the blocks one after the other, and a block's threads in turn from barrier to barrier.

typedef struct { Bits total, longest_thread; } Counts;

static Thread threads[1024];

// The threads of every other block go backwards, so that a missing barrier shows whichever of two is the writer.
static void run_block(void **parameters, Counts *counts)
{
    Bits by_thread[1024] = {0};
    memset(shared, 255, SHARED_BYTES);
    int barrier = 0;
    do {
        int next = -1;
        vote = 0;
        for (Bits turn = 0; turn < threads_x; ++turn) {
            thread_x = block_x % 2 ? threads_x - 1 - turn : turn;
            instructions = 0;
            const int reached = resume(threads + thread_x, barrier, parameters);
            by_thread[thread_x] += instructions;
            if (next >= 0 && reached != next) fail(DIVERGENT_BARRIER);
            next = reached;
        }
        last_vote = vote;
        barrier = next;
    } while (barrier);
    for (Bits thread = 0; thread < threads_x; ++thread) {
        counts->total += by_thread[thread];
        if (by_thread[thread] > counts->longest_thread) counts->longest_thread = by_thread[thread];
    }
}

// Returns a fault, or 0. The blocks go backwards, as none may count on an earlier one.
int launch(Bits grid_x, Bits grid_y, Bits block, void **parameters, Bits start, Bits bytes, char *flags, Counts *counts)
{
    blocks_x = grid_x, blocks_y = grid_y, threads_x = block;
    memory_start = start, memory_bytes = bytes, allocated = flags;
    const int fault = setjmp(on_fault);
    if (fault) return fault;
    for (block_y = blocks_y; block_y--;)
        for (block_x = blocks_x; block_x--;) run_block(parameters, counts);
    return 0;
}
