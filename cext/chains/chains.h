/* Birth-death chains on the states 0..N. rates = (up_0, down_1, up_1, ..., down_N), none negative. */
#ifndef TT_CHAINS_H
#define TT_CHAINS_H

#include <stdint.h>

#include "core/monitor.h"

typedef struct {
    int64_t N;
    const double *rates, *rates_lo;
} tt_chain;

/* mantissa 2^exponent */
typedef struct {
    double mantissa;
    int64_t exponent;
} tt_scaled;

enum { TT_FREE = 0, TT_TARGET = 1, TT_BARRIER = 2 };

/* What becomes of the mass start[n], if it stops at the states that marks[n] calls targets or barriers. */
typedef struct {
    tt_scaled on_targets; /* the mass that ends on a target */
    tt_scaled time;       /* the mass times its mean time to a stop; meaningless if any is trapped */
    int trapped;          /* Some mass ends in a closed class of states that has no stop. */
    int64_t closed_classes;
    int overflowed; /* An exponent passed 2^30, and nothing else here is valid. */
} tt_fate;

/* marks may be NULL. If limit is not NULL, it gets the distribution as t goes to infinity. */
tt_status tt_chain_fate(const tt_chain *chain, const double *start, const unsigned char *marks, tt_fate *fate,
                        double *limit, const tt_monitor *monitor);

/* A factor of a rational approximation to exp(x): constant + 2 Re(residue / (1 - x / pole)). */
typedef struct {
    double constant, residue_re, residue_im, pole_re, pole_im;
} tt_factor;

#define TT_NEGLIGIBLE 1e-293 /* The absolute error of a probability, beside its relative one. */

/* Advances the distribution p by the time t. *error gets the relative error of its entries: infinite, with p left as it
 * was, if doubles cannot do it. *steps is a hint from the last call to the next, and starts as 0. */
tt_status tt_advance(const tt_chain *chain, const tt_factor *factors, int factor_count, double t, double *p,
                     double *error, int64_t *steps, const tt_monitor *monitor);

#endif
