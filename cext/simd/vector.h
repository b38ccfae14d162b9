/* A vector of VEC_WIDTH doubles, for the instruction set that the including file names.
 *
 * v_fma(a, b, c) = a b + c and v_fnma(a, b, c) = c - a b round once where VEC_FUSED, else twice.
 * v_product_error(a, b, p) = a b - p exactly, for p the rounded product, barring underflow and overflow.
 * A vmask holds one truth value for each lane; comparisons with NaN are false.
 * v_and, v_or, v_xor, v_shift_right and v_add_bits treat each lane as a 64-bit integer.
 */
#ifndef TT_VECTOR_H
#define TT_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(_MSC_VER)
#define TT_INLINE static __forceinline
#define TT_OUTLINE static __declspec(noinline)
#define TT_PREFETCH(array, k) ((void)0)
#else
#ifdef TT_FREE_INLINING /* Much quicker to compile under the sanitizers, and much slower to run. */
#define TT_INLINE static inline __attribute__((unused))
#else
#define TT_INLINE static inline __attribute__((always_inline, unused))
#endif
#define TT_OUTLINE static __attribute__((noinline, unused))
#define TT_PREFETCH(array, k) __builtin_prefetch((const void *)((uintptr_t)(array) + (k) * sizeof *(array)))
#endif

TT_INLINE double tt_from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}
TT_INLINE uint64_t tt_to_bits(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof x);
    return bits;
}

#if defined(TT_KERNEL_AVX512)

#define VEC_WIDTH 8
#define VEC_FUSED 1
typedef __m512d vec;
typedef __mmask8 vmask;
#define VEC_OP(name) _mm512_##name##_pd
#define VEC_BITS(a) _mm512_castpd_si512(a)
#define v_shift_right(a, n) _mm512_castsi512_pd(_mm512_srli_epi64(VEC_BITS(a), n))
TT_INLINE vec v_add_bits(vec a, vec b) { return _mm512_castsi512_pd(_mm512_add_epi64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vmask v_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
TT_INLINE vmask v_less_equal(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
TT_INLINE vec v_select(vmask m, vec yes, vec no) { return _mm512_mask_blend_pd(m, no, yes); }
TT_INLINE unsigned v_mask_bits(vmask m) { return m; }
TT_INLINE double v_first(vec a) { return _mm_cvtsd_f64(_mm512_castpd512_pd128(a)); }

#elif defined(TT_KERNEL_AVX2)

#define VEC_WIDTH 4
#define VEC_FUSED 1
typedef __m256d vec;
typedef __m256d vmask;
#define VEC_OP(name) _mm256_##name##_pd
#define VEC_BITS(a) _mm256_castpd_si256(a)
#define v_shift_right(a, n) _mm256_castsi256_pd(_mm256_srli_epi64(VEC_BITS(a), n))
TT_INLINE vec v_add_bits(vec a, vec b) { return _mm256_castsi256_pd(_mm256_add_epi64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vmask v_less(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
TT_INLINE vmask v_less_equal(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
TT_INLINE vec v_select(vmask m, vec yes, vec no) { return _mm256_blendv_pd(no, yes, m); }
TT_INLINE unsigned v_mask_bits(vmask m) { return (unsigned)_mm256_movemask_pd(m); }
TT_INLINE double v_first(vec a) { return _mm_cvtsd_f64(_mm256_castpd256_pd128(a)); }

#elif defined(TT_KERNEL_NEON)

#define VEC_WIDTH 2
#define VEC_FUSED 1
typedef float64x2_t vec;
typedef uint64x2_t vmask;
#define VEC_BITS(a) vreinterpretq_u64_f64(a)
#define v_shift_right(a, n) vreinterpretq_f64_u64(vshrq_n_u64(VEC_BITS(a), n))
TT_INLINE vec v_set(double x) { return vdupq_n_f64(x); }
TT_INLINE vec v_load(const double *p) { return vld1q_f64(p); }
TT_INLINE void v_store(double *p, vec a) { vst1q_f64(p, a); }
TT_INLINE vec v_add(vec a, vec b) { return vaddq_f64(a, b); }
TT_INLINE vec v_sub(vec a, vec b) { return vsubq_f64(a, b); }
TT_INLINE vec v_mul(vec a, vec b) { return vmulq_f64(a, b); }
TT_INLINE vec v_div(vec a, vec b) { return vdivq_f64(a, b); }
TT_INLINE vec v_sqrt(vec a) { return vsqrtq_f64(a); }
TT_INLINE vec v_max(vec a, vec b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }
TT_INLINE vec v_min(vec a, vec b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
TT_INLINE vec v_fma(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
TT_INLINE vec v_fnma(vec a, vec b, vec c) { return vfmsq_f64(c, a, b); }
TT_INLINE vec v_product_error(vec a, vec b, vec p) { return vfmaq_f64(vnegq_f64(p), a, b); }
TT_INLINE vec v_and(vec a, vec b) { return vreinterpretq_f64_u64(vandq_u64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vec v_or(vec a, vec b) { return vreinterpretq_f64_u64(vorrq_u64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vec v_xor(vec a, vec b) { return vreinterpretq_f64_u64(veorq_u64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vec v_add_bits(vec a, vec b) { return vreinterpretq_f64_u64(vaddq_u64(VEC_BITS(a), VEC_BITS(b))); }
TT_INLINE vmask v_less(vec a, vec b) { return vcltq_f64(a, b); }
TT_INLINE vmask v_less_equal(vec a, vec b) { return vcleq_f64(a, b); }
TT_INLINE vec v_select(vmask m, vec yes, vec no) { return vbslq_f64(m, yes, no); }
TT_INLINE unsigned v_mask_bits(vmask m) { return (unsigned)((vgetq_lane_u64(m, 0) & 1) | (vgetq_lane_u64(m, 1) & 2)); }
TT_INLINE double v_first(vec a) { return vgetq_lane_f64(a, 0); }

#else

#define VEC_WIDTH 1
typedef double vec;
typedef int vmask;
#define v_shift_right(a, n) tt_from_bits(tt_to_bits(a) >> (n))
TT_INLINE vec v_set(double x) { return x; }
TT_INLINE vec v_load(const double *p) { return *p; }
TT_INLINE void v_store(double *p, vec a) { *p = a; }
TT_INLINE vec v_add(vec a, vec b) { return a + b; }
TT_INLINE vec v_sub(vec a, vec b) { return a - b; }
TT_INLINE vec v_mul(vec a, vec b) { return a * b; }
TT_INLINE vec v_div(vec a, vec b) { return a / b; }
TT_INLINE vec v_sqrt(vec a) { return sqrt(a); }
TT_INLINE vec v_max(vec a, vec b) { return a > b ? a : b; }
TT_INLINE vec v_min(vec a, vec b) { return a < b ? a : b; }
TT_INLINE vec v_and(vec a, vec b) { return tt_from_bits(tt_to_bits(a) & tt_to_bits(b)); }
TT_INLINE vec v_or(vec a, vec b) { return tt_from_bits(tt_to_bits(a) | tt_to_bits(b)); }
TT_INLINE vec v_xor(vec a, vec b) { return tt_from_bits(tt_to_bits(a) ^ tt_to_bits(b)); }
TT_INLINE vec v_add_bits(vec a, vec b) { return tt_from_bits(tt_to_bits(a) + tt_to_bits(b)); }
TT_INLINE vmask v_less(vec a, vec b) { return a < b; }
TT_INLINE vmask v_less_equal(vec a, vec b) { return a <= b; }
TT_INLINE vec v_select(vmask m, vec yes, vec no) { return m ? yes : no; }
TT_INLINE unsigned v_mask_bits(vmask m) { return (unsigned)m; }
TT_INLINE double v_first(vec a) { return a; }

#if defined(FP_FAST_FMA) || defined(__aarch64__)
#define VEC_FUSED 1
TT_INLINE vec v_fma(vec a, vec b, vec c) { return fma(a, b, c); }
TT_INLINE vec v_fnma(vec a, vec b, vec c) { return fma(-a, b, c); }
TT_INLINE vec v_product_error(vec a, vec b, vec p) { return fma(a, b, -p); }
#else
#define VEC_FUSED 0
TT_INLINE vec v_fma(vec a, vec b, vec c) { return a * b + c; }
TT_INLINE vec v_fnma(vec a, vec b, vec c) { return c - a * b; }
/* Dekker's product. The split rounds the bit pattern to 26 bits, which overflows only at the very top of the range. */
TT_INLINE vec v_product_error(vec a, vec b, vec p)
{
    const uint64_t half = UINT64_C(1) << 26, upper = ~UINT64_C(0) << 27;
    double a1 = tt_from_bits((tt_to_bits(a) + half) & upper), a2 = a - a1;
    double b1 = tt_from_bits((tt_to_bits(b) + half) & upper), b2 = b - b1;
    return ((a1 * b1 - p) + a1 * b2 + a2 * b1) + a2 * b2;
}
#endif

#endif

#ifdef VEC_OP
TT_INLINE vec v_set(double x) { return VEC_OP(set1)(x); }
TT_INLINE vec v_load(const double *p) { return VEC_OP(loadu)(p); }
TT_INLINE void v_store(double *p, vec a) { VEC_OP(storeu)(p, a); }
TT_INLINE vec v_add(vec a, vec b) { return VEC_OP(add)(a, b); }
TT_INLINE vec v_sub(vec a, vec b) { return VEC_OP(sub)(a, b); }
TT_INLINE vec v_mul(vec a, vec b) { return VEC_OP(mul)(a, b); }
TT_INLINE vec v_div(vec a, vec b) { return VEC_OP(div)(a, b); }
TT_INLINE vec v_sqrt(vec a) { return VEC_OP(sqrt)(a); }
TT_INLINE vec v_max(vec a, vec b) { return VEC_OP(max)(a, b); } /* b where either is NaN, in every kernel */
TT_INLINE vec v_min(vec a, vec b) { return VEC_OP(min)(a, b); }
TT_INLINE vec v_fma(vec a, vec b, vec c) { return VEC_OP(fmadd)(a, b, c); }
TT_INLINE vec v_fnma(vec a, vec b, vec c) { return VEC_OP(fnmadd)(a, b, c); }
TT_INLINE vec v_product_error(vec a, vec b, vec p) { return VEC_OP(fmsub)(a, b, p); }
TT_INLINE vec v_and(vec a, vec b) { return VEC_OP (and)(a, b); }
TT_INLINE vec v_or(vec a, vec b) { return VEC_OP(or)(a, b); }
TT_INLINE vec v_xor(vec a, vec b) { return VEC_OP(xor)(a, b); }
#endif

#define VEC_ALL ((1u << VEC_WIDTH) - 1)

TT_INLINE vec v_set_bits(uint64_t bits) { return v_set(tt_from_bits(bits)); }
TT_INLINE vec v_abs(vec a) { return v_and(a, v_set_bits(~UINT64_C(0) >> 1)); }
TT_INLINE vec v_neg(vec a) { return v_xor(a, v_set(-0.0)); }

/* Knuth's two-sum: a + b - s exactly, for s the rounded sum. */
TT_INLINE vec v_sum_error(vec a, vec b, vec s)
{
    vec part = v_sub(s, a);
    return v_add(v_sub(a, v_sub(s, part)), v_sub(b, part));
}

#endif
