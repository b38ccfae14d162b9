/* The elimination and both ways of advancing a chain, at the smallest sizes and beyond, against closed forms. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "chains/chains.h"

static int failures;

static void expect(int holds, const char *what, int64_t N)
{
    if (holds) return;
    failures++;
    printf("%s, with N = %d\n", what, (int)N);
}

static int close_to(double value, double truth) { return fabs(value - truth) <= 1e-9 * truth + 1e-290; }

static int at_once(void *context) { return context == NULL; }

/* 1 / (1 - x + x^2/2), which has its poles at 1 +- i. */
static const tt_factor SECOND_ORDER = {0, 0.5, 0.5, 1, 1};

/* Each of N agents switches on at the rate unit, and off at twice that. */
static void independent_agents(int64_t N, double unit, double t)
{
    double *rates = calloc((size_t)(2 * N + !N), sizeof *rates), *p = calloc((size_t)N + 1, sizeof *p), error;
    const tt_chain chain = {N, rates, NULL};
    const double on = -expm1(-3 * unit * t) / 3;
    int64_t steps = 0;
    for (int64_t n = 0; n < N; n++)
        rates[2 * n] = unit * (double)(N - n), rates[2 * n + 1] = 2 * unit * (double)(n + 1);
    p[0] = 1;
    expect(tt_advance(&chain, &SECOND_ORDER, 1, t, p, &error, &steps, NULL) == TT_OK && error < 1e-10, "advance", N);
    double truth = pow(1 - on, (double)N);
    for (int64_t n = 0; n <= N; truth *= on / (1 - on) * (double)(N - n) / (double)(n + 1), n++)
        expect(close_to(p[n], truth), "the binomial law", N);
    free(rates), free(p);
}

static void random_walk(int64_t N)
{
    const size_t size = (size_t)N + 1, edges = (size_t)(2 * N + !N);
    double *rates = malloc(edges * sizeof *rates), *lo = calloc(edges, sizeof *lo), error;
    double *start = calloc(size, sizeof *start), *limit = malloc(size * sizeof *limit);
    unsigned char *marks = calloc(size, 1);
    const tt_chain chain = {N, rates, lo};
    const tt_monitor stopping = {at_once, NULL};
    tt_fate fate;
    int64_t steps = 0;
    for (size_t k = 0; k < edges; k++) rates[k] = 1;
    start[0] = 1, marks[N] = TT_TARGET;
    expect(tt_chain_fate(&chain, start, NULL, &fate, limit, NULL) == TT_OK && fate.closed_classes == 1, "one class", N);
    for (size_t n = 0; n < size; n++) expect(close_to(limit[n], 1 / (double)size), "the uniform law", N);
    expect(tt_chain_fate(&chain, start, marks, &fate, NULL, NULL) == TT_OK && !fate.trapped, "no trap", N);
    expect(close_to(ldexp(fate.time.mantissa, (int)fate.time.exponent), (double)(N * (N + 1) / 2)), "the time", N);
    expect(close_to(ldexp(fate.on_targets.mantissa, (int)fate.on_targets.exponent), 1), "all arrive", N);
    for (double t = 1e3; N > 1000 && t < 1e7; t *= 1e3)
        expect(tt_advance(&chain, &SECOND_ORDER, 1, t, start, &error, &steps, &stopping) == TT_STOPPED, "a stop", N);
    free(rates), free(lo), free(start), free(limit), free(marks);
}

int main(void)
{
    const int64_t sizes[] = {0, 1, 2, 3, 17, 200};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        random_walk(sizes[k]);
        independent_agents(sizes[k], 1, 0), independent_agents(sizes[k], 1, 1e-300);
        independent_agents(sizes[k], 1, 0.7), independent_agents(sizes[k], 1, 1e12);
        independent_agents(sizes[k], 1e300, 1e300), independent_agents(sizes[k], 1e-300, 1e300);
    }
    random_walk(5000);
    return failures != 0;
}
