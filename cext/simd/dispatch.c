/* Which kernels this processor and its operating system can run. */
#include "simd/kernels.h"

#ifdef TT_X86
#ifdef _MSC_VER
#include <intrin.h>
static void cpuid(unsigned leaf, unsigned out[4]) { __cpuidex((int *)out, (int)leaf, 0); }
static unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
static void cpuid(unsigned leaf, unsigned out[4]) { __cpuid_count(leaf, 0, out[0], out[1], out[2], out[3]); }
static unsigned saved_registers(void)
{
    unsigned low, high;
    __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

/* 0: neither; 1: AVX2 with FMA; 2: AVX-512 F and DQ as well. */
static int vector_level(void)
{
    const unsigned fma = 1u << 12, osxsave = 1u << 27, avx = 1u << 28;
    const unsigned avx2 = 1u << 5, avx512f = 1u << 16, avx512dq = 1u << 17;
    const unsigned ymm_state = 0x06, zmm_state = 0xe6;
    unsigned out[4];
    cpuid(0, out);
    if (out[0] < 7) return 0;
    cpuid(1, out);
    if (!has(out[2], fma | osxsave | avx) || !has(saved_registers(), ymm_state)) return 0;
    cpuid(7, out);
    if (!has(out[1], avx2)) return 0;
    return has(out[1], avx512f | avx512dq) && has(saved_registers(), zmm_state) ? 2 : 1;
}
#endif

const tt_kernel *tt_usable_kernel(int rank)
{
    const tt_kernel *usable[3];
    int count = 0;
#if defined(TT_X86)
    int level = vector_level();
    if (level >= 2) usable[count++] = &tt_kernel_avx512;
    if (level >= 1) usable[count++] = &tt_kernel_avx2;
#elif defined(TT_ARM)
    usable[count++] = &tt_kernel_neon;
#endif
    usable[count++] = &tt_kernel_scalar;
    return rank >= 0 && rank < count ? usable[rank] : NULL;
}
