/* Terms of R_j C_{j+1} - Q_j C_j + P_j C_{j-1} = 0 in compensated doubles, for one recurrence in each lane. */
#ifndef TT_TERMS_H
#define TT_TERMS_H

#include <stdint.h>

#include "arithmetic/wide.h"

/* A table by (step, lane), times a real factor by lane if factor.hi is not NULL.
 * Each entry is within 2^-93 of itself, or NaN. */
typedef struct {
    tt_wide re, im, factor;
} tt_coefficient;

enum { TT_TERMS_DOUBTFUL = 1, TT_TERMS_OUT_OF_RANGE = 2 };

/* Where one recurrence stands: its last two terms are (term + correction) 2^exponent, as [older, newer][re, im].
 * To start, put the initial values in term and correction, the same with opposite signs in probe, and 0 elsewhere. */
typedef struct {
    double term[2][2], correction[2][2], probe[2][2];
    int64_t exponent, flags;
} tt_terms_state;

typedef struct {
    size_t steps, lanes;
    uint64_t first_step; /* Seeds the probe. */
    int is_complex;
    tt_coefficient R, Q, P;
    tt_terms_state *state;
    /* Each call writes the term that each of its steps starts from, at lane * lane_step + step, and with is_last also
     * the final one. With only_last it writes that alone, at lane * lane_step. Complex values are (re, im) pairs.
     * error and exponent may be NULL; with exponent, value and error are in units of 2^exponent. */
    int is_last, only_last;
    /* 1: judge each error against its own term, even at a sign change. -1: leave the errors to the caller, and give up
     * a lane only if it leaves the range of doubles. */
    int strict;
    size_t lane_step;
    double *value, *error;
    int64_t *exponent;
} tt_terms_job;

#endif
