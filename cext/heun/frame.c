/* From z to t, and from w(t) back to y(z). */
#include "heun/frame.h"

#define MOST_ORDER 150 /* of a logarithmic series, which needs some 100 terms after that one */

void tt_make_frame(const tt_local *which, const tt_argument *arguments, size_t k, tt_frame *f, tt_equation *e)
{
    const int count = tt_parameter_count(which->kind);
    const int exact_gamma = !arguments[which->kind == TT_HEUN_G ? 4 : 2].re_lo;
    tt_wide_complex parameters[TT_MAX_PARAMETERS];
    int inexact = which->at != TT_AT_0 || which->inexact_z;
    for (int i = 0; i < count; i++)
        parameters[i] = tt_argument_at(arguments + i, k), inexact |= arguments[i].re_lo != NULL;
    tt_make_equation(which->kind, parameters, !exact_gamma, e);
    e->inexact = inexact, e->frame = f;
    f->at = which->at, f->rho = tt_argument_at(arguments + count, k), f->a = tt_argument_at(arguments + count + 1, k);
    f->inexact_centre = which->inexact_z || (which->at == TT_AT_A && arguments[count + 1].re_lo);
    const tt_complex gamma = e->gamma.hi;
    f->has_logarithm = gamma.im == 0 && gamma.re == round(gamma.re) && gamma.re <= which->second &&
                       (gamma.re < 1 || c_is_zero(e->gamma.lo));
    f->branches = f->has_logarithm || !c_is_zero(f->rho.hi);
    if (e->outcome == TT_NOT_FINITE || !c_is_finite(f->rho.hi) || !c_is_finite(f->a.hi) ||
        (which->kind == TT_HEUN_G && c_is_zero(parameters[0].hi))) {
        e->outcome = TT_INACCURATE;
    } else if (f->has_logarithm) {
        const int ready =
            exact_gamma && gamma.re > -MOST_ORDER && tt_make_logarithmic(e, (int)(1 - gamma.re), &f->series);
        e->outcome = ready ? TT_ACCURATE : TT_INACCURATE;
    }
}

/* On the real axis t is taken from above, unless z = x - 0j and t rises with z. */
static double zero_of(const tt_frame *f, double y)
{
    const int rises = f->at == TT_AT_0 || (f->at == TT_AT_A && f->a.hi.im == 0 && f->a.hi.re < 0);
    return rises ? copysign(0, y) : 0;
}

void tt_frame_variables(const tt_frame *f, const tt_argument *z, size_t count, double *t)
{
    const tt_complex a = f->a.hi, a_lo = f->a.lo, inverse = c_div((tt_complex){1, 0}, a);
    const double least = f->inexact_centre ? 0x1p-30 : 0, doubt = a.im != 0 ? 0x1p-48 : 0;
    for (size_t k = 0; k < count; k++) {
        const double x = z->re[(ptrdiff_t)k * z->step], y = z->im ? z->im[(ptrdiff_t)k * z->step] : 0;
        tt_complex value = {x, y};
        if (f->at == TT_AT_1) {
            value = (tt_complex){1 - x, -y};
        } else if (f->at == TT_AT_INFINITY) {
            const double norm = x * x + y * y, scale = norm > 1e-200 && norm < 1e200 ? 1 / norm : NAN;
            value = (tt_complex){x * scale, -y * scale};
        } else if (f->at == TT_AT_A) {
            value = c_mul(c_add(c_sub(a, value), a_lo), inverse);
            if (fabs(value.im) < doubt * fabs(value.re) || fabs(value.re) + fabs(value.im) < least) value.re = NAN;
        }
        if (value.im == 0) value = (tt_complex){y == 0 ? value.re : NAN, zero_of(f, y)};
        t[2 * k] = value.re, t[2 * k + 1] = value.im;
    }
}

/* The same for one point in double-double. */
static tt_wide_complex variable(const tt_frame *f, tt_wide_complex z)
{
    tt_wide_complex t = f->at == TT_AT_0   ? z
                        : f->at == TT_AT_1 ? w_sub(w_real(1), z)
                        : f->at == TT_AT_A ? w_div(w_sub(f->a, z), f->a)
                                           : w_div(w_real(1), z);
    const int turned = f->at == TT_AT_A && f->a.hi.im != 0, near_a_cut = t.hi.re < 0 || t.hi.re > 0.5;
    if (turned ? near_a_cut && fabs(t.hi.im) < 0x1p-60 * (1 + fabs(t.hi.re)) && !(t.hi.re > 0 && t.hi.re < 1)
               : t.hi.im == 0 && z.hi.im != 0)
        t.hi.re = NAN;
    if (f->inexact_centre && (f->at == TT_AT_1 || f->at == TT_AT_A) && c_size(t.hi) < 0x1p-30) t.hi.re = NAN;
    if (t.hi.im == 0) t.hi.im = zero_of(f, z.hi.im);
    return t;
}

tt_complex tt_frame_rate(const tt_frame *f, tt_complex t)
{
    if (f->at == TT_AT_INFINITY) return c_scale(c_mul(t, t), -1);
    return f->at == TT_AT_A ? c_div((tt_complex){-1, 0}, f->a.hi) : (tt_complex){f->at == TT_AT_0 ? 1 : -1, 0};
}

double tt_frame_clearance(const tt_equation *e, tt_complex t)
{
    const tt_frame *f = e->frame;
    if (f->at != TT_AT_INFINITY) return tt_clearance(e, t, !f->branches) * (f->at == TT_AT_A ? c_abs(f->a.hi) : 1);
    const double to_a = c_abs(c_sub(t, e->root[2].hi)) * c_abs(f->a.hi);
    return v_min(v_min(c_abs(c_sub(t, e->root[1].hi)), to_a), 1) / c_abs(t);
}

tt_wide_complex tt_principal_log(tt_wide_complex t, int sides)
{
    const double angle = atan2(fabs(t.hi.im), t.hi.re);
    return tt_wide_log(t, t.hi.im < 0 || (t.hi.im == 0 && sides & TT_BELOW) ? -angle : angle);
}

tt_complex tt_frame_power(const tt_frame *f, tt_wide_complex t, int sides, int64_t *exponent)
{
    *exponent = 0;
    if (c_is_zero(f->rho.hi)) return (tt_complex){1, 0};
    return tt_wide_exp(w_mul(f->rho, tt_principal_log(t, sides)), exponent).hi;
}

static tt_outcome judge(const tt_equation *e, tt_wide_complex t, int sides, const tt_solution *s, int derivative,
                        tt_estimate *result)
{
    const tt_frame *f = e->frame;
    int64_t exponent;
    const tt_complex power = tt_frame_power(f, t, sides, &exponent), rate = tt_frame_rate(f, t.hi);
    const tt_wide_complex pull = w_div(f->rho, t);
    const tt_complex y = c_mul(power, s->y.hi), dy = c_mul(c_mul(power, rate), w_add(w_mul(pull, s->y), s->dy).hi);
    const tt_complex value = derivative ? dy : y;
    const double w = c_abs(s->y.hi), slope = c_abs(s->dy.hi);
    double along, across;
    tt_relative_errors(s, &along, &across);
    const double w_error = across * slope * s->unit + along * w, slope_error = across * w / s->unit + along * slope;
    const double error = derivative ? (c_abs(pull.hi) * w_error + slope_error) * c_abs(rate) : w_error;
    const double scale = tt_promised_scale(e, t.hi, y, dy, derivative);
    const double blur = e->inexact ? 0x1p-90 * c_abs(t.hi) / tt_clearance(e, t.hi, 0) : 0;
    return tt_verdict(value, error * c_abs(power) + 0x1p-50 * c_abs(value) + blur * scale, scale,
                      s->exponent + exponent, result);
}

tt_outcome tt_local_point(tt_worker *worker, const tt_equation *e, tt_wide_complex z, int derivative,
                          tt_estimate *result)
{
    const tt_wide_complex t = variable(e->frame, z);
    const int sides = tt_sides_of(e, t.hi);
    tt_outcome outcome = TT_INACCURATE;
    *result = (tt_estimate){{NAN, NAN}, INFINITY};
    if (!c_is_finite(z.hi)) return TT_NOT_FINITE;
    if (e->outcome || sides == TT_SIDES_UNKNOWN || !(c_size(t.hi) > 1e-70 && c_size(t.hi) < 1e70)) return TT_INACCURATE;
    if (tt_clearance(e, t.hi, 1) == 0) return TT_SINGULAR;
    for (int extended = 0; extended < 2 && outcome == TT_INACCURATE; extended++) {
        tt_solution solution;
        outcome = tt_march(worker, e, t, sides, extended, &solution, NULL);
        if (outcome == TT_ACCURATE) outcome = judge(e, t, sides, &solution, derivative, result);
    }
    return outcome;
}

tt_status tt_local_points(tt_worker *worker, const tt_local *which, const tt_argument *arguments,
                          const tt_results *results)
{
    const int count = tt_parameter_count(which->kind) + 2;
    tt_frame *frame = malloc(sizeof *frame);
    tt_equation equation;
    tt_outcome outcome = TT_ACCURATE;
    int varying = 0;
    if (!frame) return TT_NO_MEMORY;
    for (int i = 0; i < count; i++) varying |= arguments[i].step != 0;
    for (size_t k = 0; k < results->count && outcome != TT_INTERRUPTED; k++) {
        tt_estimate estimate;
        if (k == 0 || varying) tt_make_frame(which, arguments, k, frame, &equation);
        outcome =
            tt_local_point(worker, &equation, tt_argument_at(arguments + count, k), results->derivative, &estimate);
        tt_put_result(results, k, outcome, estimate);
    }
    free(frame);
    return outcome == TT_INTERRUPTED ? TT_STOPPED : TT_OK;
}
