/* Real spectra in doubles: of a birth-death chain, and of a symmetric tridiagonal (Jacobi) matrix. */
#ifndef TT_SPECTRUM_H
#define TT_SPECTRUM_H

#include "simd/kernels.h"

/* Eigenvalues of a chain below this are returned as 0, and those beyond the doubles as infinity. */
#define TT_SMALLEST_EIGENVALUE 1e-290

/* A matrix cut into its unreduced blocks. A block of one row is a `single`, and is its own eigenvalue. Each other
 * block is a list of pairs (e_j, q_j), for the positive definite matrix with diagonal e_j + q_j and squared
 * off-diagonal q_j e_{j+1}. Its eigenvalue x unit stands for (x / dither + origin) 2^power of the given matrix. */
typedef struct {
    double *w;
    int64_t *starts; /* block b has the rows starts[b] to starts[b + 1] - 1 */
    int64_t blocks;
    double *singles;
    int64_t single_count;
    double unit;        /* w holds the rates times this power of two */
    double bottom, top; /* the search for x lies between these */
    int stretch;        /* rows between rescalings; 0 if the rates range too widely for the vector kernel */
    double dither, origin;
    int power;
    double relative_error, absolute_error; /* estimates, for an eigenvalue of the given matrix */
} tt_blocks;

/* The non-zero eigenvalues of minus the generator with the rates hi + lo = (up_0, down_1, up_1, ...). lo may be NULL.
 * After either constructor, whatever its status, call tt_free_blocks. */
tt_status tt_chain_blocks(const double *hi, const double *lo, int64_t length, tt_blocks *out);
tt_status tt_jacobi_blocks(const double *diagonal, const double *coupling, int64_t size, tt_blocks *out);
void tt_free_blocks(tt_blocks *matrix);

/* The eigenvalues with the given increasing indices, among those of the blocks first to last - 1 together. */
tt_status tt_select_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, int64_t first, int64_t last,
                                const int64_t *indices, int64_t wanted, double *values, const tt_monitor *monitor);

/* For each of the rows begin to end - 1, the eigenvalue of its block whose index is the row's place in the block. */
tt_status tt_block_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, int64_t begin, int64_t end,
                               double *values, const tt_monitor *monitor);

/* How many eigenvalues of all the blocks, without the singles, lie below each point. */
tt_status tt_count_eigenvalues(const tt_kernel *kernel, const tt_blocks *matrix, const double *points, int64_t length,
                               int64_t *counts, const tt_monitor *monitor);

#endif
