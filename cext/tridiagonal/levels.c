#include "tridiagonal/levels.h"

#include "simd/kernels.h"

/* Each lane takes 32 bytes a row, and the widest kernel has 16 lanes. */
#define MOST_ROWS_FOR_WIDE_LANES 300000

tt_status tt_levels(const tt_kernel *kernel, const tt_levels_job *job, const tt_monitor *monitor)
{
    const int is_narrow = job->matrices * job->count <= 2 || job->last > MOST_ROWS_FOR_WIDE_LANES;
    return (is_narrow ? &tt_kernel_scalar : kernel)->levels(job, monitor);
}
