/* p(t) = exp(t A) p, with a small relative error in every entry.
 *
 * Uniformization adds only positive terms, at a cost that grows with t. Equal steps of a Pade approximant cost the same
 * at any t: an entry of size exp(-x) depends on the approximant at arguments of about x / steps, whatever the rates.
 * The steps are doubled until two runs agree in every entry, or until uniformization would be cheaper. */
#include "chains/chains.h"
#include "arithmetic/complex.h"

#define MOST_JUMPS 200000 /* Their rounding errors may add up, to 2e-11. */
#define MOST_STEPS 32768
#define JUMPS_IN_A_FACTOR 5 /* The cost of one factor of one step. */
#define AGREEMENT 2e-10
#define WORK_BETWEEN_POLLS 4000000

/* Both methods work on scaled probabilities, and keep them above a floor: subnormal numbers are very slow. */
#define JUMP_SCALE 0x1p510
#define JUMP_FLOOR (1e-306 * JUMP_SCALE)
#define STEP_SCALE 0x1p990
#define STEP_FLOOR 0x1p-100

typedef struct {
    const tt_chain *chain;
    const tt_monitor *monitor;
    int64_t size, work;
} run;

static double up(const run *r, int64_t n) { return n < r->size - 1 ? r->chain->rates[2 * n] : 0; }
static double down(const run *r, int64_t n) { return n > 0 && n < r->size ? r->chain->rates[2 * n - 1] : 0; }

static int stopped_after(run *r, int64_t sweeps)
{
    if ((r->work += sweeps * (r->size + 16)) < WORK_BETWEEN_POLLS) return 0;
    r->work = 0;
    return tt_should_stop(r->monitor);
}

/* To the sum 1, with what is within the absolute error of zero made zero. */
static void normalise(const run *r, const double *from, double *to)
{
    double sum = 0, lost = 0;
    for (int64_t n = 0; n < r->size; n++) {
        const double next = sum + from[n];
        lost += v_sum_error(sum, from[n], next), sum = next;
    }
    sum += lost;
    for (int64_t n = 0; n < r->size; n++) to[n] = from[n] > sum * (TT_NEGLIGIBLE / 8) ? from[n] / sum : 0;
}

/* Poisson probabilities below 1e-300 of the largest lie outside this many jumps. */
static double most_jumps(double mean) { return mean + 38 * sqrt(mean) + 250; }

static tt_status uniformize(run *r, double pace, double mean, double *p, double *error)
{
    const int64_t size = r->size, mode = (int64_t)mean;
    int64_t first = mode, last = mode, room = (int64_t)most_jumps(mean);
    double *memory = calloc((size_t)(6 * size + 4 + room + 1), sizeof *memory);
    if (!memory) return TT_NO_MEMORY;
    double *rise = memory, *stay = rise + size, *fall = stay + size, *sum = fall + size, *weight = sum + size;
    double *now = weight + room + 2, *next = now + size + 2;
    for (weight[mode] = JUMP_SCALE; first > 0 && weight[first] > 1e-300 * JUMP_SCALE; first--)
        weight[first - 1] = weight[first] * ((double)first / mean);
    for (; last < room && weight[last] > 1e-300 * JUMP_SCALE; last++)
        weight[last + 1] = weight[last] * (mean / (double)(last + 1));
    for (int64_t n = 0; n < size; n++) {
        rise[n] = up(r, n - (n > 0)) / pace, fall[n] = down(r, n + 1) / pace,
        stay[n] = 1 - (up(r, n) + down(r, n)) / pace;
        now[n] = p[n] * JUMP_SCALE;
    }
    for (int64_t k = 0; k <= last; k++) {
        const double w = weight[k] * 0x1p-12;
        if (stopped_after(r, 1)) return free(memory), TT_STOPPED;
        for (int64_t n = 0; k >= first && n < size; n++) sum[n] += w * now[n];
        for (int64_t n = 0; n < size; n++)
            next[n] = (rise[n] * now[n - 1] + fall[n] * now[n + 1]) + (stay[n] * now[n] + JUMP_FLOOR);
        double *spent = now;
        now = next, next = spent;
    }
    normalise(r, sum, p);
    *error = 0x1p-53 * (16 + mean + (double)last / 4);
    free(memory);
    return TT_OK;
}

/* One state's part in (1 - h A / pole)^-1, which is where mass ends if it leaks at the rate sigma = pole / h from every
 * state. For a real sigma all three would be probabilities, so an underflow is never amplified, whatever the rates. */
typedef struct {
    tt_complex rise, fall; /* the share that gets to the next state up, and down, before it leaks */
    tt_complex keep;       /* the share that leaks just here, times twice the residue */
} elimination;

/* Mass leaks at the rate leak, or goes on at the rate onward; *passing gets the share that goes on. Returns the rate at
 * which the next state loses mass for good by coming back here. All lie in the right half-plane and cancel little. */
TT_INLINE tt_complex pass(tt_complex leak, double onward, double back, tt_complex *passing)
{
    const tt_complex inverse = c_div((tt_complex){1, 0}, (tt_complex){leak.re + onward, leak.im});
    const tt_complex leaking = c_mul(leak, inverse);
    *passing = c_scale(inverse, onward);
    if (c_size(leaking) > 1e-280) return c_scale(leaking, back);
    int above, below; /* The pivot is onward, and only the whole of leak back / onward need be in range. */
    const double ratio = frexp(back, &above) / frexp(onward, &below);
    return (tt_complex){ldexp(leak.re * ratio, above - below), ldexp(leak.im * ratio, above - below)};
}

/* The inner loops are over the factors, whose divisions can then overlap. lost is work space, one for each factor. */
static void factorise(const run *r, const tt_factor *factors, int count, double h, elimination *rows, tt_complex *lost)
{
    const double pace = 1 / h;
    memset(lost, 0, (size_t)count * sizeof *lost);
    for (int64_t n = 0; n < r->size; n++)
        for (int i = 0; i < count; i++) {
            elimination *row = rows + i * r->size + n;
            row->keep = c_add((tt_complex){factors[i].pole_re * pace, factors[i].pole_im * pace}, lost[i]);
            lost[i] = pass(row->keep, up(r, n), down(r, n + 1), &row->rise);
        }
    memset(lost, 0, (size_t)count * sizeof *lost);
    for (int64_t n = r->size - 1; n >= 0; n--)
        for (int i = 0; i < count; i++) {
            elimination *row = rows + i * r->size + n;
            const tt_complex sigma = {factors[i].pole_re * pace, factors[i].pole_im * pace};
            const tt_complex twice = {2 * factors[i].residue_re, 2 * factors[i].residue_im};
            row->keep = c_mul(twice, c_div(sigma, c_add(row->keep, lost[i])));
            lost[i] = pass(c_add(sigma, lost[i]), down(r, n), n ? up(r, n - 1) : 0, &row->fall);
        }
}

/* The sweep up and the sweep down are independent, and share a loop so that they overlap. work has 2 size entries. */
static void apply_factor(int64_t size, const elimination *rows, double constant, double *p, double *work)
{
    tt_complex rising = {0, 0}, falling = {0, 0};
    double *from_below = work, *from_above = work + size;
    for (int64_t n = 0, m = size - 1; n < size; n++, m--) {
        rising.re += p[n];
        from_below[n] = rows[n].keep.re * rising.re - rows[n].keep.im * rising.im;
        from_above[m] = rows[m].keep.re * falling.re - rows[m].keep.im * falling.im;
        falling.re += p[m];
        rising = c_mul(rows[n].rise, rising), falling = c_mul(rows[m].fall, falling);
    }
    for (int64_t n = 0; n < size; n++) p[n] = (constant * p[n] + STEP_FLOOR) + (from_below[n] + from_above[n]);
}

/* Doubles *steps until two runs agree, within a budget of steps. *error stays infinite if they never do. */
static tt_status step(run *r, const tt_factor *factors, int count, double t, double budget, double *p, double *error,
                      int64_t *steps)
{
    const size_t size = (size_t)r->size;
    elimination *rows = malloc((size + 1) * ((size_t)count * sizeof *rows + 4 * sizeof(double)));
    if (!rows) return TT_NO_MEMORY;
    double *fine = (double *)(rows + (size_t)count * size), *coarse = fine + size, *work = coarse + size;
    for (int known = 0; *steps <= MOST_STEPS && (budget -= (double)*steps + 2) > 0; known = 1, *steps *= 2) {
        double worst = 0;
        factorise(r, factors, count, t / (double)*steps, rows, (tt_complex *)work);
        for (size_t n = 0; n < size; n++) fine[n] = p[n] * STEP_SCALE + STEP_FLOOR;
        for (int64_t k = 0; k < *steps; k++) {
            if (stopped_after(r, count * JUMPS_IN_A_FACTOR)) return free(rows), TT_STOPPED;
            for (int i = 0; i < count; i++)
                apply_factor(r->size, rows + (size_t)i * size, factors[i].constant, fine, work);
        }
        for (size_t n = 0; known && n < size; n++) {
            const double difference =
                fabs(fine[n] - coarse[n]) / (v_max(fine[n], 0) + TT_NEGLIGIBLE / AGREEMENT / 8 * STEP_SCALE);
            if (!(difference <= worst) && worst == worst) worst = difference;
        }
        if (known && worst <= AGREEMENT) {
            /* The finer run is better by orders of magnitude, unless what differs is rounding. */
            *error = worst / 8 + 0x1p-53 * (256 + (double)size / 2 + 16 * (double)*steps);
            normalise(r, fine, p);
            break;
        }
        memcpy(coarse, fine, size * sizeof *fine);
    }
    free(rows);
    return TT_OK;
}

tt_status tt_advance(const tt_chain *chain, const tt_factor *factors, int factor_count, double t, double *p,
                     double *error, int64_t *steps, const tt_monitor *monitor)
{
    run r = {chain, monitor, chain->N + 1, 0};
    double fastest = 0;
    for (int64_t n = 0; n < r.size; n++) fastest = v_max(fastest, up(&r, n) + down(&r, n));
    const double pace = 1.0625 * fastest, mean = pace * t, jumps = most_jumps(mean);
    *error = t == 0 || fastest == 0 ? 0 : INFINITY;
    if (*error == 0 || !(pace < 1e305)) return TT_OK;
    const double budget = jumps > MOST_JUMPS ? INFINITY : jumps / (2 * JUMPS_IN_A_FACTOR * factor_count);
    int64_t tried = *steps > 4 ? *steps / 4 : 1;
    if (budget > 3 * (double)tried + 4 && t > 1e-300) {
        const tt_status status = step(&r, factors, factor_count, t, budget, p, error, &tried);
        *steps = tried;
        if (status || *error < INFINITY) return status;
    }
    *steps -= *steps / 4;
    return jumps > MOST_JUMPS ? TT_OK : uniformize(&r, pace, mean, p, error);
}
