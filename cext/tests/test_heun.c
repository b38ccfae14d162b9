/* HeunG(4, 9/4; 3/2, 3/2, 1/2, 2; z) = 2/(sqrt(4 - z)(1 - z)), point by point and from a table, and the odd points. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "arithmetic/complex.h"
#include "simd/kernels.h"

#define POINTS 700

static int failures;

static void expect(int holds, const tt_kernel *kernel, const char *what, int k)
{
    if (!holds) failures++, printf("%s: %s at point %d\n", kernel->name, what, k);
}

static tt_complex closed_form(tt_complex z)
{
    const double size = sqrt(hypot(4 - z.re, z.im)), angle = atan2(-z.im, 4 - z.re) / 2;
    return c_div((tt_complex){2, 0},
                 c_mul((tt_complex){size * cos(angle), size * sin(angle)}, (tt_complex){1 - z.re, -z.im}));
}

static void test_values(const tt_kernel *kernel, int with_table)
{
    static const double parameters[6] = {4, 2.25, 1.5, 1.5, 0.5, 2};
    const tt_complex odd[] = {{1, 0}, {4, -0.0}, {NAN, 0}, {0, INFINITY}};
    static const int outcomes[] = {TT_SINGULAR, TT_SINGULAR, TT_NOT_FINITE, TT_NOT_FINITE};
    tt_complex *z = malloc(POINTS * sizeof *z), *value = malloc(POINTS * sizeof *value);
    double *error = malloc(POINTS * sizeof *error);
    unsigned char *outcome = malloc(POINTS);
    tt_argument arguments[7] = {{0}};
    tt_worker worker = {kernel, NULL, 0};
    const tt_results results = {POINTS, 0, 0, &value->re, error, outcome};
    for (int k = 0; k < POINTS; k++)
        z[k] = (tt_complex){9 * sin(k * 1.1), k % 5 ? 3 * sin(k * 2.3) : k % 2 ? 0.0 : -0.0};
    for (int k = 0; k < 4; k++) z[k + 1] = odd[k];
    for (int i = 0; i < 6; i++) arguments[i].re = parameters + i;
    arguments[6] = (tt_argument){&z->re, &z->im, NULL, NULL, 2};
    if (with_table) {
        tt_table *table = tt_make_table(TT_HEUN_G, arguments, 0, 64); /* Too small, so that it overflows. */
        expect(tt_table_points(&worker, table, arguments + 6, &results) == TT_OK, kernel, "the table failed", 0);
        tt_free_table(table);
    } else {
        expect(tt_heun_points(&worker, TT_HEUN_G, arguments, &results) == TT_OK, kernel, "the call failed", 0);
    }
    for (int k = 0; k < POINTS; k++) {
        const tt_complex truth = closed_form(z[k]);
        const int is_odd = k >= 1 && k <= 4;
        expect(outcome[k] == (is_odd ? outcomes[k - 1] : TT_ACCURATE), kernel, "a wrong outcome", k);
        expect(is_odd || c_abs(c_sub(value[k], truth)) <= 1e-12 * c_abs(truth), kernel, "a wrong value", k);
    }
    free(z), free(value), free(error), free(outcome);
}

/* HeunB(0, 4, 1, 0, -2; z) = 1 - z^2 is small beside the other solution, exp(z^2), so doubles are not enough. */
static void test_double_double(const tt_kernel *kernel)
{
    const tt_wide_complex parameters[5] = {w_real(0), w_real(4), w_real(1), w_real(0), w_real(-2)};
    tt_worker worker = {kernel, NULL, 0};
    tt_equation equation;
    tt_estimate estimate;
    tt_make_equation(TT_HEUN_B, parameters, 0, &equation);
    expect(tt_heun_point(&worker, &equation, w_real(5.5), 0, &estimate) == TT_ACCURATE, kernel, "not settled", 0);
    expect(fabs(estimate.value.re + 29.25) < 3e-11, kernel, "a wrong polynomial", 0);
}

int main(void)
{
    const tt_kernel *kernel;
    for (int rank = 0; (kernel = tt_usable_kernel(rank)) != NULL; rank++)
        test_values(kernel, 0), test_values(kernel, 1), test_double_double(kernel);
    return failures != 0;
}
