/* Right eigenvectors of T = tridiag(-P, Q, -R) by twisted factorisation in double-double; docs/proofs/vectors.md. */
#ifndef TT_VECTORS_H
#define TT_VECTORS_H

#include <stdint.h>

#include "core/monitor.h"

/* A plain number is (re) or (re, im), and a wide one (re.hi, re.lo) or (re.hi, re.lo, im.hi, im.lo).
 * The matrix is scaled so that its symmetrised entries are at most about 1. */
typedef struct {
    int64_t rows, count;
    int is_complex;
    const double *Q;       /* rows wide numbers; NULL for a chain, where Q_j = P_{j+1} + R_{j-1} is never formed */
    const double *R, *P;   /* rows + 1 wide numbers each: R_{j-1} and P_j, which are 0 at both ends */
    const double *values;  /* count plain numbers, each near a simple eigenvalue */
    const double *gaps;    /* from each to the nearest other eigenvalue */
    const int64_t *twists; /* -1; or for a value that is exact, a row where its left and right vectors are not 0 */
    double *vectors;       /* count times rows plain numbers: unit vectors, the first non-zero component positive */
    double *errors;        /* NULL, or the estimated error of each component */
    double *worst;         /* for each vector, the largest relative error away from its nodes; NaN on failure */
    double *moved;         /* how far each value may be from the eigenvalue whose vector was found */
} tt_vectors_job;

typedef tt_status tt_vectors_kernel(const tt_vectors_job *, const tt_monitor *);

/* Work space is linear in rows. */
struct tt_kernel;
tt_status tt_eigenvectors(const struct tt_kernel *kernel, const tt_vectors_job *job, const tt_monitor *monitor);

#endif
