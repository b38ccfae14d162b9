#include "arithmetic/complex.h"

/* x + y + rest */
static tt_wide_complex gathered(tt_complex x, tt_complex y, tt_complex rest)
{
    const tt_complex head = c_add(x, y);
    const tt_complex tail =
        c_add(rest, (tt_complex){v_sum_error(x.re, y.re, head.re), v_sum_error(x.im, y.im, head.im)});
    const tt_complex hi = c_add(head, tail);
    return (tt_wide_complex){hi, {v_sum_error(head.re, tail.re, hi.re), v_sum_error(head.im, tail.im, hi.im)}};
}

tt_wide_complex tt_wide_add(tt_wide_complex a, tt_wide_complex b) { return gathered(a.hi, b.hi, c_add(a.lo, b.lo)); }

tt_wide_complex tt_wide_mul(tt_wide_complex a, tt_wide_complex b)
{
    const tt_complex x = c_scale(b.hi, a.hi.re), y = {-a.hi.im * b.hi.im, a.hi.im * b.hi.re};
    const tt_complex lost = {v_product_error(a.hi.re, b.hi.re, x.re) + v_product_error(-a.hi.im, b.hi.im, y.re),
                             v_product_error(a.hi.re, b.hi.im, x.im) + v_product_error(a.hi.im, b.hi.re, y.im)};
    return gathered(x, y, c_add(lost, c_add(c_mul(a.hi, b.lo), c_mul(a.lo, b.hi))));
}

tt_wide_complex tt_wide_div(tt_wide_complex a, tt_wide_complex b)
{
    const tt_complex head = c_div(a.hi, b.hi);
    return gathered(head, c_div(w_sub(a, w_mul(w_of(head), b)).hi, b.hi), (tt_complex){0, 0});
}

tt_wide_complex tt_wide_exp(tt_wide_complex x, int64_t *exponent)
{
    const tt_wide_complex log_2 = {{0x1.62e42fefa39efp-1, 0}, {0x1.abc9e3b39803fp-56, 0}};
    const tt_wide_complex turn = {{0, 0x1.921fb54442d18p+2}, {0, 0x1.1a62633145c07p-52}};
    *exponent = 0;
    if (!(c_size(x.hi) < 1e9)) return w_real(NAN);
    const double doublings = round(x.hi.re / log_2.hi.re), turns = round(x.hi.im / turn.hi.im);
    x = w_scale(w_sub(x, w_add(w_mul(log_2, w_real(doublings)), w_mul(turn, w_real(turns)))), 0x1p-9);
    /* 12! expm1(x) has whole coefficients. |x| < 2^-7, so the next term is below 2^-116 of the first. */
    tt_wide_complex sum = x;
    double coefficient = 1;
    for (int n = 12; n > 1; n--) sum = w_mul(w_add(sum, w_real(coefficient *= n)), x);
    sum = w_div(sum, w_real(coefficient));
    for (int k = 0; k < 9; k++) sum = w_mul(sum, w_add(sum, w_real(2)));
    *exponent = (int64_t)doublings;
    return w_add(sum, w_real(1));
}

tt_wide_complex tt_wide_log(tt_wide_complex x, double angle)
{
    const tt_wide_complex rough = w_of((tt_complex){log(c_abs(x.hi)), angle});
    int64_t exponent;
    const tt_wide_complex inverse = tt_wide_exp(w_scale(rough, -1), &exponent);
    const tt_wide_complex rest = w_sub(w_mul(w_scale(x, ldexp(1, (int)exponent)), inverse), w_real(1));
    return w_add(rough, w_sub(rest, w_of(c_scale(c_mul(rest.hi, rest.hi), 0.5))));
}
