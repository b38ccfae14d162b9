/* The complex eigenvalue kernel, with every count of lanes, against a closed form. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "simd/kernels.h"

#define PI 3.14159265358979323846

static int always(void *context) { return context == NULL; }

/* With the diagonal 1/4 and the products -1/16, the eigenvalues are 1/4 + (i/2) cos(pi k / (rows + 1)). */
static int passes(const tt_kernel *kernel, int64_t rows)
{
    const size_t n = (size_t)rows;
    double *diagonal = calloc(4 * n, sizeof *diagonal), *products = calloc(4 * (n + 1), sizeof *products);
    double *values = malloc(2 * n * sizeof *values), *errors = malloc(n * sizeof *errors);
    int64_t *chosen = malloc(n * sizeof *chosen);
    for (int64_t j = 0; j < rows; j++) diagonal[4 * j] = 0.25, products[4 * j] = j ? -0.0625 : 0, chosen[j] = j;
    tt_aberth_job job = {.piece = {diagonal, products, values, 0, rows}, .chosen = chosen, .count = rows};
    int good;
    if (rows > 1000) {
        good = tt_aberth_solve(kernel, &job.piece, &(tt_monitor){always, NULL}) == TT_STOPPED;
    } else {
        good = tt_aberth_solve(kernel, &job.piece, NULL) == TT_OK;
        for (int64_t k = 1; k <= rows; k++) {
            int found = 0;
            for (int64_t j = 0; j < rows; j++)
                found += hypot(values[2 * j] - 0.25, values[2 * j + 1] - cos(PI * k / (rows + 1)) / 2) < 1e-14;
            good &= found == 1;
        }
        values[0] += 1e-9;
        job.errors = errors;
        for (job.extended = 0; job.extended < 2; job.extended++) {
            good &= tt_aberth(kernel, &job, NULL) == TT_OK && fabs(errors[0] - 1e-9) < 1e-13;
            for (int64_t j = 1; j < rows; j++) good &= errors[j] < 1e-14;
        }
    }
    if (!good) printf("%s: %d rows\n", kernel->name, (int)rows);
    free(diagonal), free(products), free(values), free(errors), free(chosen);
    return good;
}

int main(void)
{
    int good = passes(tt_usable_kernel(0), 1100);
    for (int rank = 0; tt_usable_kernel(rank); rank++)
        for (int64_t rows = 1; rows <= 35; rows++) good &= passes(tt_usable_kernel(rank), rows);
    return !good;
}
