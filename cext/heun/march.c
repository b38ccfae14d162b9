/* The solution along a path, and the covariance of its error.
 *
 * The error is kept in a basis of the solution itself and a vector at right angles to it. The part across is what grows
 * when the solution is small beside another, and in this basis it cannot be lost to cancellation. */
#include "heun/frame.h"

#include "simd/kernels.h"

#define STEPS_BETWEEN_POLLS 20000

typedef struct {
    tt_batch batch;
    tt_stride strides[TT_BATCH];
    const tt_equation *equation;
    int extended;
    int64_t most_steps;
    double rounding; /* of one operation */
} march;

static tt_wide_complex entry(tt_batch_column column, int k, int extended)
{
    return (tt_wide_complex){{column[0][0][k], column[0][1][k]},
                             {extended ? column[1][0][k] : 0, extended ? column[1][1][k] : 0}};
}

static void put(tt_batch_column column, int k, tt_wide_complex x)
{
    column[0][0][k] = x.hi.re, column[0][1][k] = x.hi.im, column[1][0][k] = x.lo.re, column[1][1][k] = x.lo.im;
}

static void add_step(march *m, tt_complex from, tt_wide_complex h, tt_stride stride)
{
    const int k = m->batch.count++;
    put(m->batch.from, k, w_of(from)), put(m->batch.h, k, h);
    m->batch.frobenius[k] = m->equation->frobenius && c_is_zero(from);
    if (stride.least_terms) m->batch.least_terms = stride.least_terms;
    m->strides[k] = stride;
}

/* Where gamma + n comes near zero, the Frobenius series magnifies the rounding errors of a sum that may have cancelled.
 * The same recurrence in absolute values gives the weight that covers this. */
static double weight_past_small_divisors(const tt_equation *e, double h, int terms)
{
    const tt_complex one = e->root[1].hi, a = e->root[2].hi;
    const double scale = h / (e->roots == 3 ? c_abs(a) : 1);
    const double P1 = e->roots == 3 ? c_size(c_add(one, a)) : e->roots == 2, P2 = e->roots == 3;
    double older = 0, term = 1, weight = 0;
    for (int n = 1; n <= terms; n++) {
        const double m = n - 1, divisor = n * c_abs((tt_complex){m + e->gamma.hi.re + e->gamma.lo.re, e->gamma.hi.im});
        /* The terms in m^2 and in gamma m cancel as m nears -gamma, as those of the divisor do. */
        const tt_complex lag =
            c_add(c_scale(c_add(one, a), e->roots > 1 ? (e->roots == 3 ? 1 - m : m - 1) : 0), e->p1[1].hi);
        const double near = m * (c_size(lag) + 0x1p-4 * P1) + e->p0_size[0];
        const double far = (m - 1) * c_size(c_add((tt_complex){P2 * (m - 2), 0}, e->p1[2].hi)) + e->p0_size[1];
        const double next = scale * (near * term + h * fabs(far) * older) / divisor;
        older = term, term = next, weight += n * next;
    }
    return weight;
}

static void step_weights(const march *m, int k, double length, double weight[2])
{
    weight[0] = m->batch.weight[0][k], weight[1] = m->batch.weight[1][k];
    if (m->strides[k].least_terms)
        weight[0] += weight_past_small_divisors(m->equation, length, m->strides[k].least_terms);
}

static void rescale(tt_solution *s)
{
    const double size = c_size(s->y.hi) + s->unit * c_size(s->dy.hi);
    int exponent;
    if (!(size < 0x1p-60 || size > 0x1p60) || !(size > 1e-300 && size < 1e300)) return;
    frexp(size, &exponent);
    s->y = w_scale(s->y, ldexp(1, -exponent)), s->dy = w_scale(s->dy, ldexp(1, -exponent));
    s->exponent += exponent;
}

static void apply_step(march *m, int k, tt_solution *s)
{
    tt_batch *b = &m->batch;
    const tt_wide_complex wide_h = entry(b->h, k, 1);
    const tt_complex h = wide_h.hi, inverse_h = c_div((tt_complex){1, 0}, h), y = s->y.hi, slope = c_mul(s->dy.hi, h);
    const tt_complex M[2][2] = {{entry(b->value[0], k, 0).hi, entry(b->value[1], k, 0).hi},
                                {entry(b->slope[0], k, 0).hi, entry(b->slope[1], k, 0).hi}};
    if (m->extended) {
        const tt_wide_complex old_y = s->y, old_slope = w_mul(s->dy, wide_h);
        s->y = w_add(w_mul(entry(b->value[0], k, 1), old_y), w_mul(entry(b->value[1], k, 1), old_slope));
        s->dy =
            w_div(w_add(w_mul(entry(b->slope[0], k, 1), old_y), w_mul(entry(b->slope[1], k, 1), old_slope)), wide_h);
    } else {
        s->y.hi = c_add(c_mul(M[0][0], y), c_mul(M[0][1], slope));
        s->dy.hi = c_mul(c_add(c_mul(M[1][0], y), c_mul(M[1][1], slope)), inverse_h);
    }

    /* Where the old vector across has gone, in the new basis: r along, and g across. */
    const double length = c_size(h), unit = v_min(m->strides[k].longest, 1e6 * (1 + length));
    const tt_complex w = c_scale(c_conj(c_mul(slope, inverse_h)), -s->unit),
                     w_slope = c_mul(c_scale(c_conj(y), 1 / s->unit), h);
    const tt_complex moved = c_add(c_mul(M[0][0], w), c_mul(M[0][1], w_slope));
    const tt_complex moved_slope = c_scale(c_mul(c_add(c_mul(M[1][0], w), c_mul(M[1][1], w_slope)), inverse_h), unit);
    const tt_complex Y = s->y.hi, S = c_scale(s->dy.hi, unit);
    const double inverse_norm = 1 / (c_norm(Y) + c_norm(S));
    const tt_complex r = c_scale(c_add(c_mul(moved, c_conj(Y)), c_mul(moved_slope, c_conj(S))), inverse_norm);
    const tt_complex g = c_scale(c_sub(c_mul(moved_slope, Y), c_mul(moved, S)), inverse_norm);

    /* This step's own errors: the rounding of its terms, and of p1 and p0 where they cancel. */
    double weight[2];
    step_weights(m, k, length, weight);
    const double terms = c_size(y) * weight[0] + c_size(slope) * weight[1];
    const double force =
        length * (m->strides[k].p1_noise * c_size(slope) + length * m->strides[k].p0_noise * c_size(y));
    const double y_error = m->rounding * (c_size(y) + terms + force / 4),
                 slope_error = m->rounding * (2 * terms + force / 2) * unit / length;
    const double along = (y_error * c_size(Y) + slope_error * c_size(S)) * inverse_norm;
    const double across = (slope_error * c_size(Y) + y_error * c_size(S)) * inverse_norm;

    s->aa = fabs(s->aa + 2 * c_mul(c_conj(r), s->ab).re + c_norm(r) * s->bb) + along * along;
    s->ab = c_mul(c_add(s->ab, c_scale(r, s->bb)), c_conj(g));
    s->bb = c_norm(g) * s->bb + across * across;
    s->unit = unit, s->steps++;
    rescale(s);
}

/* Sums the series of the batch, and applies the first count of them. */
static tt_outcome flush(tt_worker *worker, march *m, int count, tt_solution *s)
{
    tt_batch *b = &m->batch;
    const int last = b->count - 1;
    for (int k = b->count; k < TT_BATCH; k++) {
        put(b->from, k, entry(b->from, last, 1)), put(b->h, k, entry(b->h, last, 1));
        b->frobenius[k] = b->frobenius[last];
    }
    worker->kernel->taylor_steps(m->equation, b, m->extended);
    for (int k = 0; k < count; k++) apply_step(m, k, s);
    b->count = b->least_terms = 0;
    worker->steps += TT_BATCH * (m->extended ? 16 : 1);
    if (worker->steps >= STEPS_BETWEEN_POLLS) {
        worker->steps = 0;
        if (tt_should_stop(worker->monitor)) return TT_INTERRUPTED;
    }
    if (!(s->aa < 1e-8)) return TT_INACCURATE;
    return s->steps > m->most_steps ? TT_TOO_COSTLY : TT_ACCURATE;
}

static void prepare(march *m, const tt_equation *e, int extended, const tt_solution *s)
{
    m->equation = e, m->extended = extended, m->batch.count = m->batch.least_terms = 0, m->batch.kept = NULL;
    m->rounding = !extended ? 0x1p-53 : e->inexact ? 0x1p-80 : 0x1p-100;
    m->most_steps = s->steps + TT_MAX_STEPS;
}

static double boldness_of(const march *m) { return m->extended ? 5 : 2; }

/* Adds the steps from *here to the vertex. The last may be left in the batch. */
static tt_outcome walk(tt_worker *worker, march *m, tt_complex *here, tt_wide_complex vertex, tt_solution *s)
{
    const tt_equation *e = m->equation;
    tt_outcome outcome;
    for (int arrived = 0; !arrived;) {
        const tt_stride stride = tt_stride_at(e, *here, boldness_of(m));
        const tt_complex ahead = c_sub(vertex.hi, *here);
        const double distance = c_abs(ahead);
        if (!(stride.longest > 0x1p-49 * c_size(*here)))
            return stride.longest == stride.longest ? TT_TOO_COSTLY : TT_INACCURATE;
        arrived = distance <= stride.longest;
        /* Two even steps rather than a long and a tiny one; but the first from a singular point goes all it can. */
        const double share = distance < 2 * stride.longest && !c_is_zero(*here) ? 0.5 : stride.longest / distance;
        const tt_complex there = arrived ? vertex.hi : c_add(*here, c_scale(ahead, share));
        tt_wide_complex h = w_of(c_sub(there, *here));
        if (m->extended || (arrived && e->inexact)) h = w_sub(arrived ? vertex : w_of(there), w_of(*here));
        if (m->batch.count == TT_BATCH && (outcome = flush(worker, m, TT_BATCH, s))) return outcome;
        add_step(m, *here, h, stride);
        *here = there;
    }
    return TT_ACCURATE;
}

void tt_begin(tt_wide_complex y, tt_wide_complex dy, double unit, double y_error, double dy_error, tt_solution *s)
{
    const double Y = c_size(y.hi), S = c_size(dy.hi) * unit, size = v_max(Y, S);
    const double along = (y_error * (Y / size) + dy_error * unit * (S / size)) / size;
    const double across = (dy_error * unit * (Y / size) + y_error * (S / size)) / size;
    *s = (tt_solution){.y = y, .dy = dy, .unit = unit, .aa = along * along, .bb = across * across};
    if (!(size > 1e-290 && size < 1e290)) s->aa = NAN;
    rescale(s);
}

tt_outcome tt_continue(tt_worker *worker, const tt_equation *e, tt_complex from, tt_complex to, int extended,
                       tt_solution *s)
{
    march m;
    if (c_is_zero(c_sub(to, from))) return s->aa < 1e-8 ? TT_ACCURATE : TT_INACCURATE;
    prepare(&m, e, extended, s);
    const tt_outcome outcome = walk(worker, &m, &from, w_of(to), s);
    return outcome ? outcome : flush(worker, &m, m.batch.count, s);
}

tt_outcome tt_march(tt_worker *worker, const tt_equation *e, tt_wide_complex z, int sides, int extended, tt_solution *s,
                    tt_expansion *expansion)
{
    tt_complex vertices[TT_MAX_VERTICES], here = {e->start, 0};
    int count = c_is_zero(c_sub(z.hi, here)) && c_is_zero(z.lo) ? -1 : tt_route(e, z.hi, sides, vertices);
    tt_outcome outcome;
    march m;
    if (count == 0) return TT_INACCURATE;
    *s = (tt_solution){.y = w_real(1), .unit = 1};
    prepare(&m, e, extended, s);
    if (e->frame && e->frame->has_logarithm) {
        /* Its own series takes the first step: all the way, or clearly less than that. */
        const double share = e->frame->series.reach / c_abs(vertices[0]);
        if (share >= 1 && count == 1) here = z.hi, count = 0;
        else here = c_scale(vertices[0], fmin(share, 0.75));
        tt_begin_logarithmic(e, count ? w_of(here) : z, z.hi, sides, extended, s);
    }
    for (int v = 0; v < count; v++) {
        if (v + 1 < count && c_is_zero(c_sub(vertices[v], here))) continue;
        const tt_wide_complex vertex = {vertices[v], v + 1 == count ? z.lo : (tt_complex){0, 0}};
        if ((outcome = walk(worker, &m, &here, vertex, s)) != TT_ACCURATE) return outcome;
    }
    if (!expansion) return m.batch.count ? flush(worker, &m, m.batch.count, s) : TT_ACCURATE;

    if (m.batch.count == TT_BATCH && (outcome = flush(worker, &m, TT_BATCH, s))) return outcome;
    const int k = m.batch.count;
    const tt_stride stride = tt_stride_at(e, here, boldness_of(&m));
    const double side = expansion->side;
    double weight[2];
    add_step(&m, here, w_real(side), stride);
    m.batch.kept = expansion->kept;
    outcome = flush(worker, &m, k, s);
    step_weights(&m, k, side, weight);
    expansion->terms = m.batch.terms;
    expansion->noise = m.rounding * (2 + weight[0] + weight[1] + side * (stride.p1_noise + side * stride.p0_noise));
    return outcome;
}

void tt_relative_errors(const tt_solution *s, double *along, double *across)
{
    const double margin = 1 + sqrt((double)s->steps) / 4;
    *along = margin * sqrt(s->aa), *across = margin * sqrt(s->bb);
}
