#include "simd/kernels.h"

#define KERNEL tt_kernel_scalar
#define KERNEL_NAME "scalar"
#include "simd/kernel_text.h"
