/* Eigenvalues by index of many infinite Jacobi matrices, one in each vector lane. docs/proofs/infinite.md says why. */
#ifndef TT_LEVELS_H
#define TT_LEVELS_H

#include <stdint.h>

#include "core/monitor.h"

/* The entry of row j in matrix m is at[j * row_step + m * matrix_step]. A step may be 0. */
typedef struct {
    const double *at;
    ptrdiff_t row_step, matrix_step;
} tt_plane;

/* An entry is base + by_row by_matrix, and each of the three has a high and a low plane. */
enum { TT_LEVEL_PLANES = 6 };

/* The matrices are cut after the row `last`, and the planes have last + 2 rows. The caller answers for the rows after
 * the cut: Q_j > x and 4 b_j <= (Q_j - x)(Q_{j+1} - x) at each value x. */
typedef struct {
    int64_t last, matrices, count;
    tt_plane planes[2][TT_LEVEL_PLANES]; /* Of the diagonal Q_j, then of the products b_j >= 0. */
    const int64_t *indices; /* count of them, none above last */
    double *values;         /* by (matrix, index): those of the cut matrix */
    double *errors;         /* Infinite if the cut is too early; NaN if doubles cannot hold the problem. */
} tt_levels_job;

typedef tt_status tt_levels_kernel(const tt_levels_job *, const tt_monitor *);

struct tt_kernel;
tt_status tt_levels(const struct tt_kernel *, const tt_levels_job *, const tt_monitor *);

#endif
