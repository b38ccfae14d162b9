/* An interval that holds some eigenvalues, and what two samples say about their place in it. */
#ifndef TT_BRACKET_H
#define TT_BRACKET_H

#include "tridiagonal/sweep.h"

typedef struct {
    tt_sample low, high; /* It holds the eigenvalues with the indices low.count to high.count - 1. */
    tt_sample near, far; /* two samples with no other eigenvalue between them; near is low or high */
    double guess;        /* the centre of its eigenvalues, as far as is known */
    double step;         /* from near to the last point that was tried */
    int64_t first, last; /* its positions in the list of wanted indices; none once it is solved */
    int age;             /* rounds for which it has held the same eigenvalues */
    int hinted;          /* whether guess comes from the cluster that it was split from */
    int points;          /* sampled in this round */
} tt_bracket;

static inline int64_t tt_multiplicity(const tt_bracket *b) { return b->high.count - b->low.count; }

/* The brackets of a list are in order, and together hold every eigenvalue. */

/* The centre of the eigenvalues in list[i]; NaN, or a point outside it, where the samples mislead. */
double tt_fit_centre(const tt_bracket *list, int64_t length, int64_t i);

/* Whether the one eigenvalue in list[i] is known to rounding error. If so, *centre, the fitted value, becomes it. */
int tt_has_converged(const tt_bracket *list, int64_t length, int64_t i, double *centre);

/* The distance of a cluster's eigenvalues from a sample that fell among them. */
double tt_cluster_radius(const tt_bracket *cluster, const tt_sample *inside);

#endif
