/* Many z for one equation. The points are sorted by their squares, so that each polynomial runs in whole vectors. */
#include "core/atomic.h"
#include "heun/cell.h"
#include "heun/frame.h"
#include "simd/kernels.h"

#define MOST_SLOTS 65536 /* A cell takes 770 bytes, so a full table takes 50 MB. */
#define PROBES 16
#define CHUNK 32768 /* points sorted at a time; a bucket's number fits 16 bits */
#define PIECE 256   /* points in vectors at a time; a multiple of every width */

struct tt_table {
    tt_equation equation, sizing; /* The squares fit the second: it has the larger sizes of w and of t^rho. */
    tt_frame *frame;
    int derivative;
    double origin; /* the side of the square about the Frobenius point, or 0 */
    size_t slots;
    tt_cell **cells;
};

typedef struct {
    tt_square square;
    uint32_t begin, end; /* in the sorted order */
} bucket;

typedef struct {
    size_t slots;
    uint16_t *slot, *bucket_of, *order; /* A slot holds the number of a bucket, from 1. */
    bucket *buckets;
    double re[PIECE], im[PIECE], x[PIECE], y[PIECE], side[PIECE];
} sorter;

static size_t power_of_two_above(size_t n, size_t limit)
{
    size_t power = 64;
    while (power < n && power < limit) power *= 2;
    return power;
}

/* Completes a table whose equation and frame are set, or frees it. */
static tt_table *completed(tt_table *table, int derivative, size_t points)
{
    const tt_equation *e = &table->equation;
    table->derivative = derivative, table->origin = 0, table->sizing = *e;
    if (table->frame) {
        const double rho = 2 * c_size(table->frame->rho.hi), a = e->roots == 3 ? c_size(e->root[2].hi) : 1;
        const double own[3] = {a, e->roots == 3 ? 1 + a : 1, e->roots == 3}; /* of p2 / t */
        for (int i = 0; i < 3; i++) table->sizing.p1_size[i] = fmax(e->p1_size[i], rho * own[i]);
    }
    if (e->frobenius && !(table->frame && table->frame->branches)) {
        const double reach = 0.75 * tt_stride_at(e, (tt_complex){0, 0}, 2).longest;
        if (reach > 1e-90) table->origin = v_and(reach, INFINITY);
    }
    table->slots = power_of_two_above(points, MOST_SLOTS);
    if ((table->cells = calloc(table->slots, sizeof *table->cells)) != NULL) return table;
    free(table->frame), free(table);
    return NULL;
}

tt_table *tt_make_table(tt_heun_kind kind, const tt_argument *arguments, int derivative, size_t points)
{
    tt_wide_complex parameters[TT_MAX_PARAMETERS];
    tt_table *table = malloc(sizeof *table);
    int inexact = 0;
    if (!table) return NULL;
    for (int i = 0; i < tt_parameter_count(kind); i++)
        parameters[i] = tt_argument_at(arguments + i, 0), inexact |= arguments[i].re_lo != NULL;
    tt_make_equation(kind, parameters, inexact, &table->equation);
    table->frame = NULL;
    return completed(table, derivative, points);
}

tt_table *tt_make_local_table(const tt_local *which, const tt_argument *arguments, int derivative, size_t points)
{
    tt_table *table = malloc(sizeof *table);
    if (!table || (table->frame = malloc(sizeof *table->frame)) == NULL) return free(table), NULL;
    tt_make_frame(which, arguments, 0, table->frame, &table->equation);
    return completed(table, derivative, points);
}

void tt_free_table(tt_table *table)
{
    if (!table) return;
    for (size_t k = 0; k < table->slots; k++) free(table->cells[k]);
    free(table->cells), free(table->frame), free(table);
}

TT_INLINE int same(tt_square a, tt_square b) { return !memcmp(&a, &b, sizeof a); }

TT_INLINE size_t hash(tt_square s)
{
    const uint64_t mixed = (tt_to_bits(s.x) >> 32 ^ tt_to_bits(s.y) >> 17 ^ tt_to_bits(s.side) >> 52 ^
                            tt_to_bits(s.side) << 12 ^ tt_to_bits(s.x) << 20 ^ tt_to_bits(s.y) << 41);
    return (size_t)(mixed * UINT64_C(0x9e3779b97f4a7c15) >> 48);
}

/* The stored cell of the square; or one made in spare, of which the table keeps a copy if it has room. NULL if stopped.
 */
static const tt_cell *cell_of(tt_worker *worker, tt_table *table, tt_square square, tt_cell *spare)
{
    size_t slot = hash(square), end = slot + PROBES;
    const tt_cell *cell;
    for (; slot < end && (cell = TT_READ(table->cells + slot % table->slots)) != NULL; slot++)
        if (same(cell->square, square)) return cell;
    if (tt_make_cell(worker, &table->equation, square, table->derivative, spare)) return NULL;
    tt_cell *copy = slot < end ? malloc(sizeof *copy) : NULL;
    if (copy) *copy = *spare;
    if (copy && !TT_SET_IF_NULL(table->cells + slot % table->slots, copy)) free(copy);
    return spare;
}

/* Returns the number of buckets. */
static size_t sort_points(const tt_kernel *kernel, const tt_table *table, const tt_argument *z, size_t count, sorter *s)
{
    uint32_t used = 0;
    memset(s->slot, 0, s->slots * sizeof *s->slot);
    for (size_t done = 0; done < count; done += PIECE) {
        const size_t length = count - done < PIECE ? count - done : PIECE;
        const ptrdiff_t step = z->step, at = (ptrdiff_t)done * step;
        for (size_t k = 0; k < length; k++) s->re[k] = z->re[at + (ptrdiff_t)k * step];
        for (size_t k = 0; k < length; k++) s->im[k] = z->im ? z->im[at + (ptrdiff_t)k * step] : 0;
        kernel->find_squares(&table->sizing, table->origin, length, s->re, s->im, s->x, s->y, s->side);
        for (size_t k = 0; k < length; k++) {
            const tt_square square = {s->x[k], s->y[k], s->side[k]};
            size_t slot = hash(square) & (s->slots - 1);
            while (s->slot[slot] && !same(s->buckets[s->slot[slot] - 1].square, square))
                slot = (slot + 1) & (s->slots - 1);
            if (!s->slot[slot]) s->buckets[used] = (bucket){square, 0, 0}, s->slot[slot] = (uint16_t)++used;
            s->buckets[s->bucket_of[done + k] = (uint16_t)(s->slot[slot] - 1)].end++;
        }
    }
    for (uint32_t b = 0, position = 0; b < used; b++) {
        s->buckets[b].begin = position;
        position += s->buckets[b].end;
        s->buckets[b].end = s->buckets[b].begin;
    }
    for (size_t k = 0; k < count; k++) s->order[s->buckets[s->bucket_of[k]].end++] = (uint16_t)k;
    return used;
}

/* A point that needs more than a glance: its value is small beside its error, or it has no cell. */
static tt_status settle(tt_worker *worker, const tt_table *table, const tt_cell *cell, tt_wide_complex z, tt_complex t,
                        tt_complex value, const tt_results *results, size_t k)
{
    tt_estimate estimate = {value, cell ? cell->error : 0};
    tt_outcome outcome = TT_ACCURATE;
    if (!cell || !tt_cell_suffices(&table->equation, cell, table->derivative, t, value))
        outcome =
            (table->frame ? tt_local_point : tt_heun_point)(worker, &table->equation, z, table->derivative, &estimate);
    tt_put_result(results, k, outcome, estimate);
    return outcome == TT_INTERRUPTED ? TT_STOPPED : TT_OK;
}

/* t is the table's variable for the points from first on: z itself, unless there is a frame. */
static tt_status evaluate_bucket(tt_worker *worker, tt_table *table, const tt_argument *z, const tt_argument *t,
                                 size_t first, const bucket *b, sorter *s, const tt_results *results)
{
    tt_cell spare;
    const tt_cell *cell = NULL;
    if (b->square.side != 0 && !table->equation.outcome && (cell = cell_of(worker, table, b->square, &spare)) == NULL)
        return TT_STOPPED;
    if (!cell || !cell->terms) {
        for (size_t i = b->begin; i < b->end; i++)
            if (settle(worker, table, NULL, tt_argument_at(z, first + s->order[i]), (tt_complex){0, 0},
                       (tt_complex){0, 0}, results, first + s->order[i]))
                return TT_STOPPED;
        return TT_OK;
    }
    const tt_polynomial polynomial = {
        {cell->square.x, cell->square.y}, 1 / tt_side_length(cell->square), cell->terms, cell->coefficients};
    const double error = cell->error, ample = error <= TT_TOLERANCE * cell->least_scale ? 0 : error / TT_TOLERANCE;
    const tt_argument from = *t;
    const tt_results to = *results;
    for (size_t done = b->begin; done < b->end; done += PIECE) {
        const size_t length = b->end - done < PIECE ? b->end - done : PIECE;
        const uint16_t *order = s->order + done;
        for (size_t i = 0; i < length; i++) {
            const ptrdiff_t at = (ptrdiff_t)order[i] * from.step;
            s->re[i] = from.re[at], s->im[i] = from.im ? from.im[at] : 0;
        }
        for (size_t i = length; i % TT_BATCH; i++) s->re[i] = s->re[0], s->im[i] = s->im[0];
        worker->kernel->evaluate_polynomial(&polynomial, length, s->re, s->im);
        for (size_t i = 0; i < length; i++) {
            const size_t k = first + order[i];
            const tt_complex value = {s->re[i], s->im[i]};
            if (v_max(fabs(value.re), fabs(value.im)) >= ample && !(to.is_real && fabs(value.im) > error)) {
                if (to.is_real) to.value[k] = value.re;
                else memcpy(to.value + 2 * k, &value, sizeof value);
                if (to.error) to.error[k] = error;
            } else if (settle(worker, table, cell, tt_argument_at(z, k), tt_argument_at(t, order[i]).hi, value, results,
                              k)) {
                return TT_STOPPED;
            }
        }
    }
    return TT_OK;
}

tt_status tt_table_points(tt_worker *worker, tt_table *table, const tt_argument *z, const tt_results *results)
{
    const size_t most = results->count < CHUNK ? results->count : CHUNK,
                 slots = power_of_two_above(2 * most, 2 * CHUNK);
    const size_t mapped = table->frame && table->frame->at != TT_AT_0 ? 2 * most : 0;
    sorter *s =
        malloc(sizeof *s + mapped * sizeof(double) + most * sizeof(bucket) + (slots + 2 * most) * sizeof(uint16_t));
    tt_status status = TT_OK;
    if (!s) return TT_NO_MEMORY;
    memset(s, 0, sizeof *s);
    double *variables = (double *)(s + 1);
    s->buckets = (bucket *)(variables + mapped), s->slots = slots;
    s->slot = (uint16_t *)(s->buckets + most), s->bucket_of = s->slot + slots, s->order = s->bucket_of + most;
    memset(results->outcome, TT_ACCURATE, results->count);
    for (size_t first = 0; first < results->count && !status; first += CHUNK) {
        const size_t count = results->count - first < CHUNK ? results->count - first : CHUNK;
        const ptrdiff_t at = (ptrdiff_t)first * z->step;
        tt_argument t = {z->re + at, z->im ? z->im + at : NULL, NULL, NULL, z->step};
        if (mapped) {
            tt_frame_variables(table->frame, &t, count, variables);
            t = (tt_argument){variables, variables + 1, NULL, NULL, 2};
        }
        const size_t buckets = sort_points(worker->kernel, table, &t, count, s);
        for (size_t b = 0; b < buckets && !status; b++)
            status = evaluate_bucket(worker, table, z, &t, first, s->buckets + b, s, results);
    }
    free(s);
    return status;
}
