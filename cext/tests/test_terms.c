/* The terms and double-double kernels, on every layout and tail length, against closed forms. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "simd/kernels.h"

static int failures;

static void expect(int holds, const char *kernel, const char *what, size_t steps, size_t lanes)
{
    if (holds) return;
    failures++;
    printf("%s: %s, with %zu steps in %zu lanes\n", kernel, what, steps, lanes);
}

/* (j + 1) C_{j+1} = x C_j has C_j = x^j / j!, which is imaginary for odd j if x is. */
static void exponential_series(const tt_kernel *kernel, size_t steps, size_t lanes, int is_complex)
{
    const size_t parts = is_complex ? 2 : 1, count = (steps + 1) * lanes;
    double *R = malloc((steps + 1) * sizeof *R), *x = malloc(lanes * sizeof *x);
    double *value = malloc(count * parts * sizeof *value), *error = malloc(count * sizeof *error), one = 1;
    int64_t *exponent = malloc(count * sizeof *exponent);
    tt_terms_state *state = calloc(lanes, sizeof *state);
    tt_terms_job job = {.steps = steps,
                        .lanes = lanes,
                        .is_complex = is_complex,
                        .state = state,
                        .is_last = 1,
                        .lane_step = steps + 1,
                        .value = value,
                        .error = error,
                        .exponent = exponent};
    for (size_t j = 0; j < steps; j++) R[j] = (double)j + 1;
    for (size_t l = 0; l < lanes; l++) x[l] = 0.3 + (double)l, state[l].term[1][0] = 1;
    job.R.re = (tt_wide){.hi = R, .row_step = 1};
    *(is_complex ? &job.Q.im : &job.Q.re) = (tt_wide){.hi = &one};
    job.Q.factor = (tt_wide){.hi = x, .column_step = 1};
    expect(kernel->advance_terms(&job) == TT_OK, kernel->name, "the call failed", steps, lanes);
    for (size_t l = 0; l < lanes; l++) {
        expect(state[l].flags == 0, kernel->name, "a lane is flagged", steps, lanes);
        for (size_t j = 0, k = l * (steps + 1); j <= steps; j++, k++) {
            double term = value[k * parts + (is_complex ? j % 2 : 0)];
            double logarithm = log(fabs(term)) + (double)exponent[k] * log(2);
            double truth = (double)j * log(x[l]) - lgamma((double)j + 1);
            expect(fabs(logarithm - truth) < 1e-11, kernel->name, "a term is wrong", steps, lanes);
            expect((term < 0) == (is_complex && j % 4 > 1), kernel->name, "a sign is wrong", steps, lanes);
            expect(error[k] < 1e-15 * fabs(term), kernel->name, "an error is too large", steps, lanes);
        }
    }
    free(R), free(x), free(value), free(error), free(exponent), free(state);
}

/* 3 (k/3) - k vanishes to double-double accuracy, and within its own error bound. */
static void thirds(const tt_kernel *kernel, size_t count)
{
    double *k = malloc(count * sizeof *k), *third = malloc(3 * count * sizeof *k),
           *back = malloc(3 * count * sizeof *k);
    const double three = 3;
    const tt_wide whole = {.hi = k, .column_step = 1}, by = {.hi = &three};
    const tt_wide part = {third, third + count, third + 2 * count, 0, 1};
    for (size_t i = 0; i < count; i++) k[i] = (double)i + 1;
    expect(kernel->wide_apply(TT_DIVIDE, 1, count, &whole, &by, 0x1p-100, third), kernel->name, "loose quotient", count,
           1);
    expect(kernel->wide_apply(TT_MULTIPLY, 1, count, &part, &by, 0x1p-100, back), kernel->name, "loose product", count,
           1);
    for (size_t i = 0; i < count; i++)
        expect(fabs(back[i] - k[i] + back[count + i]) <= back[2 * count + i], kernel->name, "bound broken", count, 1);
    free(k), free(third), free(back);
}

int main(void)
{
    const size_t steps[] = {0, 1, 2, 7, 8, 9, 255, 256, 257, 700}, lanes[] = {1, 3, 16, 35};
    const tt_kernel *kernel;
    for (int rank = 0; (kernel = tt_usable_kernel(rank)) != NULL; rank++) {
        for (size_t s = 0; s < sizeof steps / sizeof *steps; s++)
            for (size_t l = 0; l < sizeof lanes / sizeof *lanes; l++)
                for (int is_complex = 0; is_complex < 2; is_complex++)
                    exponential_series(kernel, steps[s], lanes[l], is_complex);
        for (size_t count = 1; count < 20; count++) thirds(kernel, count);
    }
    return failures != 0;
}
