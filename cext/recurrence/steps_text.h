/* The steps of the compensated recurrence. With a = Q/R and b = -P/R in double-double, three sequences take the same:
 *
 *   y' = a y + b y_old               the plain terms
 *   c' = a c + b c_old + residual    their error, from the exact residual a y + b y_old - y' of each step
 *   e' = a e + b e_old + s y'        a probe: how the recurrence magnifies what y + c still neglects
 *
 * y + c is the result and PROBE_UNIT |e| its error. s is random, and of size 1 to 2: to perturb each term
 * so is as good as to perturb each of the two products that it enters.
 */
#include "recurrence/tile_text.h"

/* Overflow shows by itself, as NaN. Within these ranges a product is above 2^-900, so its error does not underflow. */
#define TERM_RANGE 0x1p300
#define COEFFICIENT_RANGE 0x1p200
#define FACTOR_RANGE 0x1p100

typedef struct {
    wide_num a, b;
} terms_step;

/* The largest size, and the smallest that is not zero, that each lane has met. */
typedef struct {
    vec largest, smallest;
} extent;

/* Subtracting one from the bits of zero gives NaN, which v_min passes over. */
TT_INLINE vec least_nonzero(vec size, vec so_far) { return v_min(v_add_bits(size, v_set_bits(~UINT64_C(0))), so_far); }

TT_INLINE unsigned beyond(extent met, double range)
{
    return outside(met.largest, range) | outside(met.smallest, range);
}

/* total - x. The two agree to a few ulps of the products, so the subtraction needs no care. */
TT_INLINE vec excess(accumulator total, vec x) { return v_add(v_sub(total.sum, x), total.rest); }

/* x / by, for inverse = 1 / by rounded. */
TT_INLINE wide_num quotient(wide_num x, wide_num by, num inverse, layout as)
{
    num head = num_mul(x.hi, inverse, as), rest = x.lo;
    if (VEC_FUSED && !as.is_complex)
        rest.re = v_add(v_fnma(head.re, by.hi.re, x.hi.re), v_fnma(head.re, by.lo.re, x.lo.re));
    else rest.re = v_sub(rest.re, excess(real_part(by, head, as), x.hi.re));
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

TT_INLINE terms_step load_step(const terms_tile *t, size_t k, layout as)
{
    return (terms_step){{num_load(&t->a, k, as), num_load(&t->a_lo, k, as)},
                        {num_load(&t->b, k, as), num_load(&t->b_lo, k, as)}};
}

TT_INLINE void store_step(terms_tile *t, size_t k, terms_step by, layout as)
{
    num_store(&t->a, k, by.a.hi, as), num_store(&t->a_lo, k, by.a.lo, as);
    num_store(&t->b, k, by.b.hi, as), num_store(&t->b_lo, k, by.b.lo, as);
}

/* The entries of a tile from one plane of a table, in one lane or in LANES. They are copied to spare unless the table
 * already has them in order; the last is repeated to fill a vector. */
TT_OUTLINE const double *in_order(const double *plane, const tt_wide *table, size_t first, size_t steps, size_t lane,
                                  int is_dense, double *spare)
{
    const ptrdiff_t down = table->row_step, across = table->column_step;
    plane += (ptrdiff_t)first * down + (ptrdiff_t)lane * across;
    if (!is_dense && down == 1 && steps % VEC_WIDTH == 0) return plane;
    for (size_t s = 0; is_dense && s < steps; s++)
        for (size_t l = 0; l < LANES; l += VEC_WIDTH)
            v_store(spare + s * LANES + l,
                    load_plane(plane, (ptrdiff_t)s * down + (ptrdiff_t)l * across, across, VEC_WIDTH));
    for (size_t s = 0; !is_dense && s < steps; s += VEC_WIDTH)
        v_store(spare + s, load_plane(plane, (ptrdiff_t)s * down, down, steps - s));
    return spare;
}

/* By [R, Q, P][hi, lo][re, im]. */
typedef struct {
    const double *plane[3][2][2];
} terms_rows;

TT_INLINE terms_rows rows_of(const tt_terms_job *job, terms_tile *t, size_t first, size_t steps, size_t lane,
                             int is_dense, layout as)
{
    const tt_coefficient *coefficients[3] = {&job->R, &job->Q, &job->P};
    terms_rows rows = {{{{NULL}}}};
    for (int i = 0; i < 3; i++) {
        for (int part = 0; part <= as.is_complex; part++) {
            const tt_wide *table = part ? &coefficients[i]->im : &coefficients[i]->re;
            for (int low = 0; low < 2; low++) {
                const double *plane = low ? table->lo : table->hi;
                rows.plane[i][low][part] =
                    plane ? in_order(plane, table, first, steps, lane, is_dense, t->spare[i][low][part]) : t->zeros;
            }
        }
    }
    return rows;
}

TT_INLINE wide_num row_entry(const terms_rows *rows, int i, size_t k, layout as)
{
    return (wide_num){{v_load(rows->plane[i][0][0] + k), as.is_complex ? v_load(rows->plane[i][0][1] + k) : v_set(0)},
                      {v_load(rows->plane[i][1][0] + k), as.is_complex ? v_load(rows->plane[i][1][1] + k) : v_set(0)}};
}

/* A vector of a and b, without their factors. */
TT_INLINE terms_step divide_rows(const terms_rows *rows, size_t k, extent *met, layout as)
{
    terms_step by = divide(row_entry(rows, 0, k, as), row_entry(rows, 1, k, as), row_entry(rows, 2, k, as), met, as);
    return (terms_step){by.a, {num_neg(by.b.hi), num_neg(by.b.lo)}};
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

TT_INLINE wide_num times_factor(wide_num x, const double *factor_hi, const double *factor_lo, layout as)
{
    const num hi = x.hi, lo = x.lo;
    const vec high = v_load(factor_hi), low = v_load(factor_lo);
    accumulator re = exact_product(high, low, hi.re), im = as.is_complex ? exact_product(high, low, hi.im) : re;
    return (wide_num){{re.sum, im.sum}, {v_fma(lo.re, high, re.rest), v_fma(lo.im, high, im.rest)}};
}

/* a y + b older, in two parts: what rounded arithmetic gives, and the rest. */
TT_INLINE wide_num exact_step(terms_step by, num older, num y, layout as)
{
    accumulator re = exact_sum(real_part(by.a, y, as), real_part(by.b, older, as));
    accumulator im = as.is_complex ? exact_sum(real_part(by.a, turned(y), as), real_part(by.b, turned(older), as)) : re;
    return (wide_num){{re.sum, im.sum}, {re.rest, im.rest}};
}

TT_INLINE num noise_of(num y, vec scatter) { return (num){v_mul(y.re, scatter), v_mul(y.im, scatter)}; }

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
typedef struct {
    num older_y, y, older_c, c, older_e, e;
} position;

/* How the lanes of a tile differ: by a factor of a, by factors of a and b, or in their tables too. */
typedef enum { BY_A, BY_A_AND_B, DENSE } variety;

TT_INLINE position step_lanes(terms_tile *t, position p, size_t s, size_t l, const double *signs, variety lanes,
                              layout as)
{
    const size_t k = s * LANES + l;
    terms_step by = lanes == DENSE ? load_step(t, k, as)
                                   : (terms_step){{single_load(&t->a, s, as), single_load(&t->a_lo, s, as)},
                                                  {single_load(&t->b, s, as), single_load(&t->b_lo, s, as)}};
    by.a = times_factor(by.a, t->factor[0] + l, t->factor[1] + l, as);
    if (lanes != BY_A) by.b = times_factor(by.b, t->factor[2] + l, t->factor[3] + l, as);
    const wide_num y = exact_step(by, p.older_y, p.y, as);
    const num c = forced_step(by.a.hi, by.b.hi, p.older_c, p.c, y.lo, as);
    const num e = forced_step(by.a.hi, by.b.hi, p.older_e, p.e, noise_of(y.hi, v_set(signs[s])), as);
    num_store(&t->y, k + 2 * LANES, y.hi, as), num_store(&t->c, k + 2 * LANES, c, as),
        num_store(&t->e, k + 2 * LANES, e, as);
    return (position){p.y, y.hi, p.c, c, p.e, e};
}

/* Each run_ function fills rows 2 to steps + 1 of y, c and e, and returns the lanes with a coefficient out of range.
 * Here the vectors lie across the lanes. */
TT_INLINE unsigned run_lanes(const tt_terms_job *job, terms_tile *t, size_t first, size_t steps, size_t lane,
                             variety lanes, layout as)
{
    const double *signs = t->scatter + (job->first_step + first) % (TILE - TILE / LANES);
    const terms_rows rows = rows_of(job, t, first, steps, lane, lanes == DENSE, as);
    unsigned bad = 0;
    for (size_t l = 0; l < (lanes == DENSE ? LANES : 1); l += VEC_WIDTH) {
        extent met = {v_set(1), v_set(1)};
        for (size_t s = 0; s < steps; s += lanes == DENSE ? 1 : VEC_WIDTH) {
            const size_t k = lanes == DENSE ? s * LANES + l : s;
            store_step(t, k, divide_rows(&rows, k, &met, as), as);
        }
        bad |= lanes == DENSE                   ? beyond(met, COEFFICIENT_RANGE) << l
               : beyond(met, COEFFICIENT_RANGE) ? (1u << LANES) - 1
                                                : 0;
    }
    for (size_t l = 0; l < LANES; l += VEC_WIDTH) {
        position p = {num_load(&t->y, l, as),         num_load(&t->y, LANES + l, as), num_load(&t->c, l, as),
                      num_load(&t->c, LANES + l, as), num_load(&t->e, l, as),         num_load(&t->e, LANES + l, as)};
        for (size_t s = 0; s < steps; s += 2) /* Two at a time, so that the pairs of terms need not change registers. */
            p = step_lanes(t, step_lanes(t, p, s, l, signs, lanes, as), s + 1, l, signs, lanes, as);
    }
    return bad;
}

/* A single lane goes by blocks. The steps of two blocks are alive at a time, in a ring that stays in the cache. */
#define BLOCK 64
#define RING(k) ((k) % (2 * BLOCK))

TT_INLINE void divide_block(const tt_terms_job *job, const terms_rows *rows, terms_tile *t, size_t first, size_t end,
                            extent *met, layout as)
{
    for (size_t k = first; k < end; k += VEC_WIDTH) {
        terms_step by = divide_rows(rows, k, met, as);
        if (job->R.factor.hi || job->Q.factor.hi || job->P.factor.hi)
            by = (terms_step){times_factor(by.a, t->factor[0], t->factor[1], as),
                              times_factor(by.b, t->factor[2], t->factor[3], as)};
        store_step(t, RING(k), by, as);
    }
}

/* The serial step rounds otherwise than exact_step, but to within a few ulps, so their difference is as good as exact.
 */
TT_INLINE void force_block(terms_tile *t, size_t first, size_t end, vec sign, layout as)
{
    for (size_t k = first; k < end; k += VEC_WIDTH) {
        const num next = num_load(&t->y, k + 2, as);
        const wide_num y =
            exact_step(load_step(t, RING(k), as), num_load(&t->y, k, as), num_load(&t->y, k + 1, as), as);
        num_store(&t->residual, RING(k),
                  (num){v_add(v_sub(y.hi.re, next.re), y.lo.re), v_add(v_sub(y.hi.im, next.im), y.lo.im)}, as);
        num_store(&t->noise, RING(k), noise_of(next, v_mul(sign, v_load(t->scatter + k))), as);
    }
}

/* Up to BLOCK steps of y from step ahead, beside as many of c and e from step behind. Each waits on its own latency, so
 * together they take no longer than either. */
TT_INLINE position step_block(const terms_rows *rows, terms_tile *t, position p, size_t count, int with_y, size_t ahead,
                              int with_c, size_t behind, layout as)
{
    const size_t front = RING(ahead), back = RING(behind);
    for (size_t group = 0; group < count; group += 8) {
        for (int i = 0; with_y && i < 3; i++) TT_PREFETCH(rows->plane[i][0][0], ahead + group + 4 * BLOCK);
        for (size_t i = 0; i < 8; i++) {
            const size_t s = group + i;
            if (with_y) {
                const num older = num_mul(single_load(&t->b, front + s, as), p.older_y, as);
                p.older_y = p.y, p.y = num_fma(single_load(&t->a, front + s, as), p.y, older, as);
                single_store(&t->y, ahead + s + 2, p.y, as);
            }
            if (with_c) {
                const num a = single_load(&t->a, back + s, as), b = single_load(&t->b, back + s, as);
                const num c = forced_step(a, b, p.older_c, p.c, single_load(&t->residual, back + s, as), as);
                const num e = forced_step(a, b, p.older_e, p.e, single_load(&t->noise, back + s, as), as);
                p.older_c = p.c, p.c = c, p.older_e = p.e, p.e = e;
                single_store(&t->c, behind + s + 2, c, as), single_store(&t->e, behind + s + 2, e, as);
            }
        }
    }
    return p;
}

/* Here the vectors lie along the index, and only the three steps are serial. */
TT_INLINE unsigned run_single(const tt_terms_job *job, terms_tile *t, size_t first, size_t steps, size_t lane,
                              layout as)
{
    const vec sign = v_set(copysign(1, scatter(TILE + job->first_step + first)));
    const terms_rows rows = rows_of(job, t, first, steps, lane, 0, as);
    extent met = {v_set(1), v_set(1)};
    position p = {single_load(&t->y, 0, as), single_load(&t->y, 1, as), single_load(&t->c, 0, as),
                  single_load(&t->c, 1, as), single_load(&t->e, 0, as), single_load(&t->e, 1, as)};
    size_t k = 0, end = 0;
    for (; end < steps; k += BLOCK) {
        end = steps < k + BLOCK ? steps : k + BLOCK;
        divide_block(job, &rows, t, k, end, &met, as);
        p = k ? step_block(&rows, t, p, BLOCK, 1, k, 1, k - BLOCK, as) : step_block(&rows, t, p, end, 1, 0, 0, 0, as);
        force_block(t, k, end, sign, as);
    }
    step_block(&rows, t, p, end - (k - BLOCK), 0, 0, 1, k - BLOCK, as);
    return beyond(met, COEFFICIENT_RANGE) != 0;
}
