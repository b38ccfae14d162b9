/* Local solutions and paths, on z y'' + y' = 0 as a general Heun equation: its second solution at 0 is log z. */
#include <math.h>
#include <stdio.h>

#include "heun/heun.h"
#include "simd/kernels.h"

#define POINTS 200

static int failures;

static void expect(const char *what, const tt_results *results, size_t k, double re, double im)
{
    if (!results->outcome[k] && hypot(results->value[2 * k] - re, results->value[2 * k + 1] - im) < 1e-12) return;
    printf("%s fails at %d\n", what, (int)k);
    failures++;
}

static void check(tt_worker *worker)
{
    static double z[2 * POINTS], value[2][2 * POINTS], error[2][POINTS];
    static unsigned char outcome[2][POINTS];
    const double numbers[] = {2, 0, 0, 0, 1, 0, 0, 2}; /* the parameters; then rho and a, or y and y' */
    const tt_results results[2] = {{POINTS, 0, 0, value[0], error[0], outcome[0]},
                                   {POINTS, 1, 0, value[1], error[1], outcome[1]}};
    const tt_local which = {TT_HEUN_G, TT_AT_0, 1, 0}, at_one = {TT_HEUN_G, TT_AT_1, 1, 0};
    tt_argument arguments[9];
    for (int k = 0; k < POINTS; k++)
        z[2 * k] = (0.5 + k / 256.0) * cos(k / 70.0), z[2 * k + 1] = (0.5 + k / 256.0) * sin(k / 70.0);
    for (int i = 0; i < 8; i++) arguments[i] = (tt_argument){numbers + i, NULL, NULL, NULL, 0};
    arguments[8] = (tt_argument){z, z + 1, NULL, NULL, 2};

    failures += tt_local_points(worker, &which, arguments, results) != TT_OK;
    for (size_t k = 0; k < POINTS; k++) expect("a point", results, k, log(0.5 + k / 256.0), k / 70.0);

    tt_table *table = tt_make_local_table(&at_one, arguments, 1, POINTS); /* Now it is log(1 - z). */
    failures += !table || tt_table_points(worker, table, arguments + 8, results + 1);
    tt_free_table(table);
    for (size_t k = 0; k < POINTS; k++) {
        const double x = z[2 * k] - 1, y = z[2 * k + 1];
        expect("the table", results + 1, k, x / (x * x + y * y), -y / (x * x + y * y));
    }

    failures += tt_solve(worker, TT_HEUN_G, arguments, results) != TT_OK;
    for (size_t k = 0; k < POINTS; k++) expect("the path", results, k, log(1 + k / 128.0), k / 70.0);
}

int main(void)
{
    for (int rank = 0; tt_usable_kernel(rank); rank++) check(&(tt_worker){tt_usable_kernel(rank), NULL, 0});
    return failures != 0;
}
