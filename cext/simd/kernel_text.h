/* The one source text of all kernels. Its includer names the instruction set, KERNEL and KERNEL_NAME. */
#include "simd/vector.h"

const tt_kernel KERNEL = {
    .name = KERNEL_NAME,
};
