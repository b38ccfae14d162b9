/* In t, the equation is (sum P_l t^l) y'' + (sum Q_l t^(l-1)) y' + (sum R_l t^(l-2)) y = 0 with P_0 = 1, and its terms
 * obey
 *
 *     n (n - 1 + Q_0) u_n = - sum over l >= 1 of (P_l m (m - 1) + Q_l m + R_l) u_m,     m = n - l.
 *
 * Q_0 is gamma at the Frobenius point, and 0 elsewhere. One text serves doubles and, with extended, double-double.
 */
#include "heun/taylor.h"

#define COMPLEX ((layout){1, 1})
#define MOST_TERMS 600

TT_OUTLINE void extended_fma(const wide_num *x, const wide_num *y, wide_num *total)
{
    const num cross = num_mul(x->hi, y->lo, COMPLEX);
    accumulator re =
        exact_sum(real_part(*x, y->hi, COMPLEX), (accumulator){total->hi.re, v_add(total->lo.re, cross.re)});
    accumulator im =
        exact_sum(real_part(*x, turned(y->hi), COMPLEX), (accumulator){total->hi.im, v_add(total->lo.im, cross.im)});
    total->hi = (num){v_add(re.sum, re.rest), v_add(im.sum, im.rest)};
    total->lo = (num){v_sum_error(re.sum, re.rest, total->hi.re), v_sum_error(im.sum, im.rest, total->hi.im)};
}

TT_OUTLINE void extended_axpy(const wide_num *x, double by, wide_num *total)
{
    accumulator re = exact_sum(exact_product(x->hi.re, x->lo.re, v_set(by)), (accumulator){total->hi.re, total->lo.re});
    accumulator im = exact_sum(exact_product(x->hi.im, x->lo.im, v_set(by)), (accumulator){total->hi.im, total->lo.im});
    total->hi = (num){v_add(re.sum, re.rest), v_add(im.sum, im.rest)};
    total->lo = (num){v_sum_error(re.sum, re.rest, total->hi.re), v_sum_error(im.sum, im.rest, total->hi.im)};
}

TT_INLINE wide_num x_set(tt_wide_complex c)
{
    return (wide_num){{v_set(c.hi.re), v_set(c.hi.im)}, {v_set(c.lo.re), v_set(c.lo.im)}};
}
TT_INLINE wide_num x_real(double x) { return x_set((tt_wide_complex){{x, 0}, {0, 0}}); }

/* x y + z */
TT_INLINE wide_num x_fma(wide_num x, wide_num y, wide_num z, int extended)
{
    if (!extended) return (wide_num){num_fma(x.hi, y.hi, z.hi, COMPLEX), z.lo};
    extended_fma(&x, &y, &z);
    return z;
}

TT_INLINE wide_num x_mul(wide_num x, wide_num y, int extended)
{
    return extended ? x_fma(x, y, x_real(0), 1) : (wide_num){num_mul(x.hi, y.hi, COMPLEX), x.lo};
}

/* x by + z, for a real by */
TT_INLINE wide_num x_axpy(wide_num x, double by, wide_num z, int extended)
{
    if (!extended) return (wide_num){{v_fma(x.hi.re, v_set(by), z.hi.re), v_fma(x.hi.im, v_set(by), z.hi.im)}, z.lo};
    extended_axpy(&x, by, &z);
    return z;
}

/* -1/x, for x whose square is in range. One step of Newton's method doubles the digits. */
TT_INLINE wide_num x_minus_inverse(wide_num x, int extended)
{
    const vec scale = v_div(v_set(1), v_fma(x.hi.re, x.hi.re, v_mul(x.hi.im, x.hi.im)));
    const wide_num first = {num_scale((num){v_neg(x.hi.re), x.hi.im}, scale), x_real(0).lo};
    return extended ? x_fma(first, x_fma(x, first, x_real(1), 1), first, 1) : first;
}

TT_INLINE wide_num x_select(vmask m, wide_num yes, wide_num no)
{
    return (wide_num){num_select(m, yes.hi, no.hi), num_select(m, yes.lo, no.lo)};
}
TT_INLINE vec x_size(wide_num x) { return v_add(v_abs(x.hi.re), v_abs(x.hi.im)); }

/* x + y, where the low part of x counts even in doubles, as the two may nearly cancel. */
TT_INLINE wide_num x_close_sum(wide_num x, wide_num y, int extended)
{
    wide_num sum = x_axpy(x, 1, y, extended);
    return extended ? sum : x_axpy((wide_num){x.lo, x.lo}, 1, sum, 0);
}

TT_INLINE wide_num x_load(tt_batch_column from, int k)
{
    return (wide_num){{v_load(from[0][0] + k), v_load(from[0][1] + k)},
                      {v_load(from[1][0] + k), v_load(from[1][1] + k)}};
}

TT_INLINE void x_store(tt_batch_column to, int k, wide_num x, int extended)
{
    v_store(to[0][0] + k, x.hi.re), v_store(to[0][1] + k, x.hi.im);
    if (extended) v_store(to[1][0] + k, x.lo.re), v_store(to[1][1] + k, x.lo.im);
}

/* The coefficients of factor p(from + h t), by synthetic division. */
TT_INLINE void shift(const tt_wide_complex *p, int degree, wide_num from, wide_num h, wide_num factor, wide_num *out,
                     int extended)
{
    for (int i = 0; i <= degree; i++) out[i] = x_set(p[i]);
    for (int i = 0; i <= degree; i++, factor = x_mul(factor, h, extended)) {
        for (int j = degree - 1; j >= i; j--) out[j] = x_fma(out[j + 1], from, out[j], extended);
        out[i] = x_mul(out[i], factor, extended);
    }
}

typedef struct {
    wide_num P[6], Q[6], R[6];
} lags;

/* Fills lags 1 to 4 with -P, -Q and -R. */
TT_INLINE void set_lags(const tt_equation *e, wide_num from, wide_num h, vmask frobenius, lags *to, int extended)
{
    wide_num *P = to->P, *Q = to->Q, *R = to->R, scale;
    vec unit;
    for (int l = 0; l < 6; l++) P[l] = x_real(l == 0), Q[l] = R[l] = x_real(0);
    for (int i = 0; i < e->roots; i++) { /* In factors, so that p2 is accurate beside its roots. */
        const wide_num root = x_set(e->root[i]);
        const wide_num distance = x_close_sum((wide_num){num_neg(root.hi), num_neg(root.lo)}, from, extended);
        for (int l = i + 1; l > 0; l--) P[l] = x_fma(P[l - 1], h, x_mul(P[l], distance, extended), extended);
        P[0] = x_mul(P[0], distance, extended);
    }
    shift(e->p1, e->order - 1, from, h, h, Q + 1, extended);
    shift(e->p0, e->order - 2, from, h, x_mul(h, h, extended), R + 2, extended);
    /* At the Frobenius point P_0 vanishes, and every lag is one less. */
    scale = x_select(frobenius, P[1], P[0]);
    unit = v_div(v_set(1), v_and(x_size(scale), v_set(INFINITY))); /* a power of two */
    scale = x_minus_inverse((wide_num){num_scale(scale.hi, unit), num_scale(scale.lo, unit)}, extended);
    scale = (wide_num){num_scale(scale.hi, unit), num_scale(scale.lo, unit)};
    for (int l = 1; l <= e->order; l++) {
        P[l] = x_mul(x_select(frobenius, P[l + 1], P[l]), scale, extended);
        Q[l] = x_mul(x_select(frobenius, Q[l + 1], Q[l]), scale, extended);
        R[l] = x_mul(x_select(frobenius, R[l + 1], R[l]), scale, extended);
    }
}

TT_INLINE void keep_term(tt_batch *batch, int k, int n, int solution, wide_num u)
{
    double re[VEC_WIDTH], im[VEC_WIDTH];
    if (!batch->kept || n >= TT_KEPT_TERMS || k + VEC_WIDTH < batch->count) return;
    v_store(re, u.hi.re), v_store(im, u.hi.im);
    batch->kept[n][solution] = (tt_complex){re[batch->count - 1 - k], im[batch->count - 1 - k]};
}

/* Both solutions, in the steps from k. Returns the number of terms. */
TT_INLINE int sum_series(tt_batch *batch, int k, const lags *by, wide_num gamma, const wide_num first[2], int order,
                         int extended)
{
    const vec tolerance = v_set(extended ? 0x1p-104 : 0x1p-54);
    wide_num u[2][4], value[2], slope[2]; /* u[solution][l - 1] is the term l places back. */
    vec weight[2];
    unsigned pending = VEC_ALL;
    int n = 2;
    for (int s = 0; s < 2; s++) {
        u[s][0] = first[s], u[s][1] = x_real(s == 0), u[s][2] = u[s][3] = value[s] = slope[s] = x_real(0);
        weight[s] = x_size(first[s]);
        keep_term(batch, k, 0, s, u[s][1]), keep_term(batch, k, 1, s, u[s][0]);
    }
    for (; pending && n < MOST_TERMS + batch->least_terms; n++) {
        const wide_num divisor = x_axpy(x_close_sum(gamma, x_real(n - 1), extended), -n, x_real(0), extended);
        const wide_num inverse = x_minus_inverse(divisor, extended);
        wide_num next[2] = {x_real(0), x_real(0)};
        for (int l = order; l >= 1; l--) {
            const wide_num factor = x_axpy(x_axpy(by->P[l], n - l - 1, by->Q[l], extended), n - l, by->R[l], extended);
            for (int s = 0; s < 2; s++) next[s] = x_fma(factor, u[s][l - 1], next[s], extended);
        }
        for (int s = 0; s < 2; s++) {
            for (int l = order - 1; l > 0; l--) u[s][l] = u[s][l - 1];
            u[s][0] = x_mul(next[s], inverse, extended);
            value[s] = x_axpy(u[s][0], 1, value[s], extended);
            slope[s] = x_axpy(u[s][0], n, slope[s], extended);
            weight[s] = v_fma(x_size(u[s][0]), v_set(n), weight[s]);
            keep_term(batch, k, n, s, u[s][0]);
        }
        if (n % 4 || n < batch->least_terms) continue;
        pending = 0;
        for (int s = 0; s < 2; s++) {
            vec recent = v_set(0);
            for (int l = 0; l < order; l++) recent = v_add(recent, x_size(u[s][l]));
            pending |= v_mask_bits(v_less(v_mul(tolerance, weight[s]), v_mul(recent, v_set(n / 8.0))));
        }
    }
    for (int s = 0; s < 2; s++) {
        x_store(batch->value[s], k, x_axpy(x_axpy(first[s], 1, value[s], extended), 1, x_real(s == 0), extended),
                extended);
        x_store(batch->slope[s], k, x_axpy(first[s], 1, slope[s], extended), extended);
        v_store(batch->weight[s] + k, pending ? v_set(NAN) : weight[s]);
    }
    return n;
}

/* The steps past batch->count must be harmless: copies of another, say. */
TT_INLINE void take_steps(const tt_equation *e, tt_batch *batch, int extended)
{
    for (int k = 0; k < batch->count; k += VEC_WIDTH) {
        const vmask frobenius = v_less(v_set(0), v_load(batch->frobenius + k));
        const wide_num zero = x_real(0), gamma = x_select(frobenius, x_set(e->gamma), zero);
        wide_num first[2];
        lags by;
        set_lags(e, x_load(batch->from, k), x_load(batch->h, k), frobenius, &by, extended);
        first[0] = x_mul(by.R[1], x_minus_inverse(x_axpy(gamma, -1, zero, extended), extended), extended);
        first[0] = x_select(frobenius, first[0], zero);
        first[1] = x_select(frobenius, zero, x_real(1));
        batch->terms = e->order == 3 && !extended ? sum_series(batch, k, &by, gamma, first, 3, 0)
                                                  : sum_series(batch, k, &by, gamma, first, e->order, extended);
    }
}

static void taylor_steps(const tt_equation *equation, tt_batch *batch, int extended)
{
    if (extended) take_steps(equation, batch, 1);
    else take_steps(equation, batch, 0);
}
