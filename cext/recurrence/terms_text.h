/* The compensated recurrence, a tile of steps at a time: keeping its terms in range, and carrying them on. */
#include "recurrence/steps_text.h"

/* The number of steps before a term of a live lane leaves its range. Lanes that cannot take one step are marked bad. */
TT_INLINE size_t steps_in_range(const terms_tile *t, size_t steps, unsigned *bad, layout as)
{
    const size_t L = as.lanes, end = (steps + 2) * L;
    extent met = {v_set(1), v_set(1)};
    size_t k = 0;
    for (; k + VEC_WIDTH <= end; k += VEC_WIDTH) {
        vec size = num_size(num_load(&t->y, k, as), as);
        met = (extent){v_max(size, met.largest), least_nonzero(size, met.smallest)};
    }
    for (k = beyond(met, TERM_RANGE) ? 0 : k; k < end; k += VEC_WIDTH) {
        unsigned marks = outside(num_size(num_load(&t->y, k, as), as), TERM_RANGE);
        for (size_t at = k; marks && at < end; marks >>= 1, at++) {
            if (!(marks & 1) || (*bad >> at % L & 1)) continue;
            if (at / L > 2) return at / L - 2;
            *bad |= 1u << at % L;
        }
    }
    return steps;
}

/* Moves rows steps and steps + 1 to the top, and folds c into y, so that c stays too small for its rounding to count.
 */
TT_INLINE void carry(double *y, double *c, double *e, size_t steps, layout as)
{
    const size_t from = steps * as.lanes;
    for (size_t k = 0; k < 2 * as.lanes; k += as.lanes > 1 ? VEC_WIDTH : 1) {
        const size_t count = as.lanes > 1 ? VEC_WIDTH : 1;
        vec term = v_load(y + from + k), correction = v_load(c + from + k), sum = v_add(term, correction);
        store_plane(y + k, sum, count);
        store_plane(c + k, v_sum_error(term, correction, sum), count);
        store_plane(e + k, v_load(e + from + k), count);
    }
}

/* Scales the two terms of each lane to about 1, if they have drifted from it. That is exact. */
TT_INLINE void rescale(terms_tile *t, tt_terms_state *state, unsigned bad, layout as)
{
    const size_t L = as.lanes;
    column *const sequences[3] = {&t->y, &t->c, &t->e};
    unsigned drifted = 0;
    for (size_t l = 0; l < L; l += VEC_WIDTH) {
        vec size = v_max(num_size(num_load(&t->y, l, as), as), num_size(num_load(&t->y, L + l, as), as));
        drifted |= outside(size, 0x1p60) << l;
    }
    drifted &= ~bad & ((1u << L) - 1);
    for (size_t l = 0; drifted >> l; l++) {
        double size = fmax(fabs(t->y.re[l]), fabs(t->y.re[L + l])), scale;
        int exponent;
        if (!(drifted >> l & 1)) continue;
        if (as.is_complex) size = fmax(size, fmax(fabs(t->y.im[l]), fabs(t->y.im[L + l])));
        if (!(size > 0x1p-960 && size < 0x1p1000)) continue;
        frexp(size, &exponent);
        scale = tt_from_bits((uint64_t)(1023 - exponent) << 52);
        state[l].exponent += exponent;
        for (size_t k = l; k < 2 * L; k += L) {
            /* A term that the scaling would flush to zero is made NaN, which puts its lane in doubt. */
            double own = fabs(t->y.re[k]) + (as.is_complex ? fabs(t->y.im[k]) : 0);
            if (own != 0 && own * scale == 0) t->y.re[k] = NAN;
            for (int s = 0; s < 3; s++) sequences[s]->re[k] *= scale, sequences[s]->im[k] *= scale;
        }
    }
}

/* What steps_in_range, judge and write_rows do for a real single lane, in one pass, if nothing in it needs care. */
TT_INLINE int finish_at_once(const tt_terms_job *job, const terms_tile *t, size_t first, size_t steps, size_t lane)
{
    const int64_t exponent = job->state[lane].exponent;
    if (job->only_last || job->error || job->exponent || steps % VEC_WIDTH || exponent < -400 || exponent > 400)
        return 0;
    const vec scale = v_set(tt_from_bits((uint64_t)(1023 + exponent) << 52));
    double *value = job->value + lane * job->lane_step + first;
    const vec first_size = v_set(fabs(t->y.re[0])), last_size = v_set(fabs(t->y.re[steps + 1]));
    extent met = {v_max(first_size, last_size), least_nonzero(first_size, least_nonzero(last_size, v_set(1)))};
    vec slack = v_set(0);
    for (size_t k = 0; k < steps; k += VEC_WIDTH) {
        const vec y = v_load(t->y.re + k + 1), term = v_add(y, v_load(t->c.re + k + 1));
        met = (extent){v_max(v_abs(y), met.largest), least_nonzero(v_abs(y), met.smallest)};
        /* Gathers sign bits. A NaN reaches the last term, where judge finds it. */
        slack = v_or(slack, v_fnma(v_set(PROBE_UNIT / TERM_TOLERANCE), v_abs(v_load(t->e.re + k + 1)), v_abs(term)));
        v_store(value + k, v_mul(term, scale));
    }
    slack = v_or(v_and(slack, v_set(-0.0)), v_set(1));
    return !beyond(met, TERM_RANGE) && !v_mask_bits(v_less(slack, v_set(0)));
}

static int by_lane(const tt_coefficient *table) { return table->re.column_step || table->im.column_step; }

/* Advances the lanes of one tile by all the steps of the job. */
TT_INLINE void advance_lanes(const tt_terms_job *job, terms_tile *t, size_t lane, layout as)
{
    const size_t L = as.lanes;
    const unsigned all = (1u << L) - 1, judged = job->strict < 0 ? 0 : all;
    tt_terms_state *state = job->state + lane;
    const int is_dense = by_lane(&job->R) || by_lane(&job->Q) || by_lane(&job->P);
    unsigned bad = 0;
    const size_t longest = L > 1 ? TILE / L : TILE / 2;
    size_t limit = longest;
    for (size_t l = 0; l < L; l++) {
        if (state[l].flags & TT_TERMS_DOUBTFUL) bad |= 1u << l;
        for (size_t row = 0, k = l; row < 2; row++, k += L) {
            t->y.re[k] = state[l].term[row][0], t->y.im[k] = state[l].term[row][1];
            t->c.re[k] = state[l].correction[row][0], t->c.im[k] = state[l].correction[row][1];
            t->e.re[k] = state[l].probe[row][0], t->e.im[k] = state[l].probe[row][1];
        }
    }
    bad |= divide_factors(job, t, lane, as);
    for (size_t step = 0; step < job->steps && bad != all;) {
        size_t planned = job->steps - step < limit ? job->steps - step : limit, steps;
        rescale(t, state, bad, as);
        if (L == 1) bad |= run_single(job, t, step, planned, lane, as);
        else if (is_dense) bad |= run_lanes(job, t, step, planned, lane, DENSE, as);
        else if (job->R.factor.hi || job->P.factor.hi) bad |= run_lanes(job, t, step, planned, lane, BY_A_AND_B, as);
        else bad |= run_lanes(job, t, step, planned, lane, BY_A, as);
        const int finished = L == 1 && !as.is_complex && finish_at_once(job, t, step, planned, lane);
        steps = finished ? planned : steps_in_range(t, planned, &bad, as);
        limit = steps < planned ? steps : limit + 1 + limit / 8 < longest ? limit + 1 + limit / 8 : longest;
        if (!job->only_last && !finished) {
            bad |= judged & judge(t, 1, steps + 1, job->strict, job->error != NULL, as);
            write_rows(job, t, 1, steps + 1, step, lane, as);
        }
        carry(t->y.re, t->c.re, t->e.re, steps, as);
        if (as.is_complex) carry(t->y.im, t->c.im, t->e.im, steps, as);
        step += steps;
    }
    if (job->is_last) {
        bad |= judged & judge(t, 1, 2, 1, 1, as);
        write_rows(job, t, 1, 2, job->only_last ? 0 : job->steps, lane, as);
    }
    for (size_t l = 0; l < L; l++) {
        if (bad >> l & 1) state[l].flags = TT_TERMS_DOUBTFUL;
        for (size_t row = 0, k = l; row < 2; row++, k += L) {
            state[l].term[row][0] = t->y.re[k], state[l].term[row][1] = t->y.im[k];
            state[l].correction[row][0] = t->c.re[k], state[l].correction[row][1] = t->c.im[k];
            state[l].probe[row][0] = t->e.re[k], state[l].probe[row][1] = t->e.im[k];
        }
    }
}

static tt_status advance_terms(const tt_terms_job *given)
{
    const tt_terms_job job = *given; /* A copy, which the compiler knows that no store changes. */
    /* Aligned by hand, as MSVC has no aligned_alloc. */
    char *memory = malloc(sizeof(terms_tile) + 64);
    terms_tile *tile;
    size_t lane = 0;
    if (!memory) return TT_NO_MEMORY;
    tile = (terms_tile *)(void *)(memory + (64 - (uintptr_t)memory % 64));
    memset(tile, 0, offsetof(terms_tile, spare)); /* Vectors read a little past the last step. */
    for (size_t k = 0; k < PADDED; k++) tile->scatter[k] = scatter(k);
    for (; lane + LANES <= job.lanes; lane += LANES) {
        if (job.is_complex) advance_lanes(&job, tile, lane, (layout){LANES, 1});
        else advance_lanes(&job, tile, lane, (layout){LANES, 0});
    }
    for (; lane < job.lanes; lane++) {
        if (job.is_complex) advance_lanes(&job, tile, lane, (layout){1, 1});
        else advance_lanes(&job, tile, lane, (layout){1, 0});
    }
    free(memory);
    return TT_OK;
}
