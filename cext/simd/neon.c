#include "simd/kernels.h"

#ifdef TT_ARM
#include <arm_neon.h>

#define TT_KERNEL_NEON
#define KERNEL tt_kernel_neon
#define KERNEL_NAME "neon"
#include "simd/kernel_text.h"
#endif
