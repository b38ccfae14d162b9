/* The stationary qd transform without its divisions: from d = s = 1, each row makes s = e s - x d, then d = q d + s.
 * The d are the leading minors, so their sign changes count the eigenvalues below x. S = x ds/dx and D = x dd/dx. */
#include "simd/vector.h"
#include "tridiagonal/sweep.h"

/* Enough independent vectors to hide the latency of a row, and few enough to stay in registers. */
#define SWEEP_VECTORS (VEC_WIDTH == 4 ? 3 : 4)
#define SWEEP_LANES (SWEEP_VECTORS * VEC_WIDTH)

typedef struct {
    vec minus_x, s, d, S, D, changes, exponent;
} sweep_state;

TT_INLINE void sweep_row(sweep_state *v, vec e, vec q, int counting)
{
    vec before = v->d, term = v_mul(v->minus_x, before);
    v->s = v_fma(e, v->s, term);
    v->S = v_fma(v->minus_x, v->D, v_fma(e, v->S, term));
    v->d = v_fma(q, before, v->s);
    v->D = v_fma(q, v->D, v->S);
    if (counting) v->changes = v_add_bits(v->changes, v_shift_right(v_xor(before, v->d), 63));
}

/* Bring max(|s|, |d|) into [2^700, 2^701). Scaling by a power of two is exact, so the signs are unchanged. */
TT_INLINE void sweep_rescale(sweep_state *v)
{
    const vec field = v_set_bits(UINT64_C(0x7ff) << 52);
    vec power = v_max(v_and(v->s, field), v_and(v->d, field));
    vec factor = v_add_bits(v_xor(power, field), v_set_bits(UINT64_C(699) << 52));
    v->exponent = v_add_bits(v->exponent, v_shift_right(power, 52));
    v->s = v_mul(v->s, factor);
    v->d = v_mul(v->d, factor);
    v->S = v_mul(v->S, factor);
    v->D = v_mul(v->D, factor);
}

TT_INLINE void sweep_rows(const double *w, int64_t rows, int stretch, int counting, tt_lanes *lanes)
{
    sweep_state v[SWEEP_VECTORS];
    for (int k = 0; k < SWEEP_VECTORS; k++) {
        v[k].minus_x = v_neg(v_load(lanes->x + k * VEC_WIDTH));
        v[k].s = v[k].d = v_set(0x1p700);
        v[k].S = v[k].D = v[k].changes = v[k].exponent = v_set(0.0);
    }
    for (int64_t j = 0; j < rows;) {
        for (int64_t end = rows - j > stretch ? j + stretch : rows; j < end; j++) {
            vec e = v_set(w[2 * j]), q = v_set(w[2 * j + 1]);
            for (int k = 0; k < SWEEP_VECTORS; k++) sweep_row(&v[k], e, q, counting);
        }
        for (int k = 0; k < SWEEP_VECTORS; k++) sweep_rescale(&v[k]);
    }
    double changes[SWEEP_LANES], exponent[SWEEP_LANES];
    for (int k = 0; k < SWEEP_VECTORS; k++) {
        v_store(lanes->slope + k * VEC_WIDTH, v_div(v[k].D, v[k].d));
        v_store(lanes->size + k * VEC_WIDTH, v_mul(v_abs(v[k].d), v_set(0x1p-700)));
        v_store(changes + k * VEC_WIDTH, counting ? v[k].changes : v_shift_right(v[k].d, 63));
        v_store(exponent + k * VEC_WIDTH, v[k].exponent);
    }
    int64_t bias = (1023 + 700) * ((rows + stretch - 1) / stretch);
    for (int k = 0; k < SWEEP_LANES; k++) {
        lanes->count[k] = (int64_t)tt_to_bits(changes[k]);
        lanes->exponent[k] = (double)((int64_t)tt_to_bits(exponent[k]) - bias);
    }
}

static void sweep(const double *w, int64_t rows, int stretch, int counting, tt_lanes *lanes)
{
    if (counting) sweep_rows(w, rows, stretch, 1, lanes);
    else sweep_rows(w, rows, stretch, 0, lanes);
}
