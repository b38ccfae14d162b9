/* exp(t A - shift) v for any tridiagonal A, in double-double. */
#ifndef TT_EVOLVE_H
#define TT_EVOLVE_H

#include <stdint.h>

#include "arithmetic/wide.h"
#include "core/monitor.h"

/* A factor of a rational approximation to exp(x): constant + residue / (1 - x / pole) + the same with conjugates. */
typedef struct {
    tt_wide_complex constant, residue, pole;
} tt_wide_factor;

typedef struct {
    size_t size;
    const tt_wide_complex *lower, *diagonal, *upper; /* by row; lower[0] and upper[size - 1] are zero */
    const tt_wide_complex *start;                    /* not all zero */
    int is_real;                                     /* Everything is, t and shift too. */
    const tt_wide_factor *factors;
    int factor_count;
} tt_evolution;

/* The shift must bring the spectrum of t A into the left half-plane, and fewest_steps, a power of two, must resolve its
 * imaginary parts. The result is value 2^exponent, with one error for all entries: infinite if there is no result. */
tt_status tt_evolve(const tt_evolution *problem, tt_wide_complex t, tt_complex shift, int64_t fewest_steps,
                    int64_t most_steps, tt_complex *value, int64_t *exponent, double *error, const tt_monitor *monitor);

#endif
