#include "tridiagonal/vectors.h"

#include "simd/kernels.h"

/* Each lane takes 112 bytes a row, or 192 if complex, and the widest kernel has 16 lanes. */
#define MOST_ROWS_FOR_WIDE_LANES 150000

tt_status tt_eigenvectors(const tt_kernel *kernel, const tt_vectors_job *job, const tt_monitor *monitor)
{
    const int is_narrow = job->count <= 2 || job->rows > MOST_ROWS_FOR_WIDE_LANES;
    return (is_narrow ? &tt_kernel_scalar : kernel)->eigenvectors(job, monitor);
}
