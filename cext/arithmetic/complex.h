/* Single complex numbers, in doubles and in double-double. */
#ifndef TT_COMPLEX_H
#define TT_COMPLEX_H

#include "arithmetic/wide.h"
#include "simd/vector.h"

TT_INLINE tt_complex c_add(tt_complex a, tt_complex b) { return (tt_complex){a.re + b.re, a.im + b.im}; }
TT_INLINE tt_complex c_sub(tt_complex a, tt_complex b) { return (tt_complex){a.re - b.re, a.im - b.im}; }
TT_INLINE tt_complex c_scale(tt_complex a, double s) { return (tt_complex){a.re * s, a.im * s}; }
TT_INLINE tt_complex c_conj(tt_complex a) { return (tt_complex){a.re, -a.im}; }
TT_INLINE tt_complex c_mul(tt_complex a, tt_complex b)
{
    return (tt_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
TT_INLINE double c_norm(tt_complex a) { return a.re * a.re + a.im * a.im; }
TT_INLINE int c_is_zero(tt_complex a) { return a.re == 0 && a.im == 0; }
TT_INLINE int c_is_finite(tt_complex a) { return a.re - a.re == 0 && a.im - a.im == 0; }

/* |a| to 8%, and never too small. */
TT_INLINE double c_size(tt_complex a)
{
    const double x = fabs(a.re), y = fabs(a.im);
    return x > y ? x + 0.4143 * y : y + 0.4143 * x;
}

TT_INLINE double c_abs(tt_complex a)
{
    const double norm = c_norm(a);
    return norm > 1e-290 && norm < 1e290 ? sqrt(norm) : hypot(a.re, a.im);
}

TT_INLINE tt_complex c_div(tt_complex a, tt_complex b)
{
    const double s = 1 / c_size(b);
    b = c_scale(b, s);
    return c_scale(c_mul(a, c_conj(b)), s / c_norm(b));
}

TT_INLINE tt_wide_complex w_of(tt_complex a) { return (tt_wide_complex){a, {0, 0}}; }
TT_INLINE tt_wide_complex w_real(double x) { return (tt_wide_complex){{x, 0}, {0, 0}}; }

/* For s a power of two, or its negative. */
TT_INLINE tt_wide_complex w_scale(tt_wide_complex a, double s)
{
    return (tt_wide_complex){c_scale(a.hi, s), c_scale(a.lo, s)};
}

tt_wide_complex tt_wide_add(tt_wide_complex a, tt_wide_complex b);
tt_wide_complex tt_wide_mul(tt_wide_complex a, tt_wide_complex b);
tt_wide_complex tt_wide_div(tt_wide_complex a, tt_wide_complex b);

/* exp(x) is the result times 2^exponent. It is NaN for an x above 10^9. */
tt_wide_complex tt_wide_exp(tt_wide_complex x, int64_t *exponent);

/* The logarithm whose imaginary part is within a few ulps of angle, for an x between 1e-290 and 1e290. */
tt_wide_complex tt_wide_log(tt_wide_complex x, double angle);

#define w_add tt_wide_add
#define w_mul tt_wide_mul
#define w_div tt_wide_div
TT_INLINE tt_wide_complex w_sub(tt_wide_complex a, tt_wide_complex b) { return w_add(a, w_scale(b, -1)); }

#endif
