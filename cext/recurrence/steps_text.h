/* The steps of the compensated recurrence. With a = Q/R and b = -P/R in double-double, three sequences take the same:
 *
 *   y' = a y + b y_old               the plain terms
 *   c' = a c + b c_old + residual    their error, from the exact residual a y + b y_old - y' of each step
 *   e' = a e + b e_old + noise       a probe: how the recurrence magnifies what y + c still neglects
 *
 * y + c is the result and PROBE_UNIT |e| its error. The noise has random signs and the size of the step's products.
 */
#include "recurrence/tile_text.h"

/* Overflow shows by itself, as NaN. Within these ranges a product is above 2^-900, so its error does not underflow. */
#define TERM_RANGE 0x1p300
#define COEFFICIENT_RANGE 0x1p200
#define FACTOR_RANGE 0x1p100

typedef struct { num hi, lo; } wide_num;
typedef struct { wide_num a, b; } terms_step;

/* The largest size, and the smallest that is not zero, that each lane has met. */
typedef struct { vec largest, smallest; } extent;

/* Subtracting one from the bits of zero gives NaN, which v_min passes over. */
TT_INLINE vec least_nonzero(vec size, vec so_far) { return v_min(v_add_bits(size, v_set_bits(~UINT64_C(0))), so_far); }

TT_INLINE unsigned beyond(extent met, double range) { return outside(met.largest, range) | outside(met.smallest, range); }

typedef struct { vec sum, rest; } accumulator;

/* (hi + lo) y, with every rounding error of hi y kept. */
TT_INLINE accumulator exact_product(vec hi, vec lo, vec y)
{
    vec product = v_mul(hi, y);
    return (accumulator){product, v_fma(lo, y, v_product_error(hi, y, product))};
}

TT_INLINE accumulator exact_sum(accumulator x, accumulator y)
{
    vec sum = v_add(x.sum, y.sum);
    return (accumulator){sum, v_add(v_add(x.rest, y.rest), v_sum_error(x.sum, y.sum, sum))};
}

/* The real part of x y; with y = (im, -re) that is the imaginary part. */
TT_INLINE accumulator real_part(wide_num x, num y, layout as)
{
    accumulator part = exact_product(x.hi.re, x.lo.re, y.re);
    return as.is_complex ? exact_sum(part, exact_product(x.hi.im, x.lo.im, v_neg(y.im))) : part;
}

TT_INLINE num turned(num x) { return (num){x.im, v_neg(x.re)}; }

/* total - x. The two agree to a few ulps of the products, so the subtraction needs no care. */
TT_INLINE vec excess(accumulator total, vec x) { return v_add(v_sub(total.sum, x), total.rest); }

/* x / by, for inverse = 1 / by rounded. */
TT_INLINE wide_num quotient(wide_num x, wide_num by, num inverse, layout as)
{
    num head = num_mul(x.hi, inverse, as), rest = x.lo;
    rest.re = v_sub(rest.re, excess(real_part(by, head, as), x.hi.re));
    if (as.is_complex) rest.im = v_sub(rest.im, excess(real_part(by, turned(head), as), x.hi.im));
    return (wide_num){head, num_mul(rest, inverse, as)};
}

/* Q/R and P/R, with the sizes that could underflow recorded in met. */
TT_INLINE terms_step divide(wide_num R, wide_num Q, wide_num P, extent *met, layout as)
{
    num inverse = R.hi;
    if (as.is_complex) {
        vec scale = v_div(v_set(1), v_fma(R.hi.re, R.hi.re, v_mul(R.hi.im, R.hi.im)));
        inverse = (num){v_mul(R.hi.re, scale), v_neg(v_mul(R.hi.im, scale))};
        met->smallest = least_nonzero(num_size(R.hi, as), met->smallest);
    } else {
        inverse.re = v_div(v_set(1), R.hi.re);
    }
    met->largest = v_max(num_size(R.hi, as), met->largest);
    met->smallest = least_nonzero(num_size(Q.hi, as), least_nonzero(num_size(P.hi, as), met->smallest));
    return (terms_step){quotient(Q, R, inverse, as), quotient(P, R, inverse, as)};
}

/* A vector of lanes at one step, or else of up to count steps in one lane. */
TT_INLINE wide_num load_coefficient(const tt_coefficient *from, size_t step, size_t lane, int across, size_t count, layout as)
{
    const tt_wide *parts[2] = {&from->re, &from->im};
    vec hi[2] = {v_set(0), v_set(0)}, lo[2] = {v_set(0), v_set(0)};
    for (int k = 0; k <= as.is_complex; k++) {
        ptrdiff_t at = (ptrdiff_t)step * parts[k]->row_step + (ptrdiff_t)lane * parts[k]->column_step;
        ptrdiff_t stride = across ? parts[k]->column_step : parts[k]->row_step;
        hi[k] = load_plane(parts[k]->hi, at, stride, count);
        lo[k] = load_plane(parts[k]->lo, at, stride, count);
    }
    return (wide_num){{hi[0], hi[1]}, {lo[0], lo[1]}};
}

/* Puts a vector of a and b, without their factors, at entry k of the tile. */
TT_INLINE void divide_rows(const tt_terms_job *job, terms_tile *t, size_t k, size_t step, size_t lane, int across,
                           size_t count, extent *met, layout as)
{
    terms_step by = divide(load_coefficient(&job->R, step, lane, across, count, as),
                           load_coefficient(&job->Q, step, lane, across, count, as),
                           load_coefficient(&job->P, step, lane, across, count, as), met, as);
    num_store(&t->a, k, by.a.hi, as), num_store(&t->a_lo, k, by.a.lo, as);
    num_store(&t->b, k, num_neg(by.b.hi), as), num_store(&t->b_lo, k, num_neg(by.b.lo), as);
}

/* The factors of a and b. Returns the lanes in which one is out of range. */
TT_INLINE unsigned divide_factors(const tt_terms_job *job, terms_tile *t, size_t lane, layout as)
{
    const tt_wide *tables[3] = {&job->R.factor, &job->Q.factor, &job->P.factor};
    unsigned bad = 0;
    for (size_t l = 0; l < as.lanes; l += VEC_WIDTH) {
        extent met = {v_set(1), v_set(1)};
        wide_num f[3];
        terms_step by;
        for (int k = 0; k < 3; k++) {
            wide x = tables[k]->hi ? wide_load(tables[k], 0, lane + l, as.lanes) : (wide){v_set(1), v_set(0), v_set(0)};
            f[k] = (wide_num){{x.hi, v_set(0)}, {x.lo, v_set(0)}};
        }
        by = divide(f[0], f[1], f[2], &met, (layout){as.lanes, 0});
        v_store(t->factor[0] + l, by.a.hi.re), v_store(t->factor[1] + l, by.a.lo.re);
        v_store(t->factor[2] + l, by.b.hi.re), v_store(t->factor[3] + l, by.b.lo.re);
        bad |= lanes_of(beyond(met, FACTOR_RANGE), l, as);
    }
    return bad;
}

TT_INLINE wide_num times_factor(num hi, num lo, const double *factor_hi, const double *factor_lo, layout as)
{
    const vec high = v_load(factor_hi), low = v_load(factor_lo);
    accumulator re = exact_product(high, low, hi.re), im = as.is_complex ? exact_product(high, low, hi.im) : re;
    return (wide_num){{re.sum, im.sum}, {v_fma(lo.re, high, re.rest), v_fma(lo.im, high, im.rest)}};
}

TT_INLINE num residual_of(terms_step by, num older, num y, num next, layout as)
{
    num residual = {excess(exact_sum(real_part(by.a, y, as), real_part(by.b, older, as)), next.re), v_set(0)};
    if (as.is_complex) residual.im = excess(exact_sum(real_part(by.a, turned(y), as), real_part(by.b, turned(older), as)), next.im);
    return residual;
}

TT_INLINE num noise_of(terms_step by, num older, num y, vec scatter_re, vec scatter_im, layout as)
{
    vec size = v_add(num_size(num_mul(by.a.hi, y, as), as), num_size(num_mul(by.b.hi, older, as), as));
    return (num){v_mul(size, scatter_re), v_mul(size, scatter_im)};
}

TT_INLINE num plain_step(num a, num b, num older, num y, layout as) { return num_fma(a, y, num_mul(b, older, as), as); }

TT_INLINE num forced_step(num a, num b, num older, num y, num force, layout as)
{
    return num_fma(a, y, num_fma(b, older, force, as), as);
}

/* A number of size 1 to 2 and either sign, which looks random and depends on the seed alone. */
static inline double scatter(uint64_t seed)
{
    uint64_t bits = (seed + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits *= bits >> 32;
    return tt_from_bits((bits & UINT64_C(0x800fffffffffffff)) | UINT64_C(0x3ff0000000000000));
}

TT_INLINE num single_load(const column *from, size_t k, layout as)
{
    return (num){v_set(from->re[k]), as.is_complex ? v_set(from->im[k]) : v_set(0)};
}

TT_INLINE void single_store(column *to, size_t k, num x, layout as)
{
    /* volatile, or the compiler spends more on gathering eight stores into one than they cost. */
    *(volatile double *)(to->re + k) = v_first(x.re);
    if (as.is_complex) *(volatile double *)(to->im + k) = v_first(x.im);
}

/* The last two terms of y, c and e. */
typedef struct { num older_y, y, older_c, c, older_e, e; } position;

/* Each run_ function fills rows 2 to steps + 1 of y, c and e, and returns the lanes with a coefficient out of range.
 * Here the vectors lie across the lanes. Unless is_dense, the lanes differ by their factors alone. */
TT_INLINE unsigned run_lanes(const tt_terms_job *job, terms_tile *t, size_t first, size_t steps, size_t lane,
                             int is_dense, layout as)
{
    const double *signs = t->scatter + (job->first_step + first) % (TILE - TILE / LANES);
    unsigned bad = 0;
    for (size_t l = 0; l < (is_dense ? LANES : 1); l += VEC_WIDTH) {
        extent met = {v_set(1), v_set(1)};
        for (size_t s = 0; s < steps; s += is_dense ? 1 : VEC_WIDTH)
            divide_rows(job, t, is_dense ? s * LANES + l : s, first + s, lane + l, is_dense, is_dense ? VEC_WIDTH : steps - s, &met, as);
        bad |= is_dense ? beyond(met, COEFFICIENT_RANGE) << l : beyond(met, COEFFICIENT_RANGE) ? (1u << LANES) - 1 : 0;
    }
    for (size_t l = 0; l < LANES; l += VEC_WIDTH) {
        position p = {num_load(&t->y, l, as), num_load(&t->y, LANES + l, as), num_load(&t->c, l, as),
                      num_load(&t->c, LANES + l, as), num_load(&t->e, l, as), num_load(&t->e, LANES + l, as)};
        for (size_t s = 0, k = l; s < steps; s++, k += LANES) {
#define ROW(name) (is_dense ? num_load(&t->name, k, as) : single_load(&t->name, s, as))
            terms_step by = {times_factor(ROW(a), ROW(a_lo), t->factor[0] + l, t->factor[1] + l, as),
                             times_factor(ROW(b), ROW(b_lo), t->factor[2] + l, t->factor[3] + l, as)};
#undef ROW
            num y = plain_step(by.a.hi, by.b.hi, p.older_y, p.y, as);
            num noise = noise_of(by, p.older_y, p.y, v_set(signs[s]), v_set(signs[s + 2 * LANES]), as);
            num e = forced_step(by.a.hi, by.b.hi, p.older_e, p.e, noise, as);
            num c = forced_step(by.a.hi, by.b.hi, p.older_c, p.c, residual_of(by, p.older_y, p.y, y, as), as);
            p = (position){p.y, y, p.c, c, p.e, e};
            num_store(&t->y, k + 2 * LANES, y, as), num_store(&t->c, k + 2 * LANES, c, as), num_store(&t->e, k + 2 * LANES, e, as);
        }
    }
    return bad;
}

/* Here the vectors lie along the index, and only the three steps are serial. The four stages trail each other in one
 * loop, so that the latency of each hides behind the work of the others. */
TT_INLINE unsigned run_single(const tt_terms_job *job, terms_tile *t, size_t first, size_t steps, size_t lane, layout as)
{
    const int has_factors = job->R.factor.hi || job->Q.factor.hi || job->P.factor.hi;
    const size_t lag = 2 * VEC_WIDTH;
    const vec sign = v_set(copysign(1, scatter(TILE + job->first_step + first)));
    extent met = {v_set(1), v_set(1)};
    position p = {single_load(&t->y, 0, as), single_load(&t->y, 1, as), single_load(&t->c, 0, as),
                  single_load(&t->c, 1, as), single_load(&t->e, 0, as), single_load(&t->e, 1, as)};
    for (size_t lead = 0, k; lead < steps + 4 * lag; lead += VEC_WIDTH) {
        if ((k = lead) < steps) divide_rows(job, t, k, first + k, lane, 0, steps - k, &met, as);
        /* Before a stage's turn, k has wrapped round to a huge number. */
        if (has_factors && (k = lead - lag / 2) < steps) {
            wide_num a = times_factor(num_load(&t->a, k, as), num_load(&t->a_lo, k, as), t->factor[0], t->factor[1], as);
            wide_num b = times_factor(num_load(&t->b, k, as), num_load(&t->b_lo, k, as), t->factor[2], t->factor[3], as);
            num_store(&t->a, k, a.hi, as), num_store(&t->a_lo, k, a.lo, as);
            num_store(&t->b, k, b.hi, as), num_store(&t->b_lo, k, b.lo, as);
        }
        if ((k = lead - lag) < steps) {
            for (size_t i = 0; i < VEC_WIDTH; i++) {
                num y = plain_step(single_load(&t->a, k + i, as), single_load(&t->b, k + i, as), p.older_y, p.y, as);
                p.older_y = p.y, p.y = y;
                single_store(&t->y, k + i + 2, y, as);
            }
        }
        if ((k = lead - 3 * lag) < steps) {
            terms_step by = {{num_load(&t->a, k, as), num_load(&t->a_lo, k, as)}, {num_load(&t->b, k, as), num_load(&t->b_lo, k, as)}};
            num older = num_load(&t->y, k, as), y = num_load(&t->y, k + 1, as);
            vec scatter_re = v_mul(sign, v_load(t->scatter + k)), scatter_im = v_mul(sign, v_load(t->scatter + k + 2 * LANES));
            num_store(&t->residual, k, residual_of(by, older, y, num_load(&t->y, k + 2, as), as), as);
            num_store(&t->noise, k, noise_of(by, older, y, scatter_re, scatter_im, as), as);
        }
        if ((k = lead - 4 * lag) < steps) {
            for (size_t i = 0; i < VEC_WIDTH; i++) {
                num a = single_load(&t->a, k + i, as), b = single_load(&t->b, k + i, as);
                num c = forced_step(a, b, p.older_c, p.c, single_load(&t->residual, k + i, as), as);
                num e = forced_step(a, b, p.older_e, p.e, single_load(&t->noise, k + i, as), as);
                p.older_c = p.c, p.c = c, p.older_e = p.e, p.e = e;
                single_store(&t->c, k + i + 2, c, as), single_store(&t->e, k + i + 2, e, as);
            }
        }
    }
    return beyond(met, COEFFICIENT_RANGE) != 0;
}
