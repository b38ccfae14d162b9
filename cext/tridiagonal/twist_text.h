/* The factorisations of T - lam from the top (side 0) and from the bottom (side 1), one lam in each lane.
 *
 * From the top the pivot is D_j = t_j, the ratio v_j / v_{j+1} is z_j = R_j / D_j, and
 *     t_{j+1} = Q_{j+1} - lam - P_{j+1} z_j.
 * For a chain D_j = P_{j+1} + t_j and t_{j+1} = z_j t_j - lam, which keeps a tiny lam.
 */
#include "tridiagonal/vectors.h"

#define ENTRY_ERROR 0x1p-92 /* Of the given entries, and the few roundings of one row. */
#define ROWS_BETWEEN_STOPS 0xffff

/* The planes of one row of one side. A complex number has its imaginary part IMAGINARY planes further on. */
enum { RATIO, RATIO_LO, REST, REST_LO, SLOPE, NOISE, GAIN, IMAGINARY, COMPLEX_PLANES = IMAGINARY + SLOPE + 1 };

typedef struct {
    const tt_vectors_job *job;
    const tt_monitor *monitor;
    double *work;
    wide_num lam;
    vec tiny;  /* an absolute error of each t_j, for underflow */
    vec twist; /* the row k where the sides meet */
    vec doubt; /* the distance from lam to the eigenvalue */
} twisted;

TT_INLINE size_t plane_count(layout as) { return as.is_complex ? COMPLEX_PLANES : IMAGINARY; }

TT_INLINE double *planes_at(const twisted *f, int side, int64_t j, layout as)
{
    return f->work + (size_t)(side * f->job->rows + j) * plane_count(as) * VEC_WIDTH;
}

TT_INLINE vec get_vec(const double *row, int plane) { return v_load(row + plane * VEC_WIDTH); }
TT_INLINE void put_vec(double *row, int plane, vec x) { v_store(row + plane * VEC_WIDTH, x); }

TT_INLINE num get_num(const double *row, int plane, layout as)
{
    return (num){get_vec(row, plane), as.is_complex ? get_vec(row, plane + IMAGINARY) : v_set(0)};
}

TT_INLINE void put_num(double *row, int plane, num x, layout as)
{
    put_vec(row, plane, x.re);
    if (as.is_complex) put_vec(row, plane + IMAGINARY, x.im);
}

TT_INLINE wide_num get_wide(const double *row, int plane, layout as)
{
    return (wide_num){get_num(row, plane, as), get_num(row, plane + 1, as)};
}

TT_INLINE void put_wide(double *row, int plane, wide_num x, layout as)
{
    put_num(row, plane, x.hi, as);
    put_num(row, plane + 1, x.lo, as);
}

TT_INLINE wide_num entry_at(const double *table, int64_t j, layout as)
{
    const double *x = table + j * (as.is_complex ? 4 : 2);
    return (wide_num){{v_set(x[0]), v_set(as.is_complex ? x[2] : 0)}, {v_set(x[1]), v_set(as.is_complex ? x[3] : 0)}};
}

/* The entries that join row j to the next one of its side: in row j, and in that next row. */
TT_INLINE wide_num onward(const tt_vectors_job *job, int side, int64_t j, layout as)
{
    return entry_at(side ? job->P : job->R, j + 1 - side, as);
}

TT_INLINE wide_num backward(const tt_vectors_job *job, int side, int64_t j, layout as)
{
    return entry_at(side ? job->R : job->P, j + 1 - side, as);
}

/* Q_j - lam; for a chain, -lam. */
TT_INLINE wide_num shifted(const twisted *f, int64_t j, layout as)
{
    wide_num minus = wide_num_neg(f->lam);
    return f->job->Q ? wide_num_add(entry_at(f->job->Q, j, as), minus, as) : minus;
}

TT_INLINE wide_num pivot_of(const twisted *f, int side, int64_t j, wide_num t, layout as)
{
    return f->job->Q ? t : wide_num_add(backward(f->job, side, j, as), t, as);
}

/* The error that row j adds to t_j. */
TT_INLINE vec rest_noise(const twisted *f, int64_t j, num t, layout as)
{
    vec size = v_add(num_size(t, as), num_size(f->lam.hi, as));
    if (f->job->Q) size = v_add(size, num_size(entry_at(f->job->Q, j, as).hi, as));
    return v_fma(v_set(ENTRY_ERROR), size, f->tiny);
}

/* The further error of D_j, which does not pass on to t_{j+1}. */
TT_INLINE vec pivot_noise(const twisted *f, int side, int64_t j, layout as)
{
    return f->job->Q ? v_set(0) : v_fma(v_set(ENTRY_ERROR), backward(f->job, side, j, as).hi.re, v_set(0x1p-1020));
}

/* SLOPE is dt/dlam, GAIN the same sum with every term in absolute value, and NOISE bounds the error of t. */
TT_INLINE tt_status factorise(const twisted *f, int side, layout as)
{
    const tt_vectors_job *job = f->job;
    const vec zero = v_set(0), one = v_set(1);
    wide_num carried = widened(num_real(zero));
    num slope = num_real(v_neg(one));
    vec noise = zero, gain = one;
    for (int64_t i = 0; i < job->rows; i++) {
        const int64_t j = side ? job->rows - 1 - i : i;
        if ((i & ROWS_BETWEEN_STOPS) == ROWS_BETWEEN_STOPS && tt_should_stop(f->monitor)) return TT_STOPPED;
        wide_num t = wide_num_add(shifted(f, j, as), carried, as), pivot = pivot_of(f, side, j, t, as);
        vec local = rest_noise(f, j, t.hi, as), least = v_add(local, pivot_noise(f, side, j, as));
        vmask vanishes = v_less(num_size(pivot.hi, as), least);
        noise = v_add(noise, local);
        if (v_mask_bits(vanishes)) { /* Move the diagonal by no more than is unknown of it anyway. */
            vec nudge = v_select(vanishes, v_add(least, least), zero);
            t = wide_num_add(t, widened(num_real(nudge)), as);
            pivot = pivot_of(f, side, j, t, as);
            noise = v_add(noise, nudge);
        }
        wide_num back = backward(job, side, j, as);
        num inverse = num_inverse(pivot.hi, as);
        wide_num ratio = wide_num_div(onward(job, side, j, as), pivot, inverse, as);
        double *row = planes_at(f, side, j, as);
        put_wide(row, RATIO, ratio, as);
        put_wide(row, REST, t, as);
        put_num(row, SLOPE, slope, as);
        put_vec(row, NOISE, noise);
        put_vec(row, GAIN, gain);

        carried = wide_num_mul(job->Q ? wide_num_neg(back) : t, ratio, as);
        num factor = num_mul(num_mul(back.hi, inverse, as), ratio.hi, as); /* dt_{j+1} / dt_j */
        vec growth = num_modulus(factor, as);
        vmask cut = v_less_equal(v_min(num_size(back.hi, as), num_size(ratio.hi, as)), zero);
        slope = num_select(cut, num_real(v_neg(one)), num_fma(factor, slope, num_real(v_neg(one)), as));
        gain = v_select(cut, one, v_fma(growth, gain, one));
        noise = v_select(cut, zero, v_mul(growth, noise));
    }
    return TT_OK;
}

/* Choose the twist k with the least residual gamma_k, and return Newton's step for gamma_k(lam) = 0.
 * floor is the part of the step that may be rounding error. */
TT_INLINE num choose_twist(twisted *f, vec *floor, layout as)
{
    vec best = v_set(INFINITY), best_noise = best;
    num best_residual = num_real(v_set(0)), best_slope = num_real(v_set(1));
    f->twist = v_set(0);
    for (int64_t j = 0; j < f->job->rows; j++) {
        const double *top = planes_at(f, 0, j, as), *bottom = planes_at(f, 1, j, as);
        wide_num sum = wide_num_add(get_wide(top, REST, as), get_wide(bottom, REST, as), as);
        num residual = wide_num_add(sum, wide_num_neg(shifted(f, j, as)), as).hi;
        num above = get_num(top, SLOPE, as), below = get_num(bottom, SLOPE, as);
        num slope = {v_add(v_add(above.re, below.re), v_set(1)), v_add(above.im, below.im)};
        vec noise = v_add(get_vec(top, NOISE), get_vec(bottom, NOISE)), score = v_add(num_size(residual, as), noise);
        vmask better = v_less(score, best);
        best = v_select(better, score, best);
        best_noise = v_select(better, noise, best_noise);
        best_residual = num_select(better, residual, best_residual);
        best_slope = num_select(better, slope, best_slope);
        f->twist = v_select(better, v_set((double)j), f->twist);
    }
    num inverse = num_inverse(best_slope, as);
    *floor = v_mul(best_noise, num_modulus(inverse, as));
    return num_neg(num_mul(best_residual, inverse, as));
}
