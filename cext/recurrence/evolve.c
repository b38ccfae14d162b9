/* Equal steps of a Pade approximant, doubled until two runs agree. Stiff modes are damped, and so cost nothing.
 *
 * Each run moves the inputs by what they may be in error, in a way of its own. So runs agree only where the problem is
 * well enough conditioned. */
#include "recurrence/evolve.h"
#include "arithmetic/complex.h"

#define AGREEMENT 0x1p-43
#define INPUT_ERROR 0x1p-95
#define FLOOR 0x1p-850 /* Keeps subnormal numbers away, and stands for the entries that would have underflowed. */
#define WORK_BETWEEN_POLLS 200000

typedef tt_wide_complex number;

/* One row of residue (1 - X / pole)^-1: y_j = v_j + before y_{j-1} going down, z_j = own y_j + after z_{j+1} going up.
 */
typedef struct {
    number before, own, after;
} row;

typedef struct {
    const tt_evolution *problem;
    const tt_monitor *monitor;
    row *rows;
    number *v, *sweep, *sum;
    int64_t work;
    uint64_t random;
} run;

static int stopped_after_a_sweep(run *r)
{
    if ((r->work += (int64_t)r->problem->size) < WORK_BETWEEN_POLLS) return 0;
    r->work = 0;
    return tt_should_stop(r->monitor);
}

static number moved(uint64_t *random, number x)
{
    *random = *random * UINT64_C(6364136223846793005) + 1;
    x.lo = c_add(x.lo, c_scale(x.hi, (double)(*random >> 40) * 0x1p-23 * INPUT_ERROR - INPUT_ERROR));
    return x;
}

static number conjugate(number x) { return (number){c_conj(x.hi), c_conj(x.lo)}; }

/* For X = h A - shift. Every pole gets the same moves, from its own copy of the generator. */
static void factorise(const tt_evolution *p, uint64_t random, number h, number shift, number residue, number pole,
                      row *rows)
{
    const number weight = w_mul(residue, pole), centre = w_add(pole, shift);
    number inverse = w_real(0), after = w_real(0);
    for (size_t j = 0; j < p->size; j++) {
        const number lower = w_mul(h, moved(&random, p->lower[j])), own = w_mul(h, moved(&random, p->diagonal[j]));
        rows[j].before = w_mul(lower, inverse);
        inverse = w_div(w_real(1), w_sub(w_sub(centre, own), w_mul(lower, after)));
        rows[j].own = w_mul(weight, inverse);
        rows[j].after = after = w_mul(w_mul(h, p->upper[j]), inverse);
    }
}

static void add_solution(run *r, const row *rows, double floor)
{
    number carried = w_real(0);
    for (size_t j = 0; j < r->problem->size; j++) {
        r->sweep[j] = carried = w_add(r->v[j], w_mul(rows[j].before, carried));
        if (c_size(carried.hi) < FLOOR) r->sweep[j] = carried = w_real(floor);
    }
    for (size_t j = r->problem->size; j-- > 0;) {
        carried = w_add(w_mul(rows[j].own, r->sweep[j]), w_mul(rows[j].after, carried));
        if (c_size(carried.hi) < FLOOR) carried = w_real(floor);
        const number twice_real = {{2 * carried.hi.re, 0}, {2 * carried.lo.re, 0}};
        r->sum[j] = w_add(r->sum[j], r->problem->is_real ? twice_real : carried);
    }
}

/* Scales the largest entry to about 1. Returns whether there is one, and all are finite. */
static int normalise(size_t size, const number *from, number *to, int64_t *exponent)
{
    double largest = 0;
    int shift;
    for (size_t j = 0; j < size; j++) largest = c_is_finite(from[j].hi) ? v_max(c_size(from[j].hi), largest) : INFINITY;
    if (!(largest > 1e-305 && largest < 1e305)) return 0;
    frexp(largest, &shift);
    const double scale = ldexp(1, -shift);
    for (size_t j = 0; j < size; j++) to[j] = w_scale(from[j], scale);
    *exponent += shift;
    return 1;
}

static tt_status take_steps(run *r, number t, tt_complex shift, int64_t steps, double floor, int64_t *exponent,
                            int *valid)
{
    const tt_evolution *p = r->problem;
    const size_t size = p->size, poles = p->is_real ? 1 : 2;
    const number h = w_scale(t, 1 / (double)steps), part = w_scale(w_of(shift), 1 / (double)steps);
    for (size_t k = 0; k < poles * (size_t)p->factor_count; k++) {
        const tt_wide_factor *f = p->factors + k / poles;
        if (stopped_after_a_sweep(r)) return TT_STOPPED;
        factorise(p, r->random, h, part, k % poles ? conjugate(f->residue) : f->residue,
                  k % poles ? conjugate(f->pole) : f->pole, r->rows + k * size);
    }
    r->random = ~r->random;
    for (size_t j = 0; j < size; j++) r->v[j] = moved(&r->random, p->start[j]);
    *exponent = 0, *valid = normalise(size, r->v, r->v, exponent);
    for (int64_t done = 0; *valid && done < steps * p->factor_count; done++) {
        const size_t k = (size_t)(done % p->factor_count);
        if (stopped_after_a_sweep(r)) return TT_STOPPED;
        for (size_t j = 0; j < size; j++) r->sum[j] = w_mul(p->factors[k].constant, r->v[j]);
        for (size_t i = 0; i < poles; i++) add_solution(r, r->rows + (k * poles + i) * size, floor);
        *valid = normalise(size, r->sum, r->v, exponent);
    }
    return TT_OK;
}

tt_status tt_evolve(const tt_evolution *p, number t, tt_complex shift, int64_t fewest_steps, int64_t most_steps,
                    tt_complex *value, int64_t *exponent, double *error, const tt_monitor *monitor)
{
    const size_t size = p->size, sweeps = (size_t)p->factor_count * (p->is_real ? 1 : 2);
    row *rows = malloc((sweeps + 1) * size * sizeof *rows);
    if (!rows) return TT_NO_MEMORY;
    number *vectors = (number *)(rows + sweeps * size);
    run r = {p, monitor, rows, vectors, vectors + size, vectors + 2 * size, 0, 1};
    tt_status status = TT_OK;
    double floor = FLOOR;
    int known = 0;
    *error = INFINITY, *exponent = 0;
    for (int64_t steps = fewest_steps; steps <= most_steps && !status && *error == INFINITY; steps *= 2) {
        const int64_t coarse_exponent = *exponent;
        const int comparable = known;
        status = take_steps(&r, t, shift, steps, floor *= -0.75, exponent, &known);
        if (status || !known) continue;
        const int near = comparable && llabs(coarse_exponent - *exponent) < 2;
        const double scale = near ? ldexp(1, (int)(coarse_exponent - *exponent)) : 0;
        double difference = near ? 0 : INFINITY;
        for (size_t j = 0; j < size; j++) {
            if (near) difference = v_max(difference, c_size(c_sub(r.v[j].hi, c_scale(value[j], scale))));
            value[j] = c_size(r.v[j].hi) < 0x1p100 * FLOOR ? (tt_complex){0, 0} : r.v[j].hi;
        }
        if (difference <= AGREEMENT) *error = difference + 0x1p-53;
    }
    free(rows);
    return status;
}
