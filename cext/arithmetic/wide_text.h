/* Elementwise double-double arithmetic. An exact result gets the error 0, so that a true zero is known as one. */
#include "arithmetic/wide.h"

typedef struct {
    vec hi, lo, error;
} wide;

#define ROUNDING 0x1p-53
#define UNDERFLOW_BELOW 0x1p-960 /* Above this, the error of a product is a double. */
#define UNDERFLOW_ERROR 0x1p-1022

TT_OUTLINE vec gather(const double *from, ptrdiff_t step, size_t count)
{
    double padded[VEC_WIDTH];
    for (size_t k = 0; k < VEC_WIDTH; k++) padded[k] = from[step * (ptrdiff_t)(k < count ? k : count - 1)];
    return v_load(padded);
}

/* Up to count entries from plane[at], step apart; the last fills any lanes that are left. */
TT_INLINE vec load_plane(const double *plane, ptrdiff_t at, ptrdiff_t step, size_t count)
{
    if (!plane) return v_set(0);
    if (step == 0 || count == 1) return v_set(plane[at]);
    if (step == 1 && count >= VEC_WIDTH) return v_load(plane + at);
    return gather(plane + at, step, count);
}

TT_INLINE void store_plane(double *to, vec value, size_t count)
{
    double padded[VEC_WIDTH];
    if (count == VEC_WIDTH) {
        v_store(to, value);
        return;
    }
    v_store(padded, value);
    memcpy(to, padded, count * sizeof *to);
}

/* head + (exact + small). Adding small errs by at most half an ulp, and by at most small itself. */
TT_INLINE wide wide_gather(vec head, vec exact, vec small, vec error)
{
    vec tail = v_add(exact, small), hi = v_add(head, tail);
    vec rounding = v_min(v_mul(v_set(ROUNDING), v_abs(tail)), v_abs(small));
    return (wide){hi, v_sum_error(head, tail, hi), v_add(error, rounding)};
}

/* UNDERFLOW_ERROR where size is tiny though source is not zero. */
TT_INLINE vec underflow_error(vec size, vec source)
{
    vec zero = v_set(0), risk = v_select(v_less(zero, source), v_set(UNDERFLOW_ERROR), zero);
    return v_select(v_less(size, v_set(UNDERFLOW_BELOW)), risk, zero);
}

TT_INLINE wide wide_add(wide a, wide b)
{
    vec head = v_add(a.hi, b.hi), small = v_add(a.lo, b.lo);
    vec error = v_add(v_add(a.error, b.error), v_abs(v_sum_error(a.lo, b.lo, small)));
    return wide_gather(head, v_sum_error(a.hi, b.hi, head), small, error);
}

TT_INLINE wide wide_multiply(wide a, wide b)
{
    vec head = v_mul(a.hi, b.hi), left = v_mul(a.hi, b.lo), right = v_mul(a.lo, b.hi);
    vec size_a = v_add(v_abs(a.hi), a.error), size_b = v_add(v_abs(b.hi), b.error);
    /* Three roundings of the cross terms, and the product of the low parts that is left out. */
    vec error = v_mul(v_set(3 * ROUNDING), v_add(v_abs(left), v_abs(right)));
    error = v_fma(a.error, size_b, v_fma(b.error, size_a, error));
    error = v_add(error, underflow_error(v_abs(head), v_min(size_a, size_b)));
    return wide_gather(head, v_product_error(a.hi, b.hi, head), v_add(left, right), error);
}

/* a - x y exactly, for x y within a few ulps of a. */
TT_INLINE vec remainder_of(vec a, vec x, vec y)
{
    vec product = v_mul(x, y);
    return v_sub(v_sub(a, product), v_product_error(x, y, product));
}

TT_INLINE wide wide_divide(wide a, wide b)
{
    vec head = v_div(a.hi, b.hi), inverse = v_div(v_set(1), b.hi), size_a = v_add(v_abs(a.hi), a.error);
    vec rest = remainder_of(a.hi, head, b.hi), cross = v_mul(head, b.lo);
    vec error = v_mul(v_set(6 * ROUNDING), v_add(v_add(v_abs(rest), v_abs(a.lo)), v_abs(cross)));
    error = v_add(v_fma(v_abs(head), b.error, v_add(error, a.error)), underflow_error(v_abs(a.hi), size_a));
    error = v_fma(error, v_abs(inverse), underflow_error(v_abs(head), size_a));
    /* The first-order bound holds while the divisor is known to a few bits. */
    error = v_select(v_less(v_mul(v_set(16), b.error), v_abs(b.hi)), error, v_set(INFINITY));
    return wide_gather(head, v_mul(v_sub(v_add(rest, a.lo), cross), inverse), v_set(0), error);
}

TT_INLINE wide wide_sqrt(wide a)
{
    vec head = v_sqrt(a.hi), rest = remainder_of(a.hi, head, head), zero = v_set(0);
    vmask positive = v_less(zero, head);
    vec inverse = v_select(positive, v_div(v_set(1), head), zero);
    vec error =
        v_fma(v_set(4 * ROUNDING), v_add(v_abs(rest), v_abs(a.lo)), v_add(a.error, underflow_error(a.hi, a.hi)));
    error = v_select(positive, v_mul(error, inverse), v_sqrt(a.error));
    return wide_gather(head, v_mul(v_add(rest, a.lo), v_mul(v_set(0.5), inverse)), zero, error);
}

TT_INLINE wide wide_load(const tt_wide *table, size_t row, size_t column, size_t count)
{
    ptrdiff_t step = table->column_step, at = (ptrdiff_t)row * table->row_step + (ptrdiff_t)column * step;
    return (wide){load_plane(table->hi, at, step, count), load_plane(table->lo, at, step, count),
                  load_plane(table->error, at, step, count)};
}

/* Fills the three planes of out. Returns whether every result is finite, with error <= tolerance |hi|. */
static int wide_apply(tt_operation operation, size_t rows, size_t columns, const tt_wide *left, const tt_wide *right,
                      double tolerance, double *out)
{
    const size_t plane = rows * columns;
    unsigned good = VEC_ALL;
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column += VEC_WIDTH) {
            size_t count = columns - column < VEC_WIDTH ? columns - column : VEC_WIDTH;
            double *to = out + row * columns + column;
            wide a = wide_load(left, row, column, count), b = wide_load(right, row, column, count), c;
            switch (operation) {
            case TT_ADD: c = wide_add(a, b); break;
            case TT_SUBTRACT: c = wide_add(a, (wide){v_neg(b.hi), v_neg(b.lo), b.error}); break;
            case TT_MULTIPLY: c = wide_multiply(a, b); break;
            case TT_DIVIDE: c = wide_divide(a, b); break;
            default: c = wide_sqrt(a);
            }
            /* lo is NaN where hi has overflowed. */
            good &= v_mask_bits(v_less_equal(v_fma(v_set(0), c.lo, c.error), v_mul(v_set(tolerance), v_abs(c.hi))));
            store_plane(to, c.hi, count);
            store_plane(to + plane, c.lo, count);
            store_plane(to + 2 * plane, c.error, count);
        }
    }
    return good == VEC_ALL;
}
