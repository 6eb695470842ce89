// Runs a tape of array operations: a block takes a group of rows, usually one node, through all of them.
//
// deferred/instructions.py writes the tape. An operation has items, as a rule the elements of its result, and the
// block's threads share out those of its group. What is needed by this tape alone stays in the block's scratch memory,
// which its next group uses again.

#include "planes.cuh"

struct alignas(16) Operand {
    long long address;  // or the number itself
    int place;          // IN_MEMORY, IN_SCRATCH or IN_TAPE
    int part;           // bytes of one group, in scratch memory
    int strides[TAPE_AXES];  // in elements, from the last axis to the first
    int along;          // the stride of the axis that an item runs along
    int is_integer;
};

struct alignas(16) Instruction {
    int items, group_items, code, formula;
    int axes, length, option, inputs;
    struct alignas(16) { unsigned size, reciprocal, shift; } divisors[TAPE_AXES - 1];
    Operand operands[4];  // the result first
};
static_assert(sizeof(Instruction) == INSTRUCTION_BYTES, "instructions.py has another layout");

// Where an item's numbers start in one operand.
struct Cursor {
    char* start;
    int offset, along, is_integer;

    template <class Number> __device__ Number* as() const { return (Number*)start + offset; }
    template <class Number> __device__ Number& at(int place) const { return as<Number>()[place * along]; }
    __device__ real number() const { return is_integer ? real(*as<int>()) : *as<real>(); }
};

// Element by element

__device__ __forceinline__ int floor_modulo(int a, int b)
{
    const int rest = b ? a % b : 0;
    return rest && (rest < 0) != (b < 0) ? rest + b : rest;
}

__device__ __forceinline__ int whole_power(int base, int exponent)
{
    int power = 1;
    for (; exponent > 0; exponent /= 2, base *= base) if (exponent % 2) power *= base;
    return power;
}

// Unlike fmax and fmin, these keep a NaN: that is how a node without data is found.
template <class Number> __device__ __forceinline__ Number larger(Number a, Number b) { return a > b || a != a ? a : b; }
template <class Number> __device__ __forceinline__ Number smaller(Number a, Number b) { return a < b || a != a ? a : b; }

__device__ __forceinline__ real real_formula(int formula, real a, real b, real c)
{
    switch (formula) { REAL_FORMULAS }
    return 0;
}

__device__ __forceinline__ int integer_formula(int formula, int a, int b, int c)
{
    switch (formula) { INTEGER_FORMULAS }
    return 0;
}

// Along an axis

// Of every `parts`-th element from `first` on.
template <class Number>
__device__ __forceinline__ void reduce(int formula, Cursor out, Cursor in, int first, int parts, int length)
{
    Number result = in.at<Number>(first);
    if (formula == REDUCE_SUM) {
        for (int place = first + parts; place < length; place += parts) result += in.at<Number>(place);
    } else {
        const bool wants_largest = formula == REDUCE_MAX || formula == REDUCE_ARGMAX;
        int where = first;
        #pragma unroll 2
        for (int place = first + parts; place < length; place += parts) {
            const Number next = in.at<Number>(place);
            const bool stays = (wants_largest ? next <= result : next >= result) || result != result;
            if (!stays) { result = next; where = place; }
        }
        if (formula == REDUCE_ARGMAX || formula == REDUCE_ARGMIN) { *out.as<int>() = where; return; }
    }
    *out.as<Number>() = result;
}

__device__ __forceinline__ void gather(Cursor out, Cursor in, int index, int length)
{
    if ((unsigned)index >= length) index = floor_modulo(index, length);  // CuPy wraps around too
    if (in.is_integer) *out.as<int>() = in.at<int>(index);
    else *out.as<real>() = in.at<real>(index);
}

__device__ __forceinline__ real product_sum(Cursor first, Cursor second, int length)
{
    real total = 0;
    #pragma unroll 2
    for (int place = 0; place < length; ++place) total += first.at<real>(place) * second.at<real>(place);
    return total;
}

// One pass of a stable merge sort: `order` is sorted in runs, and each element finds its place among MERGED_RUNS of them.
template <class Number>
__device__ __forceinline__ void merge(Cursor out, Cursor keys, Cursor order, int own, int run, int length)
{
    const auto index = [&](int place) { return run == 1 ? place : order.at<int>(place); };
    const auto precedes = [](Number a, Number b) { return a < b || (b != b && a == a); };
    const Number key = keys.at<Number>(index(own));
    const int begin = own - own % (run * MERGED_RUNS), end = min(begin + run * MERGED_RUNS, length);
    int rank = begin + own % run;
    #pragma unroll 1
    for (int start = begin; start < end; start += run) {
        if (start <= own && own < start + run) continue;
        int low = start, high = min(start + run, end);
        while (low < high) {
            const int middle = low + (high - low) / 2;
            const Number other = keys.at<Number>(index(middle));
            if (start < own ? !precedes(key, other) : precedes(other, key)) low = middle + 1;
            else high = middle;
        }
        rank += low - start;
    }
    out.at<int>(rank) = index(own);
}

// Tensors

// Jacobi's method on the lower triangle of a 3 x 3 matrix. Writes the rising eigenvalues, then the vectors as columns.
__device__ __forceinline__ void eigenvectors(real* out, const real* matrix)
{
    real values[3] = {matrix[0], matrix[4], matrix[8]};
    real off[3] = {matrix[7], matrix[6], matrix[3]};  // each couples the two other axes
    real vectors[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    #pragma unroll 1
    for (int turn = 0; turn < 3 * JACOBI_SWEEPS; ++turn) {
        if (off[2] != 0) {
            const real cotangent = (values[1] - values[0]) / (2 * off[2]);  // of twice the angle
            const real tangent = (cotangent < 0 ? -1 : 1) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1));
            const real cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
            const auto rotate = [&](real& a, real& b) { const real was = a; a = cosine * a - sine * b; b = sine * was + cosine * b; };
            values[0] -= tangent * off[2];
            values[1] += tangent * off[2];
            off[2] = 0;
            rotate(off[1], off[0]);
            for (int row = 0; row < 3; ++row) rotate(vectors[row][0], vectors[row][1]);
        }
        const auto cycle = [](real* three) { const real was = three[0]; three[0] = three[1]; three[1] = three[2]; three[2] = was; };
        cycle(values);
        cycle(off);
        for (int row = 0; row < 3; ++row) cycle(vectors[row]);
    }
    for (int axis = 0; axis < 3; ++axis) {
        int rank = 0;
        for (int other = 0; other < 3; ++other) rank += other < axis ? !(values[other] > values[axis]) : values[other] < values[axis];
        out[rank] = values[axis];
        for (int row = 0; row < 3; ++row) out[3 + 3 * row + rank] = vectors[row][axis];
    }
}

__device__ __forceinline__ void extremes(Cursor out, const real* history, Cursor coefficients, int steps)
{
    real weights[6], high = -INFINITE, low = INFINITE;
    for (int component = 0; component < 6; ++component) weights[component] = coefficients.at<real>(component);
    #pragma unroll 2
    for (int time = 0; time < steps; ++time, history += 6) {
        real signal = 0;
        for (int component = 0; component < 6; ++component) signal += weights[component] * history[component];
        high = fmax(high, signal);
        low = fmin(low, signal);
    }
    out.at<real>(0) = high;
    out.at<real>(1) = low;
}

__device__ __forceinline__ void plane_statistics(
    Cursor out, const Step* steps, const real* first, Cursor normal, int count, int measure)
{
    const real x = normal.at<real>(0), y = normal.at<real>(1), z = normal.at<real>(2);
    const Statistics plane = normal_extremes(steps, count, first, x, y, z);
    out.at<real>(0) = plane.normal_max;
    out.at<real>(1) = plane.normal_min;
    out.at<real>(2) = shear_amplitude(steps, count, x, y, z, measure);
}

// The machine

__device__ __forceinline__ void perform(const Instruction& operation, int item, const Cursor* at)
{
    const int formula = operation.formula, length = operation.length, option = operation.option;
    const Cursor out = at[0];
    if (operation.code == OF_REALS) {
        const int inputs = operation.inputs;
        const real a = at[1].number(), b = inputs > 1 ? at[2].number() : 0, c = inputs > 2 ? at[3].number() : 0;
        const real result = real_formula(formula, a, b, c);
        if (out.is_integer) *out.as<int>() = (int)result;
        else *out.as<real>() = result;
        return;
    }
    switch (operation.code) {
    case OF_INTEGERS:
        *out.as<int>() = integer_formula(formula, *at[1].as<int>(), *at[2].as<int>(), *at[3].as<int>());
        break;
    case REDUCE:
        if (at[1].is_integer) reduce<int>(formula, out, at[1], item % option, option, length);
        else reduce<real>(formula, out, at[1], item % option, option, length);
        break;
    case GATHER:
        gather(out, at[1], *at[2].as<int>(), length);
        break;
    case PRODUCT_SUM:
        *out.as<real>() = product_sum(at[1], at[2], length);
        break;
    case MERGE:
        if (at[1].is_integer) merge<int>(out, at[1], at[2], item % length, option, length);
        else merge<real>(out, at[1], at[2], item % length, option, length);
        break;
    case EIGENVECTORS:
        eigenvectors(out.as<real>(), at[1].as<real>());
        break;
    case STAGE:
        *(Step*)out.as<real>() = relative(at[1].as<real>(), at[2].as<real>());
        break;
    case EXTREMES:
        extremes(out, at[1].as<real>(), at[2], length);
        break;
    case PLANE_STATISTICS:
        plane_statistics(out, (const Step*)at[1].as<real>(), at[2].as<real>(), at[3], length, option);
        break;
    }
}

__device__ __forceinline__ Cursor start_of(const Operand& operand, char* scratch, int group)
{
    char* start = (char*)operand.address;
    if (operand.place == IN_SCRATCH) start = scratch + (operand.address - (long long)group * operand.part);
    if (operand.place == IN_TAPE) start = (char*)&operand.address;
    return {start, 0, operand.along, operand.is_integer};
}

// Moves the cursors from the start of their operands to an item.
__device__ __forceinline__ void locate(const Instruction& operation, unsigned item, Cursor* at)
{
    for (int operand = 0; operand < 4; ++operand) at[operand].offset = 0;
    #pragma unroll
    for (int axis = 0; axis < TAPE_AXES; ++axis) {
        const bool is_first = axis == TAPE_AXES - 1 || axis == operation.axes - 1;
        int index = item;
        if (!is_first) {
            const auto divisor = operation.divisors[axis];
            item = (unsigned long long)item * divisor.reciprocal >> divisor.shift;
            index -= item * divisor.size;
        }
        for (int operand = 0; operand < 4; ++operand) at[operand].offset += index * operation.operands[operand].strides[axis];
        if (is_first) return;
    }
}

extern "C" __global__ void __launch_bounds__(BLOCK, RESIDENT_BLOCKS) tape(
    int first_group, int end_group,
    char* scratch,  // (blocks, scratch_bytes)
    const Instruction* __restrict__ instructions, int count, int scratch_bytes)
{
    scratch += (long long)blockIdx.x * scratch_bytes;
    for (int group = first_group + blockIdx.x; group < end_group; group += gridDim.x) {
        for (const Instruction* operation = instructions; operation < instructions + count; ++operation) {
            const int begin = group * operation->group_items;
            const int end = min(begin + operation->group_items, operation->items);
            if (begin + (int)threadIdx.x < end) {
                Cursor at[4];
                for (int operand = 0; operand < 4; ++operand) at[operand] = start_of(operation->operands[operand], scratch, group);
                for (int item = begin + threadIdx.x; item < end; item += blockDim.x) {
                    locate(*operation, item, at);
                    perform(*operation, item, at);
                }
            }
            __syncthreads();
        }
    }
}
