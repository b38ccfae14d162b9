/* One value of a Heun function, and many that each have their own parameters. */
#include "heun/frame.h"

double tt_promised_scale(const tt_equation *e, tt_complex z, tt_complex y, tt_complex dy, int derivative)
{
    const double r = fmin(1, e->frame ? tt_frame_clearance(e, z) : tt_clearance(e, z, e->frobenius));
    return derivative ? c_abs(y) / r + c_abs(dy) : c_abs(y) + r * c_abs(dy);
}

/* So near the start that the powers of the step would underflow, two terms of the series are all of it. */
static tt_estimate beside_the_start(const tt_equation *e, tt_complex h, int derivative)
{
    tt_complex slope = {0, 0}, curvature = c_scale(e->p0[0].hi, -1);
    if (e->frobenius) {
        const tt_complex p2_slope = e->roots == 3 ? e->root[2].hi : (tt_complex){e->roots == 2 ? -1 : 1, 0};
        const tt_complex divisor = c_mul(p2_slope, w_add(e->gamma, w_real(1)).hi);
        slope = w_div(w_scale(e->p0[0], -1), e->p1[0]).hi;
        curvature = c_div(c_add(e->p0[1].hi, c_mul(c_add(e->p0[0].hi, e->p1[1].hi), slope)), c_scale(divisor, -1));
    } else if (e->start != 0) {
        curvature = c_sub(curvature, c_add(e->p0[1].hi, e->p0[2].hi));
    }
    const tt_complex change = c_mul(derivative ? curvature : slope, h);
    const tt_complex value = c_add(derivative ? slope : (tt_complex){1, 0}, change);
    return (tt_estimate){value, 0x1p-53 * (c_size(value) + 16 * c_size(change))};
}

static double times_power_of_two(double x, int64_t exponent)
{
    return exponent ? ldexp(x, exponent > 4000 ? 4000 : exponent < -4000 ? -4000 : (int)exponent) : x;
}

tt_outcome tt_verdict(tt_complex value, double error, double scale, int64_t exponent, tt_estimate *result)
{
    const double size = c_abs(value), scaled = times_power_of_two(size, exponent);
    result->value = (tt_complex){times_power_of_two(value.re, exponent), times_power_of_two(value.im, exponent)};
    result->error = times_power_of_two(error, exponent);
    if (size != 0 && !(scaled >= 0x1p-1022 && c_is_finite(result->value))) {
        /* Far out of range, a few digits are enough to know that it is. */
        const int far =
            times_power_of_two(size, exponent - 1) == INFINITY || times_power_of_two(size, exponent + 1) == 0;
        result->error = scaled > 1 ? INFINITY : result->error + 0x1p-1074;
        return error <= (far ? 1e-3 * size : TT_TOLERANCE * scale) ? TT_OUT_OF_RANGE : TT_INACCURATE;
    }
    return error <= TT_TOLERANCE * scale ? TT_ACCURATE : TT_INACCURATE;
}

tt_outcome tt_judge(const tt_equation *e, tt_complex z, const tt_solution *s, int derivative, tt_estimate *result)
{
    const tt_complex value = derivative ? s->dy.hi : s->y.hi;
    const double other = derivative ? c_abs(s->y.hi) / s->unit : c_abs(s->dy.hi) * s->unit;
    double along, across;
    tt_relative_errors(s, &along, &across);
    return tt_verdict(value, (along + 0x1p-53) * c_abs(value) + across * other,
                      tt_promised_scale(e, z, s->y.hi, s->dy.hi, derivative), s->exponent, result);
}

tt_outcome tt_heun_point(tt_worker *worker, const tt_equation *e, tt_wide_complex z, int derivative,
                         tt_estimate *result)
{
    const tt_complex from_start = c_add(c_sub(z.hi, (tt_complex){e->start, 0}), z.lo);
    const int sides = tt_sides_of(e, z.hi);
    tt_outcome outcome = TT_INACCURATE;
    *result = (tt_estimate){{NAN, NAN}, INFINITY};
    if (!c_is_finite(z.hi)) return TT_NOT_FINITE;
    if (e->outcome) return e->outcome;
    if (tt_clearance(e, z.hi, e->frobenius) == 0) return TT_SINGULAR;
    if (sides == TT_SIDES_UNKNOWN) return TT_INACCURATE;
    if (c_size(from_start) < 1e-100) {
        const tt_estimate estimate = beside_the_start(e, from_start, derivative);
        const int valid = c_is_zero(from_start) || tt_stride_at(e, (tt_complex){e->start, 0}, 2).longest > 1e-30;
        if (!valid || !c_is_finite(estimate.value)) return TT_INACCURATE;
        *result = estimate;
        return TT_ACCURATE;
    }
    for (int extended = 0; extended < 2 && outcome == TT_INACCURATE; extended++) {
        tt_solution solution;
        outcome = tt_march(worker, e, z, sides, extended, &solution, NULL);
        if (outcome == TT_ACCURATE) outcome = tt_judge(e, z.hi, &solution, derivative, result);
    }
    return outcome;
}

tt_wide_complex tt_argument_at(const tt_argument *a, size_t k)
{
    const ptrdiff_t at = (ptrdiff_t)k * a->step;
    return (tt_wide_complex){{a->re[at], a->im ? a->im[at] : 0},
                             {a->re_lo ? a->re_lo[at] : 0, a->im_lo ? a->im_lo[at] : 0}};
}

void tt_put_result(const tt_results *results, size_t k, tt_outcome outcome, tt_estimate estimate)
{
    if (results->is_real) {
        const double imaginary = fabs(estimate.value.im);
        if (outcome <= TT_OUT_OF_RANGE && (imaginary > 2 * estimate.error || imaginary == INFINITY))
            outcome = TT_NOT_REAL, estimate = (tt_estimate){{NAN, NAN}, INFINITY};
        results->value[k] = estimate.value.re;
    } else {
        results->value[2 * k] = estimate.value.re, results->value[2 * k + 1] = estimate.value.im;
    }
    if (results->error) results->error[k] = estimate.error;
    results->outcome[k] = (unsigned char)outcome;
}

tt_status tt_heun_points(tt_worker *worker, tt_heun_kind kind, const tt_argument *arguments, const tt_results *results)
{
    const int count = tt_parameter_count(kind);
    int inexact = 0, varying = 0;
    tt_equation equation;
    for (int i = 0; i <= count; i++) inexact |= arguments[i].re_lo != NULL, varying |= i < count && arguments[i].step;
    for (size_t k = 0; k < results->count; k++) {
        tt_estimate estimate;
        if (k == 0 || varying) {
            tt_wide_complex parameters[TT_MAX_PARAMETERS];
            for (int i = 0; i < count; i++) parameters[i] = tt_argument_at(arguments + i, k);
            tt_make_equation(kind, parameters, inexact, &equation);
        }
        const tt_outcome outcome =
            tt_heun_point(worker, &equation, tt_argument_at(arguments + count, k), results->derivative, &estimate);
        if (outcome == TT_INTERRUPTED) return TT_STOPPED;
        tt_put_result(results, k, outcome, estimate);
    }
    return TT_OK;
}
