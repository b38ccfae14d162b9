#include "tridiagonal/aberth.h"

#include <stdlib.h>

#include "simd/kernels.h"

tt_status tt_aberth(const tt_kernel *kernel, const tt_aberth_job *job, const tt_monitor *monitor)
{
    return kernel->aberth(job, monitor);
}

/* The values of the two halves are the starts for the whole. */
static tt_status conquer(const tt_kernel *kernel, tt_aberth_job job, int64_t *active, const tt_monitor *monitor)
{
    const int64_t first = job.piece.first, last = job.piece.last;
    double *values = job.piece.values;
    tt_status status = TT_OK;
    if (last - first == 1) {
        values[2 * first] = job.piece.diagonal[4 * first], values[2 * first + 1] = job.piece.diagonal[4 * first + 2];
    } else {
        tt_aberth_job upper = job, lower = job;
        upper.piece.last = lower.piece.first = first + (last - first) / 2;
        status = conquer(kernel, upper, active, monitor);
        if (status == TT_OK) status = conquer(kernel, lower, active, monitor);
    }
    job.count = last - first;
    for (int64_t k = 0; k < job.count; k++) active[k] = first + k;
    for (int round = 0; status == TT_OK && job.count && round < TT_ABERTH_ROUNDS; round++) {
        status = kernel->aberth(&job, monitor);
        int64_t left = 0;
        for (int64_t k = 0; status == TT_OK && k < job.count; k++) {
            values[2 * active[k]] = job.next[2 * k], values[2 * active[k] + 1] = job.next[2 * k + 1];
            if (!job.settled[k]) active[left++] = active[k];
        }
        job.count = left;
    }
    return status;
}

tt_status tt_aberth_solve(const tt_kernel *kernel, const tt_piece *piece, const tt_monitor *monitor)
{
    const size_t rows = (size_t)(piece->last - piece->first);
    int64_t *active = malloc(rows * sizeof *active);
    const tt_aberth_job job = {
        .piece = *piece, .chosen = active, .next = malloc(2 * rows * sizeof(double)), .settled = malloc(rows)};
    const tt_status status = active && job.next && job.settled ? conquer(kernel, job, active, monitor) : TT_NO_MEMORY;
    free(active), free(job.next), free(job.settled);
    return status;
}
