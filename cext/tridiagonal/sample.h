/* The characteristic polynomial of a range of blocks, at any number of points of any size. */
#ifndef TT_SAMPLE_H
#define TT_SAMPLE_H

#include "tridiagonal/spectrum.h"

typedef struct {
    const tt_kernel *kernel;
    const tt_blocks *matrix;
    int64_t first, last; /* the blocks first to last - 1 */
    const tt_monitor *monitor;
    int64_t work; /* since the monitor was last asked */
} tt_sampler;

/* Fill in each sample from its x. After the first `counted` samples, only the parity of a count is right. */
tt_status tt_take_samples(tt_sampler *sampler, tt_sample *const *samples, int64_t length, int64_t counted);

#endif
