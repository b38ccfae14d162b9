#include "simd/kernels.h"

#ifdef TT_X86
#include <immintrin.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC target("avx512f,avx512dq,avx2,fma")
#endif

#define TT_KERNEL_AVX512
#define KERNEL tt_kernel_avx512
#define KERNEL_NAME "avx512"
#include "simd/kernel_text.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
