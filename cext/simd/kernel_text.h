/* The one source text of all kernels. Its includer names the instruction set, KERNEL and KERNEL_NAME. */
#include "simd/vector.h"
#include "tridiagonal/sweep_text.h"

const tt_kernel KERNEL = {
    .name = KERNEL_NAME,
    .sweep = sweep,
    .sweep_lanes = SWEEP_LANES,
};
