/* Sturm counts in double-double close each bracket to two adjacent doubles. Newton's method only picks the points. */
#include "tridiagonal/levels.h"

#define LEVEL_LARGEST 0x1p300 /* With this and the next, no quotient b / pivot overflows. */
#define LEVEL_TINY 0x1p-600

enum { LEVEL_ROW = 4 * VEC_WIDTH }; /* A row of the work space holds the high and low parts of Q, then of b. */

typedef struct {
    double low, high;           /* The eigenvalue lies in [low, high). */
    double low_step, high_step; /* Newton's estimates of the distances from there. */
    double last_step;
    int is_closed;
} level_bracket;

TT_INLINE vec level_gather(const tt_plane *plane, int64_t row, const int64_t *matrices)
{
    const double *at = plane->at + row * plane->row_step;
    if (!plane->matrix_step) return v_set(*at);
    double entries[VEC_WIDTH];
    for (int k = 0; k < VEC_WIDTH; k++) entries[k] = at[matrices[k] * plane->matrix_step];
    return v_load(entries);
}

/* Fill in Q or b, and return the largest term that outweighs its own sum, whose error does not shrink with that sum. */
static vec level_fill(double *work, int64_t rows, const tt_plane *planes, const int64_t *matrices)
{
    const vec factor = level_gather(planes + 4, 0, matrices), factor_lo = level_gather(planes + 5, 0, matrices);
    vec cancelled = v_set(0);
    for (int64_t j = 0; j < rows; j++) {
        const vec base = level_gather(planes, j, matrices), by_row = v_set(planes[2].at[j * planes[2].row_step]);
        const vec term = v_mul(by_row, factor), head = v_add(base, term);
        vec tail = v_fma(by_row, factor_lo, v_product_error(by_row, factor, term));
        tail = v_fma(v_set(planes[3].at[j * planes[3].row_step]), factor, tail);
        tail = v_add(tail, v_add(level_gather(planes + 1, j, matrices), v_sum_error(base, term, head)));
        const vec sum = v_add(head, tail);
        v_store(work + j * LEVEL_ROW, sum);
        v_store(work + j * LEVEL_ROW + VEC_WIDTH, v_sum_error(head, tail, sum));
        cancelled =
            v_select(v_less(v_add(v_abs(sum), v_abs(sum)), v_abs(term)), v_max(cancelled, v_abs(term)), cancelled);
    }
    return cancelled;
}

/* The pivots of T - x: how many are negative, and p'(x) / p(x). With `lowered`, the last row takes the whole tail. */
static void level_sweep(const double *work, int64_t last, int lowered, const double *points, double *counts,
                        double *slopes)
{
    const vec zero = v_set(0), one = v_set(1), minus_x = v_neg(v_load(points));
    vec count = zero, slope = zero, derivative = v_set(-1), share = zero, share_lo = zero;
    for (int64_t j = 0; j <= last; j++) {
        const double *row = work + j * LEVEL_ROW;
        const vec Q = v_load(row), b = v_load(row + 2 * VEC_WIDTH);
        if (lowered && j == last)
            share = v_add(share, v_div(v_add(b, b), v_max(v_add(v_load(row + LEVEL_ROW), minus_x), v_set(LEVEL_TINY))));
        const vec shifted = v_add(Q, minus_x), head = v_sub(shifted, share);
        const vec small = v_add(v_sum_error(Q, minus_x, shifted), v_load(row + VEC_WIDTH));
        const vec tail = v_sub(v_add(small, v_sum_error(shifted, v_neg(share), head)), share_lo);
        const vec sum = v_add(head, tail), pivot_lo = v_sum_error(head, tail, sum);
        const vmask is_negative = v_less(sum, zero);
        const vec pivot = v_select(is_negative, v_min(sum, v_set(-LEVEL_TINY)), v_max(sum, v_set(LEVEL_TINY)));
        const vec inverse = v_div(one, pivot), term = v_mul(derivative, inverse);
        share = v_mul(b, inverse);
        const vec back = v_mul(share, pivot), rest = v_sub(v_sub(b, back), v_product_error(share, pivot, back));
        share_lo = v_mul(v_add(rest, v_fnma(share, pivot_lo, v_load(row + 3 * VEC_WIDTH))), inverse);
        count = v_add(count, v_select(is_negative, one, zero));
        slope = v_add(slope, term);
        derivative = v_fma(share, term, v_set(-1));
    }
    v_store(counts, count);
    v_store(slopes, slope);
}

/* Gershgorin's bounds: below for all rows, above for the first index + 1, which is enough by interlacing.
 * Rounding the entries moves an eigenvalue by a part of itself, and of the scale: the largest row sum where the
 * diagonal does not outweigh the rest twice over. The scale is NaN if an entry is out of range. */
static void level_bounds(const double *work, int64_t last, const double *indices, vec scale, double *lows,
                         double *highs, double *scales)
{
    const vec zero = v_set(0), index = v_load(indices);
    vec low = v_set(INFINITY), high = v_set(-INFINITY), before = zero, total = zero;
    for (int64_t j = 0; j <= last + 1; j++) {
        const vec Q = v_load(work + j * LEVEL_ROW), b = v_load(work + j * LEVEL_ROW + 2 * VEC_WIDTH);
        const vec after = v_sqrt(b), radius = v_add(before, after), size = v_add(v_abs(Q), radius);
        const vec reach = v_fma(size, v_set(0x1p-48), v_add(radius, v_set(LEVEL_TINY)));
        low = v_min(low, v_sub(Q, reach));
        high = v_select(v_less_equal(v_set((double)j), index), v_max(high, v_add(Q, reach)), high);
        scale = v_select(v_less(v_abs(Q), v_add(radius, radius)), v_max(scale, size), scale);
        total = v_add(total, v_add(size, b));
        before = after;
    }
    v_store(lows, low);
    v_store(highs, high);
    v_store(scales, v_select(v_less(total, v_set(LEVEL_LARGEST)), v_max(scale, v_neg(low)), v_set(NAN)));
}

/* The doubles in their order, as integers. */
TT_INLINE int64_t level_rank(double x) { return (x < 0 ? -1 : 1) * (int64_t)tt_to_bits(fabs(x)); }
TT_INLINE double level_of_rank(int64_t rank)
{
    return rank < 0 ? -tt_from_bits((uint64_t)-rank) : tt_from_bits((uint64_t)rank);
}

/* Take in the sample at x, where `excess` is the count less the index, and return the next point. */
TT_INLINE double level_next(level_bracket *bracket, double x, double excess, double slope, int round)
{
    const int is_below = excess <= 0;
    const double step = slope == slope ? -1 / slope : 0, size = fabs(step);
    if (is_below) bracket->low = x, bracket->low_step = size;
    else bracket->high = x, bracket->high_step = size;
    const double low = bracket->low, high = bracket->high;
    bracket->is_closed = level_rank(low) + 1 >= level_rank(high) || high - low <= 4 * LEVEL_TINY;
    if (bracket->is_closed) return x;
    if (round < 96 && (excess == 0 || excess == 1) && size < 0.5 * bracket->last_step) {
        double next = x + step;
        if (size < 2 * LEVEL_TINY) next = x + (is_below ? 2 : -2) * LEVEL_TINY;
        if (next == x) next = level_of_rank(level_rank(x) + (is_below ? 1 : -1));
        if (fabs(next) < 0x1p-40 * fabs(x) && low < 0 && 0 < high) next = 0;
        if (low < next && next < high) {
            bracket->last_step = size;
            return next;
        }
    }
    bracket->last_step = INFINITY;
    if (round < 32) return low + 0.5 * (high - low);
    if (low < 0 && 0 < high) return 0;
    return level_of_rank(level_rank(low) + (level_rank(high) - level_rank(low)) / 2);
}

/* Solve the matrices in the work space. x comes as a guess, and goes as the result. */
static tt_status level_solve(const double *work, int64_t last, const double *indices, vec scale, double *x,
                             double *errors, const tt_monitor *monitor)
{
    double lows[VEC_WIDTH], highs[VEC_WIDTH], scales[VEC_WIDTH], counts[VEC_WIDTH], slopes[VEC_WIDTH];
    level_bracket brackets[VEC_WIDTH];
    level_bounds(work, last, indices, scale, lows, highs, scales);
    for (int k = 0; k < VEC_WIDTH; k++) {
        brackets[k] = (level_bracket){lows[k], highs[k], INFINITY, INFINITY, INFINITY, scales[k] != scales[k]};
        if (!(lows[k] < x[k] && x[k] < highs[k])) x[k] = lows[k] + 0.5 * (highs[k] - lows[k]);
    }
    for (int round = 0, open = 1; open; round++) {
        if (last > 20000 && tt_should_stop(monitor)) return TT_STOPPED;
        level_sweep(work, last, 0, x, counts, slopes);
        open = 0;
        for (int k = 0; k < VEC_WIDTH; k++) {
            if (!brackets[k].is_closed) x[k] = level_next(&brackets[k], x[k], counts[k] - indices[k], slopes[k], round);
            open |= !brackets[k].is_closed;
        }
    }
    for (int k = 0; k < VEC_WIDTH; k++) {
        const level_bracket *bracket = &brackets[k];
        x[k] = bracket->high_step < bracket->low_step ? bracket->high : bracket->low;
        if (fabs(x[k]) <= 4 * LEVEL_TINY) x[k] = 0;
        errors[k] = 0x1p-52 * fabs(x[k]) + 0x1p-88 * scales[k] + 8 * LEVEL_TINY;
        lows[k] = x[k] - errors[k];
    }
    /* The infinite matrix has no more eigenvalues below a point than the cut one with its last row lowered. */
    level_sweep(work, last, 1, lows, counts, slopes);
    for (int k = 0; k < VEC_WIDTH; k++) {
        const int is_settled = counts[k] <= indices[k] && work[(last + 1) * LEVEL_ROW + k] > x[k];
        if (!is_settled && scales[k] == scales[k]) errors[k] = INFINITY;
    }
    return TT_OK;
}

static tt_status levels(const tt_levels_job *job, const tt_monitor *monitor)
{
    const int64_t rows = job->last + 2, total = job->matrices * job->count;
    double *work = malloc((size_t)rows * LEVEL_ROW * sizeof *work);
    if (!work) return TT_NO_MEMORY;
    double indices[VEC_WIDTH], x[VEC_WIDTH], errors[VEC_WIDTH], older[VEC_WIDTH], oldest[VEC_WIDTH];
    int64_t matrices[VEC_WIDTH], places[VEC_WIDTH], matrix = 0, wanted = 0, unwatched = 0;
    for (int k = 0; k < VEC_WIDTH; k++) x[k] = older[k] = oldest[k] = NAN;
    vec scale = v_set(0);
    tt_status status = TT_OK;
    /* In a sweep over a parameter, a parabola through a lane's last three results is a good guess at its next. */
    for (int64_t first = 0; first < total && status == TT_OK; first += VEC_WIDTH) {
        for (int k = 0; k < VEC_WIDTH; k++) {
            indices[k] = (double)job->indices[wanted];
            places[k] = matrix * job->count + wanted;
            matrices[k] = matrix;
            const double guess = 3 * (x[k] - older[k]) + oldest[k];
            oldest[k] = older[k], older[k] = x[k];
            if (guess == guess) x[k] = guess;
            if (first + k + 1 < total && ++matrix == job->matrices) matrix = 0, wanted++;
        }
        if (!first || job->matrices > 1) {
            scale = level_fill(work, rows, job->planes[0], matrices);
            level_fill(work + 2 * VEC_WIDTH, rows, job->planes[1], matrices);
        }
        status = level_solve(work, job->last, indices, scale, x, errors, monitor);
        for (int k = 0; k < VEC_WIDTH && first + k < total && status == TT_OK; k++)
            job->values[places[k]] = x[k], job->errors[places[k]] = errors[k];
        if ((unwatched += rows) > 50000) {
            unwatched = 0;
            if (tt_should_stop(monitor)) status = TT_STOPPED;
        }
    }
    free(work);
    return status;
}
