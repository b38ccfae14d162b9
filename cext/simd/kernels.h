/* The table of vector kernels, one for each instruction set. kernel_text.h fills it. */
#ifndef TT_KERNELS_H
#define TT_KERNELS_H

#include "core/monitor.h"
#include "heun/taylor.h"
#include "recurrence/terms.h"
#include "tridiagonal/levels.h"
#include "tridiagonal/aberth.h"
#include "tridiagonal/sweep.h"
#include "tridiagonal/vectors.h"

typedef struct tt_kernel {
    const char *name;
    int (*wide_apply)(tt_operation, size_t rows, size_t columns, const tt_wide *, const tt_wide *, double tolerance,
                      double *out);
    tt_status (*advance_terms)(const tt_terms_job *);
    void (*taylor_steps)(const tt_equation *, tt_batch *, int extended);
    void (*find_squares)(const tt_equation *, double origin, size_t count, const double *re, const double *im,
                         double *x, double *y, double *side);
    void (*evaluate_polynomial)(const tt_polynomial *, size_t count, double *re, double *im);
    tt_vectors_kernel *eigenvectors;
    tt_levels_kernel *levels;
    tt_aberth_kernel *aberth;
    tt_sweep *sweep;
    int sweep_lanes;
} tt_kernel;

#if defined(__x86_64__) || defined(_M_X64)
#define TT_X86 1
extern const tt_kernel tt_kernel_avx2, tt_kernel_avx512;
#elif defined(__aarch64__) || defined(_M_ARM64)
#define TT_ARM 1
extern const tt_kernel tt_kernel_neon;
#endif
extern const tt_kernel tt_kernel_scalar;

/* The kernels that this processor runs, by rank from the fastest; NULL after the last. */
const tt_kernel *tt_usable_kernel(int rank);

#endif
