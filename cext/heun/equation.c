/* The Heun equations as rows of data (DLMF 31.2.1 and 31.12.1 to 31.12.4, cleared of fractions). */
#include "heun/march.h"

int tt_parameter_count(tt_heun_kind kind) { return kind == TT_HEUN_G ? 6 : kind == TT_MAPLE_D ? 4 : 5; }

static void general(const tt_wide_complex *p, tt_equation *e)
{
    const tt_wide_complex a = p[0], q = p[1], alpha = p[2], beta = p[3], gamma = p[4], delta = p[5];
    const tt_wide_complex sum = w_add(w_add(alpha, beta), w_real(1)); /* gamma + delta + epsilon */
    e->roots = 3, e->root[1] = w_real(1), e->root[2] = a;
    e->p1[0] = w_mul(gamma, a);
    e->p1[1] = w_sub(w_sub(delta, sum), w_add(e->p1[0], w_mul(delta, a)));
    e->p1[2] = sum;
    e->p0[0] = w_scale(q, -1), e->p0[1] = w_mul(alpha, beta);
    e->frobenius = 1, e->gamma = gamma;
    if (c_is_zero(a.hi)) e->outcome = TT_UNDEFINED;
}

static void confluent(tt_heun_kind kind, const tt_wide_complex *p, tt_equation *e)
{
    const tt_wide_complex q = p[0], alpha = p[1], gamma = p[2], delta = p[3], epsilon = p[4];
    e->p0[0] = w_scale(q, -1), e->p0[1] = alpha;
    e->p1[0] = gamma, e->p1[1] = delta, e->p1[2] = epsilon;
    e->roots = kind == TT_HEUN_T ? 0 : kind == TT_HEUN_B ? 1 : 2;
    e->frobenius = kind == TT_HEUN_B || kind == TT_HEUN_C, e->gamma = gamma;
    e->start = kind == TT_HEUN_D;
    if (kind != TT_HEUN_C) return;
    e->root[1] = w_real(1);
    e->p1[0] = w_scale(gamma, -1), e->p1[1] = w_sub(w_add(gamma, delta), epsilon);
}

static void maple_d(const tt_wide_complex *p, tt_equation *e)
{
    const tt_wide_complex even = w_add(p[1], p[3]), odd = w_add(p[2], w_scale(p[0], 2));
    e->roots = 3, e->order = 4, e->start = 1;
    e->p1[1] = e->p1[3] = w_scale(p[0], -0.25), e->p1[2] = w_real(1);
    e->p0[0] = w_scale(w_sub(odd, even), 0.0625);
    e->p0[1] = w_scale(w_sub(p[1], p[3]), 0.125);
    e->p0[2] = w_scale(w_add(odd, even), -0.0625);
}

void tt_make_equation(tt_heun_kind kind, const tt_wide_complex *parameters, int inexact, tt_equation *e)
{
    *e = (tt_equation){.order = 3, .inexact = inexact, .outcome = TT_ACCURATE};
    if (kind == TT_HEUN_G) general(parameters, e);
    else if (kind == TT_MAPLE_D) maple_d(parameters, e);
    else confluent(kind, parameters, e);
    for (int i = 0; i < 4; i++) e->p1_size[i] = c_size(e->p1[i].hi);
    for (int i = 0; i < 3; i++) e->p0_size[i] = c_size(e->p0[i].hi);
    if (e->frobenius && e->outcome == TT_ACCURATE) {
        /* The series divides by gamma + n. Whether it ends before a zero divisor is a question for exact arithmetic. */
        const double whole = fmin(round(e->gamma.hi.re), 0);
        const double gap = c_size((tt_complex){e->gamma.hi.re - whole + e->gamma.lo.re, e->gamma.hi.im});
        if (gap < 1e-30 || (inexact && gap < TT_INEXACT_MARGIN * -whole))
            e->outcome = gap == 0 ? TT_UNDEFINED : TT_INACCURATE;
    }
    for (int i = 0; i < tt_parameter_count(kind); i++)
        if (!c_is_finite(parameters[i].hi)) e->outcome = TT_NOT_FINITE;
}
