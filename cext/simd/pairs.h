/* From here on, a vec is a pair of registers, with the same operations.
 *
 * Error-free transformations are long chains of dependent operations, and a processor looks too short a way ahead to
 * overlap one chain with the next. With pairs, two chains alternate in the instruction stream itself.
 */
#include "simd/vector.h"

enum { REGISTER_WIDTH = VEC_WIDTH };
typedef struct {
    vec a, b;
} pair;
typedef struct {
    vmask a, b;
} pair_mask;

#define UNARY(name)                                                                                                    \
    TT_INLINE pair p_##name(pair x) { return (pair){v_##name(x.a), v_##name(x.b)}; }
#define BINARY(type, name)                                                                                             \
    TT_INLINE type p_##name(pair x, pair y) { return (type){v_##name(x.a, y.a), v_##name(x.b, y.b)}; }
#define TERNARY(type, name)                                                                                            \
    TT_INLINE pair p_##name(type x, pair y, pair z) { return (pair){v_##name(x.a, y.a, z.a), v_##name(x.b, y.b, z.b)}; }
UNARY(sqrt)
UNARY(abs)
UNARY(neg)
BINARY(pair, add)
BINARY(pair, sub)
BINARY(pair, mul)
BINARY(pair, div)
BINARY(pair, max)
BINARY(pair, min)
BINARY(pair, and)
BINARY(pair, or)
BINARY(pair, xor)
BINARY(pair, add_bits)
BINARY(pair_mask, less)
BINARY(pair_mask, less_equal)
TERNARY(pair, fma)
TERNARY(pair, fnma)
TERNARY(pair, product_error)
TERNARY(pair_mask, select)
#undef UNARY
#undef BINARY
#undef TERNARY

TT_INLINE pair p_set(double x) { return (pair){v_set(x), v_set(x)}; }
TT_INLINE pair p_set_bits(uint64_t bits) { return p_set(tt_from_bits(bits)); }
TT_INLINE pair p_load(const double *from) { return (pair){v_load(from), v_load(from + REGISTER_WIDTH)}; }
TT_INLINE void p_store(double *to, pair x) { v_store(to, x.a), v_store(to + REGISTER_WIDTH, x.b); }
TT_INLINE unsigned p_mask_bits(pair_mask m) { return v_mask_bits(m.a) | v_mask_bits(m.b) << REGISTER_WIDTH; }
TT_INLINE double p_first(pair x) { return v_first(x.a); }

TT_INLINE pair p_sum_error(pair a, pair b, pair s)
{
    pair part = p_sub(s, a);
    return p_add(p_sub(a, p_sub(s, part)), p_sub(b, part));
}

#undef VEC_WIDTH
#undef v_shift_right
#define VEC_WIDTH (2 * REGISTER_WIDTH)
#define vec pair
#define vmask pair_mask
#define v_sqrt p_sqrt
#define v_abs p_abs
#define v_neg p_neg
#define v_add p_add
#define v_sub p_sub
#define v_mul p_mul
#define v_div p_div
#define v_max p_max
#define v_min p_min
#define v_and p_and
#define v_or p_or
#define v_xor p_xor
#define v_add_bits p_add_bits
#define v_less p_less
#define v_less_equal p_less_equal
#define v_fma p_fma
#define v_fnma p_fnma
#define v_product_error p_product_error
#define v_select p_select
#define v_set p_set
#define v_set_bits p_set_bits
#define v_load p_load
#define v_store p_store
#define v_mask_bits p_mask_bits
#define v_first p_first
#define v_sum_error p_sum_error
