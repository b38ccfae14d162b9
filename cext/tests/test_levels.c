/* tt_levels on displaced oscillators, Q_j = j and b_j = y (j + 1), whose eigenvalues are k - y. */
#include <math.h>
#include <stdio.h>

#include "simd/kernels.h"

enum { ROWS = 82, MATRICES = 19, COUNT = 3 };

static int stop(void *context)
{
    (void)context;
    return 1;
}

int main(void)
{
    double Q[ROWS], by_row[ROWS], y[MATRICES], values[MATRICES * COUNT], errors[MATRICES * COUNT];
    const double zero = 0;
    const int64_t indices[COUNT] = {0, 1, 5};
    for (int j = 0; j < ROWS; j++) Q[j] = j, by_row[j] = j + 1;
    for (int m = 0; m < MATRICES; m++) y[m] = m / 4.0;
    y[MATRICES - 1] = NAN;
    const tt_plane none = {&zero, 0, 0};
    tt_levels_job job = {
        .matrices = MATRICES,
        .count = COUNT,
        .planes = {{{Q, 1, 0}, none, none, none, none, none}, {none, none, {by_row, 1, 0}, none, {y, 0, 1}, none}},
        .indices = indices,
        .values = values,
        .errors = errors,
    };
    int failures = 0;
    for (int rank = 0; tt_usable_kernel(rank); rank++) {
        job.last = ROWS - 2;
        failures += tt_levels(tt_usable_kernel(rank), &job, NULL) != TT_OK;
        for (int m = 0; m < MATRICES - 1; m++)
            for (int k = 0; k < COUNT; k++) {
                const double error = errors[m * COUNT + k];
                failures += !(fabs(values[m * COUNT + k] - ((double)indices[k] - y[m])) <= error && error < 2e-15);
            }
        failures += !isnan(errors[MATRICES * COUNT - 1]);
        job.last = 6; /* Too early a cut for any but the uncoupled matrix. */
        failures += tt_levels(tt_usable_kernel(rank), &job, NULL) != TT_OK;
        for (int m = 0; m < MATRICES - 1; m++) failures += (errors[m * COUNT + 2] == INFINITY) != (m > 0);
    }
    for (int p = 0; p < TT_LEVEL_PLANES; p++) job.planes[0][p] = job.planes[1][p] = none;
    job.last = 30000;
    failures += tt_levels(&tt_kernel_scalar, &job, &(tt_monitor){stop, NULL}) != TT_STOPPED;
    if (failures) printf("%d checks failed\n", failures);
    return failures != 0;
}
