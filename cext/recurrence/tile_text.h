/* A tile of the compensated recurrence: its layout, its numbers, and how its terms are judged and written out. */
#include "recurrence/terms.h"

#define LANES 16
#define TILE 1024 /* Entries; a single lane, which has more arrays in use, takes half as many. */
#define PADDED (TILE + 3 * LANES + 8)
#define PROBE_UNIT 0x1p-80 /* 2^13 times the worst error of a coefficient, and 2^24 times the usual one */
#define TERM_TOLERANCE 2e-13

typedef struct {
    double re[PADDED], im[PADDED];
} column;

/* Entry k is row k / lanes of lane k % lanes. y, c and e begin with the two rows of the state. */
typedef struct {
    column y, c, e, a, a_lo, b, b_lo, residual, noise;
    double factor[4][LANES]; /* What multiplies a and b in each lane: hi and lo of each. */
    double error[PADDED], scatter[PADDED], zeros[PADDED];
    double spare[3][2][2][PADDED]; /* Last, as it alone need not start as zeros. */
} terms_tile;

TT_INLINE num num_load(const column *from, size_t k, layout as)
{
    return (num){v_load(from->re + k), as.is_complex ? v_load(from->im + k) : v_set(0)};
}

TT_INLINE void num_store(column *to, size_t k, num x, layout as)
{
    v_store(to->re + k, x.re);
    if (as.is_complex) v_store(to->im + k, x.im);
}

/* The lanes of the tile that a vector at entry k marks. */
TT_INLINE unsigned lanes_of(unsigned marks, size_t k, layout as)
{
    return as.lanes > 1 ? marks << k % LANES : marks != 0;
}

/* Marks the sizes that are NaN, or neither zero nor within [1/range, range]. */
TT_INLINE unsigned outside(vec size, double range)
{
    vec nonzero = v_select(v_less_equal(size, v_set(0)), v_set(1), size);
    return VEC_ALL ^
           (v_mask_bits(v_less_equal(size, v_set(range))) & v_mask_bits(v_less_equal(v_set(1 / range), nonzero)));
}

TT_INLINE num corrected(const terms_tile *t, size_t k, layout as)
{
    num y = num_load(&t->y, k, as), c = num_load(&t->c, k, as);
    return (num){v_add(y.re, c.re), v_add(y.im, c.im)};
}

/* Puts the terms of rows [first, last) in t->residual and their errors in t->error. Returns the lanes in doubt. */
TT_INLINE unsigned judge(terms_tile *t, size_t first, size_t last, int strict, int with_error, layout as)
{
    const size_t L = as.lanes, end = last * L;
    unsigned bad = 0;
    for (size_t k = first * L; k < end; k += VEC_WIDTH) {
        num value = corrected(t, k, as), e = num_load(&t->e, k, as);
        vec size = num_size(value, as),
            error = v_mul(v_set(PROBE_UNIT), as.is_complex ? v_add(v_abs(e.re), v_abs(e.im)) : v_abs(e.re));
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
        if (with_error) v_store(t->error + k, v_fma(v_set(as.is_complex ? 2 * ROUNDING : ROUNDING), size, error));
    }
    return bad;
}

static inline double times_power_of_two(double x, int64_t exponent)
{
    return ldexp(x, exponent > 4000 ? 4000 : exponent < -4000 ? -4000 : (int)exponent);
}

/* Writes what judge left in rows [first, last), from position at of each lane's output. */
TT_INLINE void write_rows(const tt_terms_job *job, const terms_tile *t, size_t first, size_t last, size_t at,
                          size_t lane, layout as)
{
    const size_t L = as.lanes, parts = as.is_complex ? 2 : 1, rows = last - first;
    for (size_t l = 0; l < L; l++) {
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
            if (job->error)
                job->error[start + r] = times_power_of_two(error[r * L], exponent) + (!lost        ? 0
                                                                                      : scaled > 1 ? scaled
                                                                                                   : 0x1p-1074);
        }
    }
}
