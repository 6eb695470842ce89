// What translated instructions use: the views of a register, a thread's position, and checked addresses.
#include <fenv.h>
#include <math.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>

typedef uint64_t Bits;
typedef union { uint32_t bits; float number; } Single;
typedef union { uint64_t bits; double number; } Double;
#define as_f32(x) ((Single)(uint32_t)(x)).number
#define as_f64(x) ((Double)(uint64_t)(x)).number
#define of_f32(x) ((Single)(float)(x)).bits
#define of_f64(x) ((Double)(double)(x)).bits
#define INLINE static inline __attribute__((always_inline))

INLINE float flushed(float x) { return __builtin_expect(of_f32(x) & 0x7f800000, 1) ? x : as_f32(of_f32(x) & 0x80000000); }

static Bits thread_x, threads_x, block_x, block_y, blocks_x, blocks_y, instructions;
static int vote, last_vote;
#define LEAVE(barrier) { instructions += counted; return barrier; }

enum { DIVERGENT_BARRIER = 1, OUT_OF_BOUNDS, MISALIGNED, TRAP };  // as FAULTS in kernels.py
static jmp_buf on_fault;
static __attribute__((noreturn, cold)) void fail(int fault) { longjmp(on_fault, fault); }

static char shared[SHARED_BYTES + 1] __attribute__((aligned(16)));
static Bits memory_start, memory_bytes;
static const char *allocated;  // a flag for each byte of the device's memory
extern char _end[] __attribute__((visibility("hidden")));
extern char __ehdr_start[] __attribute__((visibility("hidden")));

static Bits in_shared(uint32_t offset, Bits size)
{
    if (offset + size > SHARED_BYTES) fail(OUT_OF_BOUNDS);
    if (offset & (size - 1)) fail(MISALIGNED);
    return (Bits)shared + offset;
}

// Beside the device's memory, an address may be a variable of this library, or a generic one on the stack.
static Bits in_device(Bits address, Bits size, int is_global)
{
    const Bits offset = address - memory_start;
    if (address & (size - 1)) fail(MISALIGNED);
    if (offset < memory_bytes && allocated[offset] && allocated[offset + size - 1]) return address;
    const int is_variable = address >= (Bits)__ehdr_start && address < (Bits)_end;
    const int is_on_stack = !is_global && address - (Bits)__builtin_frame_address(0) < 1 << 20;
    if (!is_variable && !is_on_stack) fail(OUT_OF_BOUNDS);
    return address;
}
