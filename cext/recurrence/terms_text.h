/* The compensated recurrence, a tile of steps at a time. With a = Q/R and b = P/R, three sequences share one loop:
 *
 *   y' = a y - b y_old                 the plain terms
 *   c' = a c - b c_old + residual/R    their error, from the exact residual Q y - P y_old - R y' of each step
 *   e' = a e - b e_old + noise         a probe: how the recurrence magnifies what y + c still neglects
 *
 * y + c is the result and PROBE_UNIT |e| its error. The noise has random signs and the size of the step's products.
 * Only the loops themselves are serial: the rest runs in vectors, along the steps for one lane or across LANES lanes.
 */
#include "recurrence/terms.h"

#define LANES 16
#define TILE 256
#define PADDED (TILE + 3 * LANES)
#define PROBE_UNIT 0x1p-80     /* 2^13 times the worst error of a coefficient, and 2^24 times the usual one */
#define CORRECTION_NOISE 0x1p40 /* c is rounded at 2^-53, which is 2^27 units; the same 2^13 on top */
#define TERM_TOLERANCE 2e-13
#define TERM_RANGE 0x1p450 /* Within these two ranges no product, nor its rounding error, leaves the doubles. */
#define COEFFICIENT_RANGE 0x1p250

typedef struct { vec re, im; } num;
typedef struct { double re[PADDED], im[PADDED]; } column;

/* Entry k is step k / lanes of lane k % lanes. y, c and e begin with the two terms of the state. */
typedef struct {
    column R, Q, P, R_lo, Q_lo, P_lo, inverse, a, b, y, c, e, residual;
    double noise[PADDED], error[PADDED];
} terms_tile;

/* Fixed at compile time in each copy of the loops. */
typedef struct { size_t lanes; int is_complex; } layout;

TT_INLINE num num_load(const column *from, size_t k, layout as)
{
    return (num){v_load(from->re + k), as.is_complex ? v_load(from->im + k) : v_set(0)};
}

TT_INLINE void num_store(column *to, size_t k, num x, layout as)
{
    v_store(to->re + k, x.re);
    if (as.is_complex) v_store(to->im + k, x.im);
}

TT_INLINE vec num_size(num x, layout as) { return as.is_complex ? v_max(v_abs(x.re), v_abs(x.im)) : v_abs(x.re); }

/* x y + z */
TT_INLINE num num_fma(num x, num y, num z, layout as)
{
    if (!as.is_complex) return (num){v_fma(x.re, y.re, z.re), z.im};
    return (num){v_fnma(x.im, y.im, v_fma(x.re, y.re, z.re)), v_fma(x.im, y.re, v_fma(x.re, y.im, z.im))};
}

TT_INLINE num num_mul(num x, num y, layout as)
{
    if (!as.is_complex) return (num){v_mul(x.re, y.re), x.im};
    return (num){v_fnma(x.im, y.im, v_mul(x.re, y.re)), v_fma(x.im, y.re, v_mul(x.re, y.im))};
}

/* In the serial loops a single lane is broadcast, and stored alone. */
TT_INLINE num serial_load(const column *from, size_t k, layout as)
{
    if (as.lanes > 1) return num_load(from, k, as);
    return (num){v_set(from->re[k]), as.is_complex ? v_set(from->im[k]) : v_set(0)};
}

TT_INLINE void serial_store(column *to, size_t k, num x, layout as)
{
    if (as.lanes > 1) {
        num_store(to, k, x, as);
        return;
    }
    to->re[k] = v_first(x.re);
    if (as.is_complex) to->im[k] = v_first(x.im);
}

/* The lanes of the tile that a vector at entry k marks. */
TT_INLINE unsigned lanes_of(unsigned marks, size_t k, layout as) { return as.lanes > 1 ? marks << k % LANES : marks != 0; }

/* Marks the sizes that are NaN, or neither zero nor within [1/range, range]. */
TT_INLINE unsigned outside(vec size, double range)
{
    vec nonzero = v_select(v_less_equal(size, v_set(0)), v_set(1), size);
    return VEC_ALL ^ (v_mask_bits(v_less_equal(size, v_set(range))) & v_mask_bits(v_less_equal(v_set(1 / range), nonzero)));
}

/* Lanes past the last, and steps past the last, repeat it. */
TT_INLINE void fill_part(double *hi, double *lo, const tt_wide *from, const tt_wide *factor, size_t step, size_t steps,
                         size_t lane, size_t lanes, layout as)
{
    const size_t across = as.lanes > 1 ? LANES : 1, down = as.lanes > 1 ? 1 : VEC_WIDTH;
    const ptrdiff_t stride = as.lanes > 1 ? from->column_step : from->row_step;
    for (size_t l = 0; l < across; l += VEC_WIDTH) {
        const size_t own = lane + (l < lanes ? l : lanes - 1), left = lane + lanes - own;
        const size_t width = left < VEC_WIDTH ? left : VEC_WIDTH;
        const wide by = factor->hi ? wide_load(factor, 0, own, width) : (wide){v_set(1), v_set(0), v_set(0)};
        for (size_t s = 0; s < steps; s += down) {
            size_t count = as.lanes > 1 ? width : steps - s < VEC_WIDTH ? steps - s : VEC_WIDTH;
            ptrdiff_t at = (ptrdiff_t)(step + s) * from->row_step + (ptrdiff_t)own * from->column_step;
            vec high = load_plane(from->hi, at, stride, count), low = load_plane(from->lo, at, stride, count);
            if (factor->hi) {
                vec head = v_mul(high, by.hi);
                low = v_fma(low, by.hi, v_fma(high, by.lo, v_product_error(high, by.hi, head)));
                /* A product that underflows must not pass as zero. */
                high = v_add(head, underflow_error(v_abs(head), v_min(v_abs(high), v_abs(by.hi))));
            }
            v_store(hi + s * across + l, high);
            v_store(lo + s * across + l, low);
        }
    }
}

TT_INLINE void fill(column *hi, column *lo, const tt_coefficient *from, size_t step, size_t steps, size_t lane,
                    size_t lanes, layout as)
{
    fill_part(hi->re, lo->re, &from->re, &from->factor, step, steps, lane, lanes, as);
    if (as.is_complex) fill_part(hi->im, lo->im, &from->im, &from->factor, step, steps, lane, lanes, as);
}

/* a = Q/R and b = -P/R. Returns the lanes that have a coefficient out of range. */
TT_INLINE unsigned divide_rows(terms_tile *t, size_t count, layout as)
{
    unsigned bad = 0;
    for (size_t k = 0; k < count; k += VEC_WIDTH) {
        num R = num_load(&t->R, k, as), Q = num_load(&t->Q, k, as), P = num_load(&t->P, k, as), inverse = R;
        if (as.is_complex) {
            vec scale = v_div(v_set(1), v_fma(R.re, R.re, v_mul(R.im, R.im)));
            inverse = (num){v_mul(R.re, scale), v_neg(v_mul(R.im, scale))};
        } else {
            inverse.re = v_div(v_set(1), R.re);
        }
        bad |= lanes_of(outside(num_size(R, as), COEFFICIENT_RANGE) | outside(num_size(Q, as), COEFFICIENT_RANGE) |
                        outside(num_size(P, as), COEFFICIENT_RANGE), k, as);
        num_store(&t->inverse, k, inverse, as);
        num_store(&t->a, k, num_mul(Q, inverse, as), as);
        num_store(&t->b, k, num_mul((num){v_neg(P.re), v_neg(P.im)}, inverse, as), as);
    }
    return bad;
}

TT_INLINE void run_terms(terms_tile *t, size_t count, layout as)
{
    const size_t L = as.lanes;
    for (size_t l = 0; l < L; l += VEC_WIDTH) {
        num older = serial_load(&t->y, l, as), y = serial_load(&t->y, L + l, as);
        for (size_t k = l; k < count; k += L) {
            num next = num_fma(serial_load(&t->a, k, as), y, num_mul(serial_load(&t->b, k, as), older, as), as);
            serial_store(&t->y, k + 2 * L, next, as);
            older = y;
            y = next;
        }
    }
}

/* The number of steps before a term of a live lane leaves its range. Lanes that cannot take one step are marked bad. */
TT_INLINE size_t steps_in_range(const terms_tile *t, size_t steps, unsigned *bad, layout as)
{
    const size_t L = as.lanes, end = (steps + 2) * L;
    for (size_t k = 0; k < end; k += VEC_WIDTH) {
        num y = num_load(&t->y, k, as);
        unsigned marks = outside(as.is_complex ? v_add(v_abs(y.re), v_abs(y.im)) : v_abs(y.re), TERM_RANGE);
        for (size_t at = k; marks && at < end; marks >>= 1, at++) {
            if (!(marks & 1) || (*bad >> at % L & 1)) continue;
            if (at / L > 2) return at / L - 2;
            *bad |= 1u << at % L;
        }
    }
    return steps;
}

typedef struct { vec sum, rest; } accumulator;

/* Adds (hi + lo) y, keeping every rounding error of hi y. */
TT_INLINE accumulator accumulate(accumulator total, vec hi, vec lo, vec y)
{
    vec product = v_mul(hi, y), sum = v_add(total.sum, product);
    vec lost = v_add(v_product_error(hi, y, product), v_sum_error(total.sum, product, sum));
    return (accumulator){sum, v_fma(lo, y, v_add(total.rest, lost))};
}

TT_INLINE void accumulate_num(accumulator total[2], const column *hi, const column *lo, size_t k, num y, layout as)
{
    num high = num_load(hi, k, as), low = num_load(lo, k, as);
    total[0] = accumulate(total[0], high.re, low.re, y.re);
    if (!as.is_complex) return;
    total[0] = accumulate(total[0], high.im, low.im, v_neg(y.im));
    total[1] = accumulate(accumulate(total[1], high.re, low.re, y.im), high.im, low.im, y.re);
}

TT_INLINE void find_residuals(terms_tile *t, size_t count, layout as)
{
    for (size_t k = 0; k < count; k += VEC_WIDTH) {
        num older = num_load(&t->y, k, as), y = num_load(&t->y, k + as.lanes, as);
        num next = num_load(&t->y, k + 2 * as.lanes, as);
        accumulator total[2] = {{v_set(0), v_set(0)}, {v_set(0), v_set(0)}};
        accumulate_num(total, &t->P, &t->P_lo, k, older, as);
        accumulate_num(total, &t->Q, &t->Q_lo, k, (num){v_neg(y.re), v_neg(y.im)}, as);
        accumulate_num(total, &t->R, &t->R_lo, k, next, as);
        num residual = {v_neg(v_add(total[0].sum, total[0].rest)), v_neg(v_add(total[1].sum, total[1].rest))};
        num_store(&t->residual, k, num_mul(residual, num_load(&t->inverse, k, as), as), as);
        v_store(t->noise + k, v_fma(num_size(num_load(&t->a, k, as), as), num_size(y, as),
                                    v_mul(num_size(num_load(&t->b, k, as), as), num_size(older, as))));
    }
}

/* A number of size 1 to 2 and either sign, which looks random and depends on the step alone. */
TT_INLINE double scatter(uint64_t step)
{
    uint64_t bits = (step + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits *= bits >> 32;
    return tt_from_bits((bits & UINT64_C(0x800fffffffffffff)) | UINT64_C(0x3ff0000000000000));
}

TT_INLINE void run_corrections(terms_tile *t, size_t count, uint64_t first_step, layout as)
{
    const size_t L = as.lanes;
    for (size_t l = 0; l < L; l += VEC_WIDTH) {
        num older_c = serial_load(&t->c, l, as), c = serial_load(&t->c, L + l, as);
        num older_e = serial_load(&t->e, l, as), e = serial_load(&t->e, L + l, as);
        uint64_t step = first_step;
        for (size_t k = l; k < count; k += L, step++) {
            num a = serial_load(&t->a, k, as), b = serial_load(&t->b, k, as);
            num next_c = num_fma(a, c, num_fma(b, older_c, serial_load(&t->residual, k, as), as), as);
            vec size = v_fma(v_set(CORRECTION_NOISE), num_size(next_c, as), L > 1 ? v_load(t->noise + k) : v_set(t->noise[k]));
            num noise = {v_mul(size, v_set(scatter(step))), as.is_complex ? v_mul(size, v_set(scatter(~step - 2))) : size};
            num next_e = num_fma(a, e, num_fma(b, older_e, noise, as), as);
            serial_store(&t->c, k + 2 * L, next_c, as);
            serial_store(&t->e, k + 2 * L, next_e, as);
            older_c = c, c = next_c;
            older_e = e, e = next_e;
        }
    }
}

TT_INLINE num corrected(const terms_tile *t, size_t k, layout as)
{
    num y = num_load(&t->y, k, as), c = num_load(&t->c, k, as);
    return (num){v_add(y.re, c.re), v_add(y.im, c.im)};
}

/* Puts the terms of rows [first, last) in t->residual and their errors in t->error. Returns the lanes in doubt. */
TT_INLINE unsigned judge(terms_tile *t, size_t first, size_t last, int strict, layout as)
{
    const size_t L = as.lanes, end = last * L;
    unsigned bad = 0;
    for (size_t k = first * L; k < end; k += VEC_WIDTH) {
        num value = corrected(t, k, as), e = num_load(&t->e, k, as);
        vec size = num_size(value, as), error = v_mul(v_set(PROBE_UNIT), as.is_complex ? v_add(v_abs(e.re), v_abs(e.im)) : v_abs(e.re));
        unsigned marks = VEC_ALL ^ v_mask_bits(v_less_equal(error, v_mul(v_set(TERM_TOLERANCE), size)));
        if (marks && !strict) {
            num before = corrected(t, k - L, as), after = corrected(t, k + L, as);
            vec neighbour = v_min(num_size(before, as), num_size(after, as));
            /* A complex sequence changes sign where it turns by more than a right angle. */
            vec alignment = v_fma(before.re, after.re, as.is_complex ? v_mul(before.im, after.im) : v_set(0));
            unsigned changes = v_mask_bits(v_less(alignment, v_set(0)));
            marks &= ~(changes & v_mask_bits(v_less_equal(error, v_mul(v_set(TERM_TOLERANCE), neighbour))));
        }
        if (end - k < VEC_WIDTH) marks &= (1u << (end - k)) - 1;
        bad |= lanes_of(marks, k, as);
        num_store(&t->residual, k, value, as);
        v_store(t->error + k, v_fma(v_set(as.is_complex ? 2 * ROUNDING : ROUNDING), size, error));
    }
    return bad;
}

static inline double times_power_of_two(double x, int64_t exponent)
{
    return ldexp(x, exponent > 4000 ? 4000 : exponent < -4000 ? -4000 : (int)exponent);
}

/* Writes what judge left in rows [first, last), from position at of each lane's output. */
TT_INLINE void write_rows(const tt_terms_job *job, const terms_tile *t, size_t first, size_t last, size_t at,
                          size_t lane, size_t lanes, layout as)
{
    const size_t L = as.lanes, parts = as.is_complex ? 2 : 1, rows = last - first;
    for (size_t l = 0; l < lanes; l++) {
        tt_terms_state *state = job->state + lane + l;
        const size_t start = (lane + l) * job->lane_step + at;
        const double *re = t->residual.re + first * L + l, *im = t->residual.im + first * L + l;
        const double *error = t->error + first * L + l;
        const int64_t exponent = job->exponent ? 0 : state->exponent;
        double *value = job->value + start * parts;
        if (exponent > -400 && exponent < 400) {
            const double scale = tt_from_bits((uint64_t)(1023 + exponent) << 52);
            for (size_t r = 0; r < rows; r++) {
                value[r * parts] = re[r * L] * scale;
                if (as.is_complex) value[2 * r + 1] = im[r * L] * scale;
            }
            for (size_t r = 0; job->error && r < rows; r++) job->error[start + r] = error[r * L] * scale;
            for (size_t r = 0; job->exponent && r < rows; r++) job->exponent[start + r] = state->exponent;
            continue;
        }
        for (size_t r = 0; r < rows; r++) {
            const double size = as.is_complex ? fmax(fabs(re[r * L]), fabs(im[r * L])) : fabs(re[r * L]);
            const double scaled = times_power_of_two(size, exponent);
            const int lost = size != 0 && !(scaled >= 0x1p-1022 && scaled < INFINITY);
            value[r * parts] = times_power_of_two(re[r * L], exponent);
            if (as.is_complex) value[2 * r + 1] = times_power_of_two(im[r * L], exponent);
            if (lost) state->flags |= TT_TERMS_OUT_OF_RANGE;
            if (job->error) job->error[start + r] = times_power_of_two(error[r * L], exponent) + (!lost ? 0 : scaled > 1 ? scaled : 0x1p-1074);
        }
    }
}

/* Scales the two terms of each lane to about 1, if they have drifted from it. That is exact. */
TT_INLINE void rescale(terms_tile *t, tt_terms_state *state, size_t lanes, unsigned bad, layout as)
{
    const size_t L = as.lanes;
    column *const sequences[3] = {&t->y, &t->c, &t->e};
    unsigned drifted = 0;
    for (size_t l = 0; l < L; l += VEC_WIDTH) {
        vec size = v_max(num_size(serial_load(&t->y, l, as), as), num_size(serial_load(&t->y, L + l, as), as));
        drifted |= lanes_of(outside(size, 0x1p60), l, as);
    }
    for (size_t l = 0; (drifted & ~bad) >> l; l++) {
        double size = fmax(fabs(t->y.re[l]), fabs(t->y.re[L + l])), scale;
        int exponent;
        if (!((drifted & ~bad) >> l & 1)) continue;
        if (as.is_complex) size = fmax(size, fmax(fabs(t->y.im[l]), fabs(t->y.im[L + l])));
        if (!(size > 0x1p-960 && size < 0x1p1000)) continue;
        frexp(size, &exponent);
        scale = tt_from_bits((uint64_t)(1023 - exponent) << 52);
        if (l < lanes) state[l].exponent += exponent;
        for (size_t k = l; k < 2 * L; k += L) {
            /* A term that the scaling would flush to zero is made NaN, which puts its lane in doubt. */
            double own = fabs(t->y.re[k]) + (as.is_complex ? fabs(t->y.im[k]) : 0);
            if (own != 0 && own * scale == 0) t->y.re[k] = NAN;
            for (int s = 0; s < 3; s++) sequences[s]->re[k] *= scale, sequences[s]->im[k] *= scale;
        }
    }
}

/* Advances lanes [lane, lane + lanes) by all the steps of the job. */
TT_INLINE void advance_lanes(const tt_terms_job *job, terms_tile *t, size_t lane, size_t lanes, layout as)
{
    const size_t L = as.lanes;
    tt_terms_state *state = job->state + lane;
    column *const sequences[3] = {&t->y, &t->c, &t->e};
    const unsigned all = (1u << L) - 1;
    unsigned bad = all << lanes & all;
    size_t limit = TILE / L;
    for (size_t l = 0; l < L; l++) {
        const tt_terms_state *from = state + (l < lanes ? l : lanes - 1);
        if (from->flags & TT_TERMS_DOUBTFUL) bad |= 1u << l;
        for (size_t row = 0, k = l; row < 2; row++, k += L) {
            t->y.re[k] = from->term[row][0], t->y.im[k] = from->term[row][1];
            t->c.re[k] = from->correction[row][0], t->c.im[k] = from->correction[row][1];
            t->e.re[k] = from->probe[row][0], t->e.im[k] = from->probe[row][1];
        }
    }
    for (size_t step = 0; step < job->steps && bad != all;) {
        size_t planned = job->steps - step < limit ? job->steps - step : limit, steps;
        rescale(t, state, lanes, bad, as);
        fill(&t->R, &t->R_lo, &job->R, step, planned, lane, lanes, as);
        fill(&t->Q, &t->Q_lo, &job->Q, step, planned, lane, lanes, as);
        fill(&t->P, &t->P_lo, &job->P, step, planned, lane, lanes, as);
        bad |= divide_rows(t, planned * L, as);
        run_terms(t, planned * L, as);
        steps = steps_in_range(t, planned, &bad, as);
        limit = steps < planned ? steps : limit + 1 + limit / 8 < TILE / L ? limit + 1 + limit / 8 : TILE / L;
        find_residuals(t, steps * L, as);
        run_corrections(t, steps * L, job->first_step + step, as);
        if (!job->only_last) {
            bad |= judge(t, 1, steps + 1, job->strict, as);
            write_rows(job, t, 1, steps + 1, step, lane, lanes, as);
        }
        for (int s = 0; s < 3; s++) {
            memmove(sequences[s]->re, sequences[s]->re + steps * L, 2 * L * sizeof(double));
            if (as.is_complex) memmove(sequences[s]->im, sequences[s]->im + steps * L, 2 * L * sizeof(double));
        }
        step += steps;
    }
    if (job->is_last) {
        bad |= judge(t, 1, 2, 1, as);
        write_rows(job, t, 1, 2, job->only_last ? 0 : job->steps, lane, lanes, as);
    }
    for (size_t l = 0; l < lanes; l++) {
        if (bad >> l & 1) state[l].flags = TT_TERMS_DOUBTFUL;
        for (size_t row = 0, k = l; row < 2; row++, k += L) {
            state[l].term[row][0] = t->y.re[k], state[l].term[row][1] = t->y.im[k];
            state[l].correction[row][0] = t->c.re[k], state[l].correction[row][1] = t->c.im[k];
            state[l].probe[row][0] = t->e.re[k], state[l].probe[row][1] = t->e.im[k];
        }
    }
}

static tt_status advance_terms(const tt_terms_job *job)
{
    /* Zeroed, because vectors read a little past the last step; aligned by hand, as MSVC has no aligned_alloc. */
    char *memory = calloc(1, sizeof(terms_tile) + 64);
    terms_tile *tile;
    if (!memory) return TT_NO_MEMORY;
    tile = (terms_tile *)(void *)(memory + (64 - (uintptr_t)memory % 64));
    for (size_t lane = 0, lanes; lane < job->lanes; lane += lanes) {
        lanes = job->lanes - lane < LANES / 2 ? 1 : job->lanes - lane < LANES ? job->lanes - lane : LANES;
        if (lanes == 1 && job->is_complex) advance_lanes(job, tile, lane, 1, (layout){1, 1});
        else if (lanes == 1) advance_lanes(job, tile, lane, 1, (layout){1, 0});
        else if (job->is_complex) advance_lanes(job, tile, lane, lanes, (layout){LANES, 1});
        else advance_lanes(job, tile, lane, lanes, (layout){LANES, 0});
    }
    free(memory);
    return TT_OK;
}
