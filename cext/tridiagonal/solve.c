/* Eigenvalues by index. Each round samples every unsolved bracket, and splits it where the counts differ. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "tridiagonal/bracket.h"
#include "tridiagonal/sample.h"

#define MOST_POINTS TT_MAX_SWEEP_LANES /* in one bracket in one round */
#define PATIENCE 8 /* From this age every other round cuts evenly, so the search ends whatever the fits do. */

typedef struct {
    tt_sampler sampler;
    const int64_t *indices;
    double *values;
    tt_bracket *list, *next;
    int64_t length, list_room, next_room;
    tt_sample *samples, **queue; /* The queue has the samples that need a count first. */
    int64_t sample_room, queue_room, sampled;
} search;

/* Returns NULL, with the memory freed, on failure. */
static void *reserve(void *memory, int64_t *room, int64_t needed, size_t size)
{
    if (needed <= *room) return memory;
    void *larger = realloc(memory, (size_t)(needed + needed / 8) * size);
    if (!larger) free(memory);
    *room = needed + needed / 8;
    return larger;
}

static double clamp(double x, double low, double high) { return x > low ? (x < high ? x : high) : low; }
static int is_wide(const tt_bracket *b) { return b->high.x / 4 > b->low.x; }

static void finish(search *s, tt_bracket *b, double x)
{
    const tt_blocks *matrix = s->sampler.matrix;
    b->guess = x = clamp(x, b->low.x, b->high.x);
    double value = x < TT_SMALLEST_EIGENVALUE * matrix->dither ? 0 : x / matrix->dither + matrix->origin;
    if (b->high.x == DBL_MAX && x > DBL_MAX * (1 - 8 * DBL_EPSILON)) value = INFINITY;
    if (matrix->power) value = ldexp(value, matrix->power);
    while (b->first < b->last) s->values[b->first++] = value;
}

/* Put points evenly in the bracket: evenly in their logarithms if it is wide. */
static void cut_evenly(tt_bracket *b, int points, tt_sample *out)
{
    double low = b->low.x, width = b->high.x - low, share = 1.0 / (points + 1), previous = low;
    double start = is_wide(b) ? log(low) : 0, span = is_wide(b) ? log(b->high.x) - start : 0;
    for (int k = 1; k <= points; k++) {
        double x = span > 0 ? exp(start + span * (k * share)) : low + width * (k * share);
        if (x > previous && x < b->high.x) out[b->points++].x = previous = x;
    }
    b->step = INFINITY;
}

/* Solve list[i], or choose its next points. */
static void plan(search *s, int64_t i, int spare, tt_sample *out)
{
    tt_bracket *b = &s->list[i];
    int64_t m = tt_multiplicity(b), wanted = b->last - b->first;
    double low = b->low.x, high = b->high.x, width = high - low, least = DBL_EPSILON * high;
    if (high <= TT_SMALLEST_EIGENVALUE / 2) {
        finish(s, b, low);
        return;
    }
    int narrow = width <= 3 * least, crowded = m > 2 && b->age == 0 && !b->hinted;
    int impatient = b->age >= PATIENCE && b->age % 2, even = !narrow && (is_wide(b) || crowded || impatient);
    double x = b->hinted ? b->guess : even ? NAN : tt_fit_centre(s->list, s->length, i);
    if (m == 1 && !b->hinted && tt_has_converged(s->list, s->length, i, &x)) {
        finish(s, b, x);
        return;
    }
    int inside = x > low - 4 * least && x < high + 4 * least;
    if (narrow) {
        finish(s, b, inside ? x : low + width / 2);
        return;
    }
    double step = fabs(x - b->near.x);
    if (!even && !(inside && step < b->step / 2) && b->step < width / 16 && b->age < PATIENCE) {
        /* The fit has stalled beside one end. Move away from that end by a geometric mean. */
        step = sqrt(b->step) * sqrt(width);
        x = b->near.x == low ? low + step : high - step;
    } else if (!inside || !(step < b->step)) {
        double share = crowded ? (double)wanted * (double)wanted / (double)m : 1;
        cut_evenly(b, (int)clamp(share, spare, is_wide(b) ? s->sampler.kernel->sweep_lanes : MOST_POINTS), out);
        return;
    }
    b->guess = out[b->points++].x = clamp(x, low + least, high - least);
    b->step = clamp(step, least, INFINITY);
}

/* With one eigenvalue in the bracket, and the others well beyond rounding error, the sign of p gives the count. */
static int needs_count(const search *s, int64_t i, double x)
{
    return tt_multiplicity(&s->list[i]) > 1 || (i > 0 && x - s->list[i - 1].high.x < 1e-7 * x) ||
           (i + 1 < s->length && s->list[i + 1].low.x - x < 1e-7 * x);
}

static tt_status sample_round(search *s)
{
    int64_t active = 0, counted = 0;
    for (int64_t i = 0; i < s->length; i++) active += s->list[i].first < s->list[i].last;
    int spare = active ? (int)clamp((double)(s->sampler.kernel->sweep_lanes / active), 1, MOST_POINTS) : 1;
    s->sampled = 0;
    for (int64_t i = 0; i < s->length; i++) {
        s->list[i].points = 0;
        if (s->list[i].first == s->list[i].last) continue;
        s->samples = reserve(s->samples, &s->sample_room, s->sampled + MOST_POINTS, sizeof *s->samples);
        if (!s->samples) return TT_NO_MEMORY;
        plan(s, i, spare, s->samples + s->sampled);
        s->sampled += s->list[i].points;
    }
    s->queue = reserve(s->queue, &s->queue_room, s->sampled + 1, sizeof *s->queue);
    if (!s->queue) return TT_NO_MEMORY;
    tt_sample *sample = s->samples;
    for (int64_t i = 0, back = s->sampled; i < s->length; i++)
        for (int k = 0; k < s->list[i].points; k++, sample++)
            s->queue[needs_count(s, i, sample->x) ? counted++ : --back] = sample;
    return tt_take_samples(&s->sampler, s->queue, s->sampled, counted);
}

/* Write the parts of list[i] that hold eigenvalues to out, and return their number. */
static int split(const search *s, int64_t i, tt_sample *samples, tt_bracket *out)
{
    const tt_bracket *b = &s->list[i];
    const tt_sample *ends[MOST_POINTS + 2] = {&b->low};
    int parts = 0, points = b->points;
    for (int k = 0; k < points; k++) {
        int64_t count = samples[k].count, before = ends[k]->count;
        if (!needs_count(s, i, samples[k].x)) count = b->low.count + ((count ^ b->low.count) & 1);
        /* Rounding can put the counts of very close points out of order. */
        samples[k].count = count < before ? before : count > b->high.count ? b->high.count : count;
        ends[k + 1] = &samples[k];
    }
    ends[points + 1] = &b->high;

    int64_t position = b->first;
    int fitted = b->step < INFINITY;
    for (int k = 0; k <= points; k++) {
        const tt_sample *low = ends[k], *high = ends[k + 1];
        if (low->count == high->count) continue;
        tt_bracket *part = &out[parts++];
        double width = high->x - low->x;
        part->low = *low;
        part->high = *high;
        int from_low = k == points || (k > 0 && fabs(low->slope) > fabs(high->slope));
        const tt_sample *near = from_low ? low : high, *far = from_low ? high : low;
        const tt_sample *outer = from_low ? ends[k - 1] : ends[k + 2];
        if (outer->count == near->count && outer->size > 0 &&
            (!(far->size > 0) || (fitted && fabs(outer->x - near->x) < width)))
            far = outer;
        part->near = *near;
        part->far = *far;
        part->first = position;
        while (position < b->last && s->indices[position] < high->count) position++;
        part->last = position;

        int whole = tt_multiplicity(part) == tt_multiplicity(b);
        part->age = whole ? b->age + 1 : 0;
        part->step = whole && !b->hinted ? b->step : INFINITY;
        part->guess = whole && fitted && b->age > 0 ? near->x + (from_low ? 1 : -1) * fmin(width, b->step) / 64
                                                    : low->x + width / 2;
        part->hinted = 0;
        if (!whole && fitted && !b->hinted) {
            double radius = tt_cluster_radius(b, near) * (tt_multiplicity(b) > 2 ? 3 : 1);
            part->hinted = radius < width / 2;
            if (part->hinted) part->guess = from_low ? low->x + radius : high->x - radius;
        }
    }
    return parts;
}

static tt_status split_round(search *s)
{
    s->next = reserve(s->next, &s->next_room, s->length + s->sampled, sizeof *s->next);
    if (!s->next) return TT_NO_MEMORY;
    int64_t length = 0;
    tt_sample *samples = s->samples;
    for (int64_t i = 0; i < s->length; samples += s->list[i++].points) {
        if (s->list[i].points) length += split(s, i, samples, s->next + length);
        else s->next[length++] = s->list[i];
    }
    tt_bracket *list = s->list;
    int64_t room = s->list_room;
    s->list = s->next, s->list_room = s->next_room, s->length = length;
    s->next = list, s->next_room = room;
    return TT_OK;
}

static tt_status run(search *s, int64_t wanted)
{
    const tt_blocks *matrix = s->sampler.matrix;
    s->list = reserve(s->list, &s->list_room, 1, sizeof *s->list);
    if (!s->list) return TT_NO_MEMORY;
    tt_sample low = {matrix->bottom, NAN, NAN, 0, 0};
    tt_sample high = {matrix->top, NAN, NAN, 0, matrix->starts[s->sampler.last] - matrix->starts[s->sampler.first]};
    s->list[0] = (tt_bracket){.low = low, .high = high, .near = low, .far = high, .step = INFINITY, .last = wanted};
    s->length = 1;
    for (;;) {
        tt_status status = sample_round(s);
        if (status || !s->sampled) return status;
        if (split_round(s)) return TT_NO_MEMORY;
    }
}

static void release(search *s)
{
    free(s->list);
    free(s->next);
    free(s->samples);
    free(s->queue);
}

tt_status tt_select_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, int64_t first, int64_t last,
                                const int64_t *indices, int64_t wanted, double *values, const tt_monitor *monitor)
{
    search s = {.sampler = {kernel, matrix, first, last, monitor, 0}, .indices = indices, .values = values};
    tt_status status = run(&s, wanted);
    release(&s);
    return status;
}

tt_status tt_block_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, int64_t begin, int64_t end,
                               double *values, const tt_monitor *monitor)
{
    int64_t *indices = malloc((size_t)(end - begin + 1) * sizeof *indices), block = 0;
    if (!indices) return TT_NO_MEMORY;
    for (int64_t beyond = matrix->blocks; beyond - block > 1;) {
        int64_t middle = block + (beyond - block) / 2;
        if (matrix->starts[middle] <= begin) block = middle;
        else beyond = middle;
    }
    search s = {.sampler = {kernel, matrix, 0, 0, monitor, 0}, .indices = indices};
    tt_status status = TT_OK;
    for (int64_t row = begin; row < end && !status; block++) {
        int64_t wanted = 0;
        s.values = values + (row - begin);
        s.sampler.first = block;
        s.sampler.last = block + 1;
        for (; row < end && row < matrix->starts[block + 1]; row++) indices[wanted++] = row - matrix->starts[block];
        status = run(&s, wanted);
    }
    release(&s);
    free(indices);
    return status;
}
