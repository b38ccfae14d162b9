/* Vectors of real or complex numbers, and their exact sums and products. */

typedef struct {
    vec re, im;
} num;
typedef struct {
    num hi, lo;
} wide_num;
/* Fixed at compile time in each copy of the loops. lanes counts the recurrences in a tile. */
typedef struct {
    size_t lanes;
    int is_complex;
} layout;

TT_INLINE vec num_size(num x, layout as) { return as.is_complex ? v_max(v_abs(x.re), v_abs(x.im)) : v_abs(x.re); }

TT_INLINE num num_neg(num x) { return (num){v_neg(x.re), v_neg(x.im)}; }

TT_INLINE num num_scale(num x, vec by) { return (num){v_mul(x.re, by), v_mul(x.im, by)}; }

TT_INLINE num num_select(vmask m, num yes, num no)
{
    return (num){v_select(m, yes.re, no.re), v_select(m, yes.im, no.im)};
}

/* x y + z */
TT_INLINE num num_fma(num x, num y, num z, layout as)
{
    if (!as.is_complex) return (num){v_fma(x.re, y.re, z.re), z.im};
    return (num){v_fnma(x.im, y.im, v_fma(x.re, y.re, z.re)), v_fma(x.im, y.re, v_fma(x.re, y.im, z.im))};
}

TT_INLINE num num_mul(num x, num y, layout as)
{
    if (!as.is_complex) return (num){v_mul(x.re, y.re), x.im};
    return (num){v_fnma(x.im, y.im, v_mul(x.re, y.re)), v_fma(x.im, y.re, v_mul(x.re, y.im))};
}

typedef struct {
    vec sum, rest;
} accumulator;

/* (hi + lo) y, with every rounding error of hi y kept. */
TT_INLINE accumulator exact_product(vec hi, vec lo, vec y)
{
    vec product = v_mul(hi, y);
    return (accumulator){product, v_fma(lo, y, v_product_error(hi, y, product))};
}

TT_INLINE accumulator exact_sum(accumulator x, accumulator y)
{
    vec sum = v_add(x.sum, y.sum);
    return (accumulator){sum, v_add(v_add(x.rest, y.rest), v_sum_error(x.sum, y.sum, sum))};
}

/* The real part of x y; with y = (im, -re) that is the imaginary part. */
TT_INLINE accumulator real_part(wide_num x, num y, layout as)
{
    accumulator part = exact_product(x.hi.re, x.lo.re, y.re);
    return as.is_complex ? exact_sum(part, exact_product(x.hi.im, x.lo.im, v_neg(y.im))) : part;
}

TT_INLINE num turned(num x) { return (num){x.im, v_neg(x.re)}; }
