/* Eigenvectors from the twisted factorisation: refine lam, multiply the ratios outwards from the twist, normalise. */
#include "arithmetic/wide_number_text.h"
#include "tridiagonal/twist_text.h"

#define MOST_NEWTON_STEPS 7
#define SMALLEST_RATIO 0x1p-900 /* Below this its low part may have underflowed. */
#define NO_EXPONENT (-0x1p60)   /* of an exact zero */

/* Once its ratio is used, a row of side 0 holds the component MANTISSA 2^EXPONENT, and its relative error. */
enum { MANTISSA = REST, EXPONENT = GAIN, RELATIVE = NOISE };

typedef struct {
    vec top;   /* the largest exponent */
    vec worst; /* as in the job */
    num first; /* the mantissa of the first component that is not zero */
    vec first_error;
} outline;

/* Unlike v_max, this keeps a NaN of either argument. */
TT_INLINE vec larger_or_nan(vec a, vec b) { return v_fma(v_set(0), a, v_max(a, b)); }

/* 2^x for whole x <= 0, and 0 below the normal doubles. The sum puts x + 1023 in the exponent's field. */
TT_INLINE vec power_of_two(vec x)
{
    double lanes[VEC_WIDTH];
    v_store(lanes, v_add(v_max(x, v_set(-1023)), v_set(0x1p52 + 1023)));
    for (int k = 0; k < VEC_WIDTH; k++) lanes[k] = tt_from_bits(tt_to_bits(lanes[k]) << 52);
    return v_load(lanes);
}

/* The whole part of log2(x), for a normal x > 0. */
TT_INLINE vec exponent_of(vec x)
{
    double lanes[VEC_WIDTH];
    v_store(lanes, x);
    for (int k = 0; k < VEC_WIDTH; k++) lanes[k] = tt_from_bits(tt_to_bits(lanes[k]) >> 52 | tt_to_bits(0x1p52));
    return v_sub(v_load(lanes), v_set(0x1p52 + 1023));
}

/* The components on one side of the twist, where v_k = 1. Side 0 must come first. */
TT_INLINE void spread(const twisted *f, int side, outline *out, layout as)
{
    const tt_vectors_job *job = f->job;
    const vec zero = v_set(0), one = v_set(1), infinity = v_set(INFINITY);
    const vmask inexact = v_less(zero, f->doubt);
    wide_num v = widened(num_real(one));
    vec exponent = zero, error = zero, older_error = infinity, end_error = zero;
    vec last_inverse = zero, last_diagonal = zero, last_local = zero;
    for (int64_t i = 0; i < job->rows; i++) {
        const int64_t j = side ? i : job->rows - 1 - i;
        const vmask active = side ? v_less(f->twist, v_set((double)j)) : v_less(v_set((double)j), f->twist);
        double *row = planes_at(f, side, j, as), *result = planes_at(f, 0, j, as);
        if (v_mask_bits(active)) {
            wide_num t = get_wide(row, REST, as), ratio = get_wide(row, RATIO, as);
            vec inverse = v_div(one, num_modulus(pivot_of(f, side, j, t, as).hi, as));
            vec own = pivot_noise(f, side, j, as), shift = v_select(inexact, v_mul(f->doubt, get_vec(row, GAIN)), zero);
            vec step = v_mul(v_add(v_add(get_vec(row, NOISE), own), shift), inverse);
            /* At a node two pivots are in doubt, but not their product D_j (Q_{j+1} - lam) - R_j P_{j+1}. */
            vec both = v_fma(v_fma(step, last_diagonal, last_local), last_inverse, older_error);
            vec next = v_min(both, v_add(error, step));
            vec coupling = num_size(onward(job, side, j, as).hi, as);
            next = v_select(v_less(num_size(ratio.hi, as), v_set(SMALLEST_RATIO)), infinity, next);

            wide_num product = wide_num_mul(v, ratio, as);
            vec size = num_size(product.hi, as), power = v_and(size, infinity);
            vmask ended = v_less_equal(v_min(coupling, num_size(v.hi, as)), zero);
            vec scale = v_div(one, power);
            v.hi = num_select(active, num_select(ended, num_real(zero), num_scale(product.hi, scale)), v.hi);
            v.lo = num_select(active, num_select(ended, num_real(zero), num_scale(product.lo, scale)), v.lo);
            exponent = v_select(active, v_select(ended, v_set(NO_EXPONENT), v_add(exponent, exponent_of(size))), zero);
            next = v_select(active, v_select(ended, zero, next), zero);
            out->top = v_max(exponent, out->top);
            out->worst = larger_or_nan(v_min(error, next), out->worst);
            end_error = v_select(ended, end_error, next);
            if (!side) out->first = num_select(ended, out->first, v.hi);

            older_error = v_select(active, error, infinity);
            error = next;
            last_inverse = v_select(active, inverse, zero);
            last_diagonal = num_modulus(shifted(f, j, as).hi, as);
            if (!job->Q)
                last_diagonal =
                    v_add(last_diagonal, v_add(entry_at(job->R, j, as).hi.re, entry_at(job->P, j + 1, as).hi.re));
            last_local = v_fma(v_set(3), v_add(rest_noise(f, j, t.hi, as), own), f->doubt);
        }
        const vmask fresh = side ? active : v_less(zero, one);
        put_num(result, MANTISSA, num_select(fresh, v.hi, get_num(result, MANTISSA, as)), as);
        put_vec(result, EXPONENT, v_select(fresh, exponent, get_vec(result, EXPONENT)));
        put_vec(result, RELATIVE, v_select(fresh, error, get_vec(result, RELATIVE)));
    }
    out->worst = larger_or_nan(end_error, out->worst);
    if (!side) out->first_error = end_error;
}

TT_INLINE void store_lanes(double *to, size_t step, size_t count, vec x)
{
    double lanes[VEC_WIDTH];
    v_store(lanes, x);
    for (size_t k = 0; k < count; k++) to[k * step] = lanes[k];
}

TT_INLINE void write_unit_vectors(const twisted *f, outline *out, size_t first, size_t count, layout as)
{
    const tt_vectors_job *job = f->job;
    const size_t rows = (size_t)job->rows, parts = as.is_complex ? 2 : 1;
    const vec zero = v_set(0);
    accumulator squares = {zero, zero};
    vec weighted = zero;
    for (size_t j = 0; j < rows; j++) {
        const double *row = planes_at(f, 0, (int64_t)j, as);
        /* The floor changes no sum, and keeps the squares out of the slow subnormal range. */
        vec scale = power_of_two(v_max(v_sub(get_vec(row, EXPONENT), out->top), v_set(-300)));
        vec size = v_mul(num_modulus(get_num(row, MANTISSA, as), as), scale), square = v_mul(size, size);
        squares = exact_sum(squares, (accumulator){square, zero});
        weighted = v_fma(square, get_vec(row, RELATIVE), weighted);
    }
    vec total = v_add(squares.sum, squares.rest);
    vec common =
        v_add(v_div(weighted, total), as.is_complex ? v_add(out->first_error, v_set(0x1p-50)) : v_set(0x1p-51));
    vec length = v_mul(v_sqrt(total), num_modulus(out->first, as));
    num factor = {v_div(out->first.re, length), v_div(v_neg(out->first.im), length)};
    vec begun = zero;
    for (size_t j = 0; j < rows; j++) {
        const double *row = planes_at(f, 0, (int64_t)j, as);
        num mantissa = get_num(row, MANTISSA, as);
        vec exponent = v_sub(get_vec(row, EXPONENT), out->top), relative = get_vec(row, RELATIVE);
        num x = num_scale(num_mul(mantissa, factor, as), power_of_two(exponent));
        vec size = num_modulus(x, as), error = v_mul(size, v_add(relative, common));
        vmask is_node = v_less(v_set(0.25), relative);
        x = num_select(is_node, num_real(zero), x);
        error = v_select(is_node, v_add(error, size), error);
        out->worst = larger_or_nan(error, out->worst);
        double *to = job->vectors + (first * rows + j) * parts;
        store_lanes(to, rows * parts, count, v_add(x.re, zero));
        if (as.is_complex)
            store_lanes(to + 1, rows * parts, count, v_select(v_less(zero, begun), v_add(x.im, zero), zero));
        begun = v_max(begun, num_size(mantissa, as));
        if (job->errors) {
            vec underflow = v_select(v_less(zero, num_size(mantissa, as)), v_set(0x1p-1021), zero);
            store_lanes(job->errors + first * rows + j, rows, count, v_add(error, underflow));
        }
    }
    store_lanes(job->worst + first, 1, count, out->worst);
}

TT_INLINE tt_status some_vectors(twisted *f, size_t first, size_t count, layout as)
{
    const tt_vectors_job *job = f->job;
    const vec zero = v_set(0);
    double given[VEC_WIDTH];
    for (size_t k = 0; k < VEC_WIDTH; k++) given[k] = (double)job->twists[first + (k < count ? k : count - 1)];
    const vmask exact = v_less_equal(zero, v_load(given));
    const num start =
        as.is_complex ? (num){gather(job->values + 2 * first, 2, count), gather(job->values + 2 * first + 1, 2, count)}
                      : num_real(gather(job->values + first, 1, count));
    const vec close = v_mul(v_set(0x1p-76), gather(job->gaps + first, 1, count));
    f->lam = widened(start);
    f->tiny = job->Q ? v_set(0x1p-250) : v_select(exact, zero, v_set(0x1p-1020));
    for (int steps = 1;; steps++) {
        for (int side = 0; side < 2; side++)
            if (factorise(f, side, as) != TT_OK) return TT_STOPPED;
        vec floor;
        num step = num_select(exact, num_real(zero), choose_twist(f, &floor, as));
        vec size = num_modulus(step, as);
        f->doubt = v_select(exact, zero, v_fma(v_set(2), size, floor));
        vmask unsettled = v_less(v_max(close, floor), size);
        if (!v_mask_bits(unsettled) || steps == MOST_NEWTON_STEPS) break;
        f->lam = wide_num_add(f->lam, widened(num_select(unsettled, step, num_real(zero))), as);
    }
    f->twist = v_select(exact, v_load(given), f->twist);
    num travel = wide_num_add(f->lam, widened(num_neg(start)), as).hi;
    store_lanes(job->moved + first, 1, count, v_add(num_modulus(travel, as), f->doubt));

    outline out = {zero, zero, num_real(v_set(1)), zero};
    for (int side = 0; side < 2; side++) spread(f, side, &out, as);
    write_unit_vectors(f, &out, first, count, as);
    return tt_should_stop(f->monitor) ? TT_STOPPED : TT_OK;
}

static tt_status eigenvectors(const tt_vectors_job *job, const tt_monitor *monitor)
{
    const layout real = {VEC_WIDTH, 0}, imaginary = {VEC_WIDTH, 1};
    const size_t planes = 2 * (size_t)job->rows * plane_count(job->is_complex ? imaginary : real);
    twisted f = {.job = job, .monitor = monitor, .work = malloc(planes * VEC_WIDTH * sizeof(double))};
    tt_status status = f.work ? TT_OK : TT_NO_MEMORY;
    for (size_t first = 0; status == TT_OK && first < (size_t)job->count; first += VEC_WIDTH) {
        size_t left = (size_t)job->count - first, count = left < VEC_WIDTH ? left : VEC_WIDTH;
        status = job->is_complex ? some_vectors(&f, first, count, imaginary) : some_vectors(&f, first, count, real);
    }
    free(f.work);
    return status;
}
