// Rainflow counting and Miner's sum: one block for each node and group of signals, one thread for each signal.
//
// Each signal's block starts at its own highest sample. So that threads still share one tile of the loads, all of
// them walk the block three times: once to find that sample, then two laps, of which each counts its own stretch.
// Open reversals go on a stack in global memory, interleaved between threads. A thread whose stack is too shallow
// writes -1, and the host launches again with a deeper one. `real` and the capitals come from source.py.

#define SHARED 3072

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

// The damage of one cycle of amplitude a. `top` holds the maxima of the carried signals and of their negatives.
__device__ __forceinline__ real cycle_damage(
    real a, const real* top, int kinds, const real* law, const real* table, int entries)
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
    if (!(a > law[GATE] && parameter > law[CUTOFF])) return 0;
    const real place = (log(parameter) - law[START]) / law[SPACING];
    const int below = (int)fmin(fmax(place, real(0)), real(entries - 2));
    const real log_damage = table[below] + (place - below) * (table[below + 1] - table[below]);
    return exp(fmin(log_damage, real(LARGEST_LOG_DAMAGE)));
}

extern "C" __global__ void __launch_bounds__(BLOCK, sizeof(real) == 4 ? 3 : 2) rainflow(
    const real* __restrict__ histories,     // (nodes or 1, steps, channels)
    const real* __restrict__ coefficients,  // (nodes, kinds, channels, signals)
    const real* __restrict__ laws,          // (nodes, LAW_ENTRIES): seven weights, then the entries named below
    const real* __restrict__ tables,        // (nodes, entries)
    real* __restrict__ stacks,              // (capacity, 7, nodes, signals)
    real* __restrict__ out,                 // (nodes, signals)
    int steps, int channels, int signals, int kinds, int entries, int capacity, int own_history)
{
    __shared__ real tile[SHARED];
    const long long node = blockIdx.x, threads = (long long)gridDim.x * signals;
    const int signal = blockIdx.y * blockDim.x + threadIdx.x, per_tile = SHARED / channels;
    const real* history = histories + node * own_history * steps * channels;
    const real* law = laws + LAW_ENTRIES * node;
    const real* table = tables + node * entries;
    bool working = signal < signals;
    auto stack = [&](int level, int field) -> real& { return stacks[(7 * (long long)level + field) * threads + node * signals + signal]; };

    int first = 0, depth = 0;
    real last = 0, way = 1, total = 0;
    real before[6] = {0, 0, 0, 0, 0, 0};  // the carried signals and their negatives at the previous sample
    real top[6] = {0, 0, 0, 0, 0, 0};     // their maxima since the newest open reversal

    for (int lap = 0; lap < 3; ++lap) for (int begin = 0; begin < steps; begin += per_tile) {
        const int count = steps - begin < per_tile ? steps - begin : per_tile;
        __syncthreads();
        for (int i = threadIdx.x; i < count * channels; i += blockDim.x) tile[i] = history[(long long)begin * channels + i];
        __syncthreads();
        for (int t = 0; t < count && working; ++t) {
            const int step = begin + t;
            if ((lap == 1 && step < first) || (lap == 2 && step > first)) continue;
            real value[4] = {0, 0, 0, 0};
            #pragma unroll
            for (int kind = 0; kind < 4; ++kind) {
                if (kind >= (lap == 0 ? 1 : kinds)) continue;
                const real* weight = coefficients + (node * kinds + kind) * channels * signals + signal;
                for (int c = 0; c < channels; ++c) value[kind] += weight[(long long)c * signals] * tile[t * channels + c];
            }
            const real x = value[0];
            if (lap == 0) {
                if (step == 0 || x > last) { first = step; last = x; }
                continue;
            }
            if ((x - last) * way < 0) {
                if (depth == capacity) { total = -1; working = false; break; }
                stack(depth, 0) = last;
                #pragma unroll
                for (int k = 0; k < 6; ++k) {
                    if (k < 2 * (kinds - 1)) stack(depth, k + 1) = top[k];
                    top[k] = before[k];
                }
                ++depth;
                way = -way;
            }
            while (depth >= 2 && (x - stack(depth - 2, 0)) * way >= 0) {
                depth -= 2;
                const real share = (stack(depth, 0) - last) / (x - last);  // of this step, at which the loop closes
                #pragma unroll
                for (int k = 0; k < 6; ++k) if (k < 2 * (kinds - 1)) {
                    const real closing = before[k] + share * ((k % 2 ? -value[k / 2 + 1] : value[k / 2 + 1]) - before[k]);
                    top[k] = fmax(fmax(top[k], closing), stack(depth + 1, k + 1));
                }
                const real amplitude = fabs(stack(depth, 0) - stack(depth + 1, 0)) / 2;
                total += cycle_damage(amplitude, top, kinds, law, table, entries);
                #pragma unroll
                for (int k = 0; k < 6; ++k) if (k < 2 * (kinds - 1)) top[k] = fmax(top[k], stack(depth, k + 1));
            }
            last = x;
            #pragma unroll
            for (int k = 0; k < 6; ++k) {
                before[k] = k % 2 ? -value[k / 2 + 1] : value[k / 2 + 1];
                top[k] = fmax(top[k], before[k]);
            }
        }
    }
    if (signal < signals) out[node * signals + signal] = total;
}
