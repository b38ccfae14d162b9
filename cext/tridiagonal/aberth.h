/* Complex eigenvalues by the Ehrlich-Aberth iteration on the pivots of z - T; docs/proofs/complex.md. */
#ifndef TT_ABERTH_H
#define TT_ABERTH_H

#include <stdint.h>

#include "core/monitor.h"

/* The rows [first, last) of a matrix that is scaled so that its symmetrised entries are at most about 1.
 * Where the product at an end is not 0 the piece is torn from its neighbour, by a change of rank one. */
typedef struct {
    const double *diagonal; /* (re.hi, re.lo, im.hi, im.lo) for each row */
    const double *products; /* the same, for one row more: number j joins the rows j - 1 and j */
    double *values;         /* (re, im) for each row: the approximations */
    int64_t first, last;
} tt_piece;

/* One look at some approximations of a piece. Each result depends on the values alone, not on what else is chosen. */
typedef struct {
    tt_piece piece;
    const int64_t *chosen;
    int64_t count;
    int extended;     /* whether the pivots are double-doubles */
    double *next;     /* (re, im) for each that is chosen, after one step */
    uint8_t *settled; /* whether further steps would gain nothing */
    double *errors;   /* if not NULL, this gets their estimated errors, and no step is taken */
} tt_aberth_job;

typedef tt_status tt_aberth_kernel(const tt_aberth_job *, const tt_monitor *);

enum { TT_ABERTH_ROUNDS = 200 };

struct tt_kernel;
tt_status tt_aberth(const struct tt_kernel *, const tt_aberth_job *, const tt_monitor *);

/* Find the values of a piece from nothing, by divide and conquer. Work space is linear in its rows. */
tt_status tt_aberth_solve(const struct tt_kernel *, const tt_piece *, const tt_monitor *);

#endif
