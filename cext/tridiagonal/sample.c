#include "tridiagonal/sample.h"

#include "simd/vector.h"

#define WORK_BETWEEN_POLLS 2000000 /* in rows of the vector kernel */
#define WIDE_ROW_COST 4

/* The number m 2^e, with 1 <= |m| < 2; zero has an exponent below all others. */
typedef struct {
    double m;
    int64_t e;
} wide;

static inline wide normalised(double m, int64_t e)
{
    const uint64_t field = UINT64_C(0x7ff) << 52, bits = tt_to_bits(m);
    if (m == 0) return (wide){m, INT64_MIN / 4};
    return (wide){tt_from_bits((bits & ~field) | tt_to_bits(1.0)), e + (int64_t)((bits & field) >> 52) - 1023};
}

static inline wide widened(double x) { return x < 0x1p-1000 ? normalised(x * 0x1p100, -100) : normalised(x, 0); }
static inline wide times(wide a, wide b) { return (wide){a.m * b.m, a.e + b.e}; }
static inline double halved(double m, int64_t n) { return n > 200 ? 0 : m * tt_from_bits((uint64_t)(1023 - n) << 52); }

static inline wide plus(wide a, wide b)
{
    int64_t e = a.e > b.e ? a.e : b.e;
    return normalised(halved(a.m, e - a.e) + halved(b.m, e - b.e), e);
}

/* The recurrence of sweep_text.h, with an exponent beside each number. */
static tt_sample wide_sweep(const double *w, int64_t rows, double x, double unit)
{
    wide minus_x = times(widened(x), widened(unit)), s = widened(1), d = s, S = widened(0), D = S;
    minus_x.m = -minus_x.m;
    int64_t count = 0;
    for (int64_t j = 0; j < rows; j++) {
        wide e = widened(w[2 * j]), q = widened(w[2 * j + 1]), before = d;
        s = plus(times(e, s), times(minus_x, d));
        S = plus(times(e, S), times(minus_x, plus(D, d)));
        d = plus(times(q, d), s);
        D = plus(times(q, D), S);
        count += (int64_t)((tt_to_bits(before.m) ^ tt_to_bits(d.m)) >> 63);
    }
    if (d.m == 0) return (tt_sample){x, INFINITY, 0, 0, count};
    double slope = ldexp(D.m / d.m, (int)fmax(-2000, fmin(2000, (double)(D.e - d.e))));
    return (tt_sample){x, slope, fabs(d.m), (double)d.e, count};
}

/* The polynomial of several blocks is the product of theirs. */
static void multiply(tt_sample *total, tt_sample factor)
{
    total->slope += factor.slope;
    total->count += factor.count;
    total->exponent += factor.exponent;
    total->size *= factor.size;
    if (total->size < 0x1p-100 || total->size > 0x1p100) {
        int exponent;
        total->size = frexp(total->size, &exponent);
        total->exponent += exponent;
    }
}

static int stopped_after(tt_sampler *sampler, int64_t work)
{
    sampler->work += work + 16;
    if (sampler->work < WORK_BETWEEN_POLLS) return 0;
    sampler->work = 0;
    return tt_should_stop(sampler->monitor);
}

static tt_status take_wide(tt_sampler *sampler, tt_sample *sample)
{
    const tt_blocks *matrix = sampler->matrix;
    for (int64_t b = sampler->first; b < sampler->last; b++) {
        int64_t start = matrix->starts[b], rows = matrix->starts[b + 1] - start;
        multiply(sample, wide_sweep(matrix->w + 2 * start, rows, sample->x, matrix->unit));
        if (stopped_after(sampler, WIDE_ROW_COST * rows)) return TT_STOPPED;
    }
    return TT_OK;
}

static tt_status take_batch(tt_sampler *sampler, tt_sample *const *batch, int length, int counting)
{
    const tt_blocks *matrix = sampler->matrix;
    tt_lanes lanes;
    for (int k = 0; k < sampler->kernel->sweep_lanes; k++) lanes.x[k] = batch[k < length ? k : 0]->x * matrix->unit;
    for (int64_t b = sampler->first; b < sampler->last; b++) {
        int64_t start = matrix->starts[b], rows = matrix->starts[b + 1] - start;
        sampler->kernel->sweep(matrix->w + 2 * start, rows, matrix->stretch, counting, &lanes);
        for (int k = 0; k < length; k++)
            multiply(batch[k], (tt_sample){0, lanes.slope[k], lanes.size[k], lanes.exponent[k], lanes.count[k]});
        if (stopped_after(sampler, rows)) return TT_STOPPED;
    }
    return TT_OK;
}

tt_status tt_take_samples(tt_sampler *sampler, tt_sample *const *samples, int64_t length, int64_t counted)
{
    tt_sample *batch[TT_MAX_SWEEP_LANES];
    int filled = 0, counting = 0;
    for (int64_t i = 0; i < length; i++) {
        tt_sample *sample = samples[i];
        *sample = (tt_sample){.x = sample->x, .size = 1};
        if (sampler->matrix->stretch && sample->x * sampler->matrix->unit >= TT_SWEEP_SMALLEST) {
            batch[filled++] = sample;
            counting |= i < counted;
        } else if (take_wide(sampler, sample)) {
            return TT_STOPPED;
        }
        if (filled == sampler->kernel->sweep_lanes || (filled && i == length - 1)) {
            if (take_batch(sampler, batch, filled, counting)) return TT_STOPPED;
            filled = counting = 0;
        }
    }
    return TT_OK;
}

tt_status tt_count_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, const double *points, int64_t length,
                               int64_t *counts, const tt_monitor *monitor)
{
    tt_sampler sampler = {kernel, matrix, 0, matrix->blocks, monitor, 0};
    tt_sample samples[TT_MAX_SWEEP_LANES], *batch[TT_MAX_SWEEP_LANES];
    for (int64_t done = 0; done < length;) {
        int filled = 0;
        for (; filled < kernel->sweep_lanes && done + filled < length; filled++) {
            double x = (ldexp(points[done + filled], -matrix->power) - matrix->origin) * matrix->dither;
            samples[filled].x = fmin(fmax(x, matrix->bottom), matrix->top);
            batch[filled] = &samples[filled];
        }
        if (tt_take_samples(&sampler, batch, filled, filled)) return TT_STOPPED;
        for (int k = 0; k < filled; k++) counts[done++] = samples[k].count;
    }
    return TT_OK;
}
