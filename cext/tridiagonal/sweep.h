/* One pass over the rows of a block: its characteristic polynomial p at several points. */
#ifndef TT_SWEEP_H
#define TT_SWEEP_H

#include <stdint.h>

#define TT_MAX_SWEEP_LANES 32

/* A sweep takes rates at most 1 and points in [2^-1000, 5]. It keeps its state near 2^700, so x d stays far from
 * underflow while the state shrinks by no more than 2^-TT_SWEEP_ROOM between two rescalings. */
#define TT_SWEEP_SMALLEST 0x1p-1000
#define TT_SWEEP_ROOM 640
#define TT_LONGEST_STRETCH 32

typedef struct {
    double x;
    double slope;          /* x p'(x) / p(x) */
    double size, exponent; /* |p(x)| = size 2^exponent, up to a factor that is the same for every x */
    int64_t count;         /* of the eigenvalues below x */
} tt_sample;

typedef struct {
    double x[TT_MAX_SWEEP_LANES], slope[TT_MAX_SWEEP_LANES], size[TT_MAX_SWEEP_LANES], exponent[TT_MAX_SWEEP_LANES];
    int64_t count[TT_MAX_SWEEP_LANES];
} tt_lanes;

/* w holds the pairs (e_j, q_j). The state is rescaled after every `stretch` rows.
 * Without `counting`, only the parity of each count is right. */
typedef void tt_sweep(const double *w, int64_t rows, int stretch, int counting, tt_lanes *lanes);

#endif
