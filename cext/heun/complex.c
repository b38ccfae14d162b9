#include "heun/complex.h"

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
