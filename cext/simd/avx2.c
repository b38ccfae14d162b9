#include "simd/kernels.h"

#ifdef TT_X86
#include <immintrin.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC target("avx2,fma")
#endif

#define TT_KERNEL_AVX2
#define KERNEL tt_kernel_avx2
#define KERNEL_NAME "avx2"
#include "simd/kernel_text.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
