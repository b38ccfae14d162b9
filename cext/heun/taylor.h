/* Taylor steps, a batch at a time. The steps of one path do not depend on each other, so they fill the vector lanes. */
#ifndef TT_TAYLOR_H
#define TT_TAYLOR_H

#include "heun/heun.h"

#define TT_BATCH 16
#define TT_KEPT_TERMS 64

/* A complex number for each step, as [hi, lo][re, im][step]. In doubles the results have no lo. */
typedef double tt_batch_column[2][2][TT_BATCH];

/* Each step sums two solutions in t = (z - from)/h from t = 0 to 1: the first begins 1 + 0 t, and the second 0 + 1 t.
 * From the Frobenius point there is only the first, which has its own slope. */
typedef struct {
    int count, least_terms;
    tt_batch_column from, h;
    double frobenius[TT_BATCH]; /* 1 or 0 */
    tt_batch_column value[2], slope[2];
    double weight[2][TT_BATCH]; /* the sum of n |u_n|; NaN if the series has not converged */
    int terms;                  /* summed for the last step */
    tt_complex (*kept)[2];      /* If not NULL, gets its first TT_KEPT_TERMS terms. */
} tt_batch;

/* Points that share a polynomial of the table. */
typedef struct {
    tt_complex centre;
    double inverse_side;
    int terms;
    const tt_complex *coefficients;
} tt_polynomial;

/* A square of the table, and on which sides of the cuts its points lie. A side of 0 marks a point that has none. */
typedef struct {
    double x, y, side;
} tt_square;

#endif
