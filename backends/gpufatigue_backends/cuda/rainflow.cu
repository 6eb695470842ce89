// Rainflow counting and Miner's sum: one thread for each signal and stretch of time.
//
// A thread counts the loops that close in its stretch, for which it needs the reversals that are open at its start.
// Those follow from one period of what came before. If there is one stretch, the thread simply runs it twice. If there
// are more, a first launch sums each up by the few reversals that later loops can still meet, and every thread of the
// second runs through those in place of the samples. Both ways give the same loops as one long run.
//
// KINDS is the number of signals, the counted one first. With TIMED, reversals keep their step, and each loop is
// entered there in place of a sum of damage.

enum { START = 7, SPACING, CUTOFF, GATE, A_REF, MEAN_FORM, FIRST_MEAN_CONSTANT };
enum { LAW_ENTRIES = FIRST_MEAN_CONSTANT + MEAN_CONSTANTS };

// u of left * u + (u / scale)^power = a, by Newton's method in logarithms.
__device__ __forceinline__ real elastic_term(real a, real left, real log_scale, real power)
{
    const real target = log(fmax(a, real(TINY)));
    const real elastic_alone = target - log(left), plastic_alone = log_scale + target / power;
    real log_term = fmin(elastic_alone, plastic_alone);
    for (int step = 0; step < ELASTIC_STEPS; ++step) {
        const real elastic = exp(log_term - elastic_alone), plastic = exp(power * (log_term - plastic_alone));
        log_term -= log(elastic + plastic) * (elastic + plastic) / (elastic + power * plastic);
    }
    return exp(log_term);
}

// The fully reversed amplitude of the same life. MeanForm in contract.py has the formulas.
__device__ __forceinline__ real reversed_amplitude(int form, real a, real mean, const real* constants)
{
    if (form == MEAN_WALKER) {
        const real w = constants[0];
        return a > 0 && a + mean > 0 ? exp((1 - w) * log(a + mean) + w * log(a)) : (w == 1 ? a : 0);
    }
    if (form == MEAN_HAIGH) {
        const real sensitivity = constants[0];
        if (mean <= a) return a + sensitivity * fmax(mean, -a);
        return (1 + sensitivity) * (3 * a + sensitivity * fmin(mean, 3 * a)) / (3 + sensitivity);
    }
    real used = mean * constants[0];
    const real broken = constants[1];
    if (form == MEAN_LINE || form == MEAN_PARABOLA) used = fmax(used, real(0));
    if (form == MEAN_PARABOLA) used *= used;
    if (used >= 1) return a + used * broken;
    const real raised = form == MEAN_ELASTIC ? elastic_term(a, 1 - used, constants[2], constants[3]) : a / (1 - used);
    return a + used * fmin(raised, broken);
}

// Of one cycle of amplitude a. `top` holds the maxima of the carried signals and of their negatives.
__device__ __forceinline__ real cycle_parameter(real a, const real* top, int kinds, const real* law)
{
    const real first_max = top[0];
    const real first_range = top[0] + top[1];
    const real second_range = top[2] + top[3];
    const real third_range = top[4] + top[5];
    real mean_term = law[1] * first_max;
    if (a < law[A_REF] && mean_term > 0) mean_term *= a / law[A_REF];
    real parameter = a * (law[0] + law[2] * first_max + law[5] * second_range) + mean_term + law[3] * first_range;
    parameter += fmin(third_range * (law[4] * second_range + law[6] * first_max), parameter);
    const int form = (int)law[MEAN_FORM];
    if (form != MEAN_IGNORED) {
        const real last_mean = (kinds == 2 ? top[0] - top[1] : top[4] - top[5]) / 2;
        parameter = reversed_amplitude(form, parameter, last_mean, law + FIRST_MEAN_CONSTANT);
    }
    return parameter;
}

__device__ __forceinline__ real cycle_damage(real a, real parameter, const real* law, const real* table, int entries)
{
    if (!(a > law[GATE] && parameter > law[CUTOFF])) return 0;
    const real place = (log(parameter) - law[START]) / law[SPACING];
    const int below = (int)fmin(fmax(place, real(0)), real(entries - 2));
    const real log_damage = table[below] + (place - below) * (table[below + 1] - table[below]);
    return exp(fmin(log_damage, real(LARGEST_LOG_DAMAGE)));
}

enum Purpose { SUMMARY, WARM_UP, COUNT };

// Reversals in global memory, interleaved between threads. Each has its value, then the maxima of the carried signals
// and of their negatives since the reversal before, and then its step if it is TIMED.
template <int KINDS, bool TIMED>
struct Reversals {
    static constexpr int STEP = 2 * KINDS - 1, FIELDS = STEP + TIMED;
    real* start;
    int threads;
    __device__ real& operator()(int level, int field) const { return start[(FIELDS * level + field) * threads]; }
};

// A counted signal and those that it carries.
template <int KINDS>
struct Signal {
    struct alignas(2 * sizeof(real)) Weights { real of[KINDS]; };
    const real* history;
    const Weights* weights;
    int channels, stride;

    // Gives the counted one, and fills `carried` with the others and their negatives. Every use rounds alike.
    __device__ real at(int step, real* carried) const {
        real values[KINDS] = {};
        const real* load = history + (long long)step * channels;
        const Weights* next = weights;
        #pragma unroll 1
        for (const real* end = load + channels; load < end; ++load, next += stride) {
            const Weights weight = *next;
            for (int kind = 0; kind < KINDS; ++kind) values[kind] = fma(weight.of[kind], *load, values[kind]);
        }
        for (int kind = 1; kind < KINDS; ++kind) {
            carried[2 * kind - 2] = values[kind];
            carried[2 * kind - 1] = -values[kind];
        }
        return values[0];
    }
};

// The oldest open reversal is a peak, and is the highest of all once a period has passed.
template <int KINDS, bool TIMED>
struct Counter {
    static constexpr int CARRIED = 2 * KINDS - 2, STEP = Reversals<KINDS, TIMED>::STEP;
    Reversals<KINDS, TIMED> open;
    int capacity;
    const real *law, *table;
    int entries;
    real* by_step;
    int output, steps;

    int depth = 0, last_step = 0;
    bool overflowed = false;
    real last = -INFINITE, way = 1, total = 0;
    real closing_level = INFINITE;  // at which the newest loop closes
    real before[6] = {};            // the carried signals and their negatives at the previous sample
    real top[6] = {};               // their maxima since the newest open reversal

    __device__ void push() {
        if (depth == capacity) { overflowed = true; return; }
        open(depth, 0) = last;
        if (TIMED) open(depth, STEP) = last_step;
        for (int k = 0; k < CARRIED; ++k) { open(depth, k + 1) = top[k]; top[k] = before[k]; }
        ++depth;
    }

    __device__ void find_closing_level() { closing_level = depth < 2 ? way * INFINITE : open(depth - 2, 0); }

    // Goes on to x. `highest` holds the maxima of the carried signals on the way there.
    template <Purpose PURPOSE>
    __device__ void move_to(real x, const real* highest) {
        if ((x - last) * way < 0) {
            push();
            way = -way;
            find_closing_level();
        }
        while ((x - closing_level) * way >= 0 && depth >= 2) {
            if (PURPOSE == SUMMARY && depth == 2) drop_oldest();
            else close<PURPOSE>(x, highest);
            find_closing_level();
        }
        last = x;
        for (int k = 0; k < CARRIED; ++k) top[k] = fmax(top[k], highest[k]);
    }

    // A summary keeps both the highest and the lowest point of its stretch, as either may close an older loop.
    __device__ void drop_oldest() {
        open(0, 0) = open(1, 0);
        if (TIMED) open(0, STEP) = open(1, STEP);
        for (int k = 1; k <= CARRIED; ++k) open(0, k) = fmax(open(0, k), open(1, k));
        depth = 1;
    }

    // The loop that has just been taken off the stack.
    __device__ void enter(real range) {
        real* const at_start = by_step + (int)open(depth, STEP);
        if (output == OUTPUT_PARAMETERS) {
            *at_start = by_step[(int)open(depth + 1, STEP)] = range > 0 ? cycle_parameter(range / 2, top, KINDS, law) : 0;
        } else {
            at_start[0] = range;
            at_start[steps] = top[0];
            at_start[2 * steps] = -top[1];
        }
    }

    template <Purpose PURPOSE>
    __device__ void close(real x, const real* carried) {
        depth -= 2;
        for (int k = 0; k < CARRIED; ++k) top[k] = fmax(top[k], open(depth + 1, k + 1));
        if (PURPOSE == COUNT) {
            const real share = (closing_level - last) / (x - last);  // of this step, at which the loop closes
            for (int k = 0; k < CARRIED; ++k) top[k] = fmax(top[k], before[k] + share * (carried[k] - before[k]));
            const real range = fabs(closing_level - open(depth + 1, 0));
            if (TIMED) enter(range);
            else total += cycle_damage(range / 2, cycle_parameter(range / 2, top, KINDS, law), law, table, entries);
        }
        for (int k = 0; k < CARRIED; ++k) top[k] = fmax(top[k], open(depth, k + 1));
    }

    template <Purpose PURPOSE>
    __device__ void run(const Signal<KINDS>& signal, int begin, int end) {
        #pragma unroll 1
        for (int step = begin; step < end; ++step) {
            real carried[6];
            move_to<PURPOSE>(signal.at(step, carried), carried);
            for (int k = 0; k < CARRIED; ++k) before[k] = carried[k];
            last_step = step;
        }
    }

    // Through a summary. Its first reversal's maxima include the sample before the stretch, so `before` adds nothing.
    __device__ void run(const Reversals<KINDS, TIMED>& summary, int count) {
        for (int k = 0; k < CARRIED; ++k) before[k] = -INFINITE;
        #pragma unroll 1
        for (int level = 0; level < count; ++level) {
            real highest[6];
            for (int k = 0; k < CARRIED; ++k) highest[k] = summary(level, k + 1);
            move_to<WARM_UP>(summary(level, 0), highest);
            if (TIMED) last_step = (int)summary(level, STEP);
        }
    }
};

// A row is one signal of one node.
struct Task {
    const real *histories, *coefficients, *laws, *tables;
    real *out, *stacks, *summaries;
    int *overflowed, *summary_sizes;
    int steps, channels, signals, entries, own_history, output, capacity, stretches, first_row, rows, summarising;
};

template <int KINDS, bool TIMED>
__device__ __forceinline__ void count_stretch(const Task& task, int place, int stretch)
{
    const long long row = task.first_row + place, node = row / task.signals;
    const auto weights = (const typename Signal<KINDS>::Weights*)task.coefficients;
    const Signal<KINDS> signal = {task.histories + node * task.own_history * task.steps * task.channels,
                                  weights + node * task.channels * task.signals + row % task.signals, task.channels, task.signals};
    const long long room = task.capacity * Reversals<KINDS, TIMED>::FIELDS;
    const auto summary_of = [&](int which) { return Reversals<KINDS, TIMED>{task.summaries + which * room * task.rows + place, task.rows}; };
    const Reversals<KINDS, TIMED> stack = {task.stacks + blockIdx.x * room * blockDim.x + threadIdx.x, (int)blockDim.x};
    const int begin = (long long)task.steps * stretch / task.stretches, end = task.steps * (stretch + 1LL) / task.stretches;
    const int previous = (begin ? begin : task.steps) - 1;

    Counter<KINDS, TIMED> counter = {task.summarising ? summary_of(stretch) : stack, task.capacity,
                              task.laws + node * LAW_ENTRIES, task.tables + node * task.entries, task.entries,
                              task.out + (task.output == OUTPUT_CYCLES ? 3 : 1) * row * task.steps,
                              task.output, task.steps};
    if (task.summarising) {
        counter.last = signal.at(previous, counter.before);
        counter.last_step = previous;
        for (int k = 0; k < counter.CARRIED; ++k) counter.top[k] = counter.before[k];
        counter.push();
        counter.template run<SUMMARY>(signal, begin, end);
        counter.push();
        task.summary_sizes[stretch * task.rows + place] = counter.depth;
    } else {
        if (task.stretches == 1) {
            counter.template run<WARM_UP>(signal, 0, task.steps);
        } else {
            for (int turn = 0; turn < task.stretches; ++turn) {
                const int earlier = (stretch + turn) % task.stretches;
                counter.run(summary_of(earlier), task.summary_sizes[earlier * task.rows + place]);
            }
            signal.at(previous, counter.before);
        }
        counter.template run<COUNT>(signal, begin, end);
        if (!TIMED) task.out[row * task.stretches + stretch] = counter.total;
    }
    if (counter.overflowed) *task.overflowed = 1;
}

extern "C" __global__ void __launch_bounds__(BLOCK, RESIDENT_BLOCKS) rainflow(
    int first_group, int end_group,         // a group is a block's worth of rows in one stretch
    real* stacks,                           // (blocks, capacity, FIELDS, threads)
    const real* __restrict__ histories,     // (nodes or 1, steps, channels)
    const real* __restrict__ coefficients,  // (nodes, channels, signals, kinds)
    const real* __restrict__ laws,          // (nodes, LAW_ENTRIES): seven weights, then the entries named above
    const real* __restrict__ tables,        // (nodes, entries)
    int* overflowed,                        // set if a stack was too shallow, and the damage is wrong
    real* out,                              // see Output in source.py
    real* summaries,                        // (stretches, capacity, FIELDS, rows)
    int* summary_sizes,                     // (stretches, rows)
    int steps, int channels, int signals, int kinds, int entries, int own_history, int output,
    int capacity, int stretches, int first_row, int rows, int summarising)
{
    const Task task = {histories, coefficients, laws, tables, out, stacks, summaries, overflowed, summary_sizes,
                       steps, channels, signals, entries, own_history, output, capacity, stretches, first_row, rows, summarising};
    for (int group = first_group + blockIdx.x; group < end_group; group += gridDim.x) {
        const int place = group / stretches * blockDim.x + threadIdx.x;
        if (place >= rows) continue;
        const int stretch = group % stretches;
        if (output == OUTPUT_DAMAGE && kinds == 2) count_stretch<2, false>(task, place, stretch);
        else if (output == OUTPUT_DAMAGE) count_stretch<4, false>(task, place, stretch);
        else if (kinds == 2) count_stretch<2, true>(task, place, stretch);
        else count_stretch<4, true>(task, place, stretch);
    }
}
