/* The series with a logarithm. The equation takes t^k to t^(k-1) (Q_0(k) + Q_1(k) t + Q_2(k) t^2), where
 * Q_0(k) = A_0 k (k - m). So sum Q_j(n - j) v_{n-j} = 0, and sum Q_j(n - j) d_{n-j} + Q_j'(n - j) v_{n-j} = 0. */
#include "heun/frame.h"

#define COEFFICIENT_ERROR 0x1p-88

static tt_wide_complex times(tt_wide_complex x, double factor) { return w_mul(x, w_real(factor)); }

int tt_make_logarithmic(const tt_equation *e, int m, tt_logarithmic *s)
{
    const double longest = tt_stride_at(e, (tt_complex){0, 0}, 2).longest;
    if (!(longest > 1e-70)) return 0;
    const double h = s->reach = longest;
    const int general = e->roots == 3;
    const tt_wide_complex A0 = general ? e->root[2] : w_real(-1), zero = w_real(0);
    const tt_wide_complex A[2] = {general ? w_sub(w_real(-1), e->root[2]) : w_real(1), w_real(general)};
    const tt_wide_complex first = w_div(w_real(-h), A0), factor[2] = {first, times(first, h)};
    double total = 1, recent = 1;
    s->d[0] = w_real(m > 0), s->v[0] = w_real(m == 0), s->noise[0] = COEFFICIENT_ERROR, s->terms_in_doubles = 0;
    for (int n = 1; n < TT_LOG_TERMS; n++) {
        tt_wide_complex d = zero, v = zero;
        double noise = 0;
        for (int j = 0; j < 2 && j < n; j++) {
            const int k = n - 1 - j;
            const tt_wide_complex Q = w_add(times(w_add(times(A[j], k - 1), e->p1[j + 1]), k), e->p0[j]);
            const tt_wide_complex slope = w_add(times(A[j], 2 * k - 1), e->p1[j + 1]);
            v = w_add(v, w_mul(factor[j], w_mul(Q, s->v[k])));
            d = w_add(d, w_mul(factor[j], w_add(w_mul(Q, s->d[k]), w_mul(slope, s->v[k]))));
            noise += c_size(factor[j].hi) * s->noise[k] *
                     ((k + 1) * (k * c_size(A[j].hi) + e->p1_size[j + 1]) + e->p0_size[j]);
        }
        const tt_wide_complex divisor = w_real(n == m ? m : (double)n * (n - m));
        s->v[n] = w_div(n == m ? d : v, divisor);
        s->d[n] = n == m ? zero : w_div(w_sub(d, times(s->v[n], 2 * n - m)), divisor);
        s->noise[n] = noise / fabs(divisor.hi.re);
        const double size = n * (c_size(s->d[n].hi) + c_size(s->v[n].hi)), last_two = size + recent;
        total += size, recent = size;
        if (n < m + 4) continue;
        if (!s->terms_in_doubles && last_two < 0x1p-60 * total) s->terms_in_doubles = n + 1;
        if (last_two < 0x1p-106 * total) return s->terms = n + 1, total < 1e100;
    }
    return 0;
}

void tt_begin_logarithmic(const tt_equation *e, tt_wide_complex t, tt_complex end, int sides, int extended,
                          tt_solution *solution)
{
    const tt_logarithmic *s = &e->frame->series;
    const tt_complex turn = c_div(t.hi, end); /* The path keeps this in the right half-plane. */
    const double to_end = atan2(fabs(end.im), end.re);
    const double angle = (end.im < 0 || (end.im == 0 && sides & TT_BELOW) ? -to_end : to_end) + atan2(turn.im, turn.re);
    const tt_wide_complex L = extended ? tt_wide_log(t, angle) : w_of((tt_complex){log(c_abs(t.hi)), angle});
    const tt_wide_complex x = w_div(t, w_real(s->reach));
    const double radius = c_abs(x.hi), log_size = 1 + c_size(L.hi), rounding = extended ? 0x1p-100 : 0x1p-51;
    tt_wide_complex y = w_real(0), slope = y; /* slope is t y' */
    double error = 0, slope_error = 0;
    for (int n = (extended ? s->terms : s->terms_in_doubles) - 1; n >= 0; n--) {
        if (extended) {
            const tt_wide_complex term = w_add(s->d[n], w_mul(L, s->v[n]));
            y = w_add(w_mul(y, x), term), slope = w_add(w_mul(slope, x), w_add(times(term, n), s->v[n]));
        } else {
            const tt_complex term = c_add(s->d[n].hi, c_mul(L.hi, s->v[n].hi));
            y.hi = c_add(c_mul(y.hi, x.hi), term);
            slope.hi = c_add(c_mul(slope.hi, x.hi), c_add(c_scale(term, n), s->v[n].hi));
        }
        const double own = rounding * (c_size(s->d[n].hi) + log_size * c_size(s->v[n].hi)) + log_size * s->noise[n];
        error = error * radius + own * (1 + n / 2.0);
        slope_error = slope_error * radius + n * own * (1 + n / 2.0) + rounding * c_size(s->v[n].hi);
    }
    const double unit = c_abs(t.hi);
    const tt_wide_complex dy = w_div(slope, t);
    tt_begin(y, extended ? dy : w_of(dy.hi), unit, error, slope_error / unit, solution);
}
