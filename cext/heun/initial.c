/* An initial-value problem along a polygon. The march joins the vertices' doubles, and each low part is a last hop. */
#include "heun/march.h"

static tt_complex polynomial_at(const tt_wide_complex *p, int degree, tt_complex z)
{
    tt_complex sum = p[degree].hi;
    while (degree--) sum = c_add(c_mul(sum, z), p[degree].hi);
    return sum;
}

/* Moves the solution at z by a distance whose square is negligible. */
static void hop(const tt_equation *e, tt_complex z, tt_complex by, tt_solution *s)
{
    if (c_is_zero(by)) return;
    tt_complex change = c_scale(by, -1);
    for (int i = 0; i < e->roots; i++) change = c_div(change, w_sub(w_of(z), e->root[i]).hi);
    change =
        c_mul(change, c_add(c_mul(polynomial_at(e->p1, 3, z), s->dy.hi), c_mul(polynomial_at(e->p0, 2, z), s->y.hi)));
    const tt_complex rise = c_mul(by, s->dy.hi);
    const double moved = (c_size(rise) + s->unit * c_size(change)) / (c_size(s->y.hi) + s->unit * c_size(s->dy.hi));
    const double error = moved * (moved + 0x1p-44);
    s->y = w_add(s->y, w_of(rise)), s->dy = w_add(s->dy, w_of(change));
    s->aa += error * error, s->bb += error * error;
}

/* Whether rounding cannot carry the side across a singular point, nor blur the distance to one. */
static int is_clear(const tt_equation *e, tt_complex p, tt_complex q)
{
    const double length = c_abs(c_sub(q, p));
    const tt_complex along = length > 0 ? c_scale(c_sub(q, p), 1 / length) : (tt_complex){1, 0};
    for (int i = 0; i < e->roots; i++) {
        const tt_complex root = e->root[i].hi, at = c_mul(c_sub(root, p), c_conj(along));
        const int abreast = at.re > 0 && c_mul(c_sub(root, q), c_conj(along)).re < 0;
        const double margin = (e->inexact ? TT_INEXACT_MARGIN : 0x1p-40) * c_size(root);
        if (!(c_abs(c_sub(root, p)) > margin && c_abs(c_sub(root, q)) > margin)) return 0;
        if (abreast && !(fabs(at.im) > margin + 0x1p-40 * (c_size(p) + c_size(q)))) return 0;
    }
    return 1;
}

/* Returns the worst outcome. */
static tt_outcome follow(tt_worker *worker, const tt_equation *e, tt_wide_complex y0, tt_wide_complex dy0,
                         const tt_argument *path, int extended, const tt_results results[2])
{
    tt_wide_complex here = tt_argument_at(path, 0);
    const double unit = fmin(tt_stride_at(e, here.hi, 2).longest, 1e6), start_error = extended ? 0x1p-90 : 0x1p-53;
    tt_outcome outcome = e->outcome, worst = TT_ACCURATE;
    tt_solution s;
    tt_begin(y0, dy0, unit, start_error * c_size(y0.hi), start_error * c_size(dy0.hi), &s);
    hop(e, here.hi, c_scale(here.lo, -1), &s);
    if (!extended) s.y.lo = s.dy.lo = (tt_complex){0, 0};
    for (size_t k = 0; k < results->count; k++) {
        const tt_wide_complex there = tt_argument_at(path, k);
        if (!outcome && !is_clear(e, here.hi, there.hi)) outcome = TT_INACCURATE;
        if (!outcome) outcome = tt_continue(worker, e, here.hi, there.hi, extended, &s);
        if (outcome == TT_INTERRUPTED) return outcome;
        tt_solution at_vertex = s;
        hop(e, there.hi, there.lo, &at_vertex);
        for (int derivative = 0; derivative < 2; derivative++) {
            const tt_complex given = derivative ? dy0.hi : y0.hi;
            tt_estimate estimate = {given, 0x1p-53 * c_size(given)};
            const tt_outcome own =
                outcome || k == 0 ? outcome : tt_judge(e, there.hi, &at_vertex, derivative, &estimate);
            tt_put_result(results + derivative, k, own, estimate);
            worst = own > worst ? own : worst;
        }
        here = there;
    }
    return worst;
}

tt_status tt_solve(tt_worker *worker, tt_heun_kind kind, const tt_argument *arguments, const tt_results results[2])
{
    const int count = tt_parameter_count(kind);
    tt_wide_complex given[TT_MAX_PARAMETERS + 2];
    tt_equation e;
    int inexact = arguments[count + 2].re_lo != NULL, finite = 1;
    for (int i = 0; i < count + 2; i++) {
        given[i] = tt_argument_at(arguments + i, 0);
        inexact |= i < count && arguments[i].re_lo, finite &= c_is_finite(given[i].hi);
    }
    tt_make_equation(kind, given, inexact, &e);
    e.frobenius = 0, e.outcome = finite ? TT_ACCURATE : TT_INACCURATE;
    tt_outcome outcome = TT_INACCURATE;
    for (int extended = 0; extended < 2 && outcome == TT_INACCURATE; extended++)
        outcome = follow(worker, &e, given[count], given[count + 1], arguments + count + 2, extended, results);
    return outcome == TT_INTERRUPTED ? TT_STOPPED : TT_OK;
}
