#include <float.h>

#include "api/api.h"
#include "tridiagonal/spectrum.h"

static int ascending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* The eigenvalues first to first + count - 1 of the blocks and the singles together. Those of the blocks that can be
 * among them have indices from first less the number of singles; sorted with the singles, each falls into its place. */
static tt_status window(const tt_blocks *matrix, int64_t first, int64_t count, double *values)
{
    const int64_t rows = matrix->starts[matrix->blocks], singles = matrix->single_count;
    int64_t low = first > singles ? first - singles : 0, high = first + count < rows ? first + count : rows;
    const int whole = 2 * (high - low) > rows;
    if (whole) low = 0, high = rows;
    double *found = malloc((size_t)(high - low + singles + 1) * sizeof *found);
    int64_t *indices = malloc((size_t)(high - low + 1) * sizeof *indices);
    tt_status status = found && indices ? TT_OK : TT_NO_MEMORY;
    for (int64_t k = low; !status && k < high; k++) indices[k - low] = k;
    if (!status && high > low)
        status = whole ? tt_block_eigenvalues(tt_default_kernel(), matrix, 0, rows, found, NULL)
                       : tt_select_eigenvalues(tt_default_kernel(), matrix, 0, matrix->blocks, indices, high - low,
                                               found, NULL);
    if (!status) {
        for (int64_t k = 0; k < singles; k++) found[high - low + k] = matrix->singles[k];
        qsort(found, (size_t)(high - low + singles), sizeof *found, ascending);
        for (int64_t k = 0; k < count; k++) values[k] = found[first - low + k];
    }
    free(found), free(indices);
    return status;
}

static int is_window(size_t size, size_t first, size_t count, const double *values)
{
    return size > 0 && size <= TT_LONGEST_ARRAY && first <= size && count <= size - first && (values || !count);
}

static triterm_status of_matrix(size_t size, const double *diagonal, const double *off_diagonal, size_t first,
                                size_t count, double *values, double *errors)
{
    if (!is_window(size, first, count, values) || !diagonal || (size > 1 && !off_diagonal)) return TRITERM_INVALID;
    if (!tt_all_finite(diagonal, size) || !tt_all_finite(off_diagonal, size - 1)) return TRITERM_INVALID;
    if (count == 0) return TRITERM_OK;
    tt_blocks matrix;
    const int failed = tt_jacobi_blocks(diagonal, off_diagonal, (int64_t)size, &matrix) ||
                       window(&matrix, (int64_t)first, (int64_t)count, values);
    for (size_t k = 0; !failed && errors && k < count; k++)
        errors[k] = isinf(values[k]) ? INFINITY : matrix.absolute_error;
    /* If the largest entry, about 2^(power - 4), is subnormal, the eigenvalues have lost digits to underflow. */
    const int subnormal = matrix.absolute_error > 0 && ldexp(1, matrix.power - 4) < DBL_MIN;
    tt_free_blocks(&matrix);
    return failed ? TRITERM_NO_MEMORY : tt_all_finite(values, count) && !subnormal ? TRITERM_OK : TRITERM_OUT_OF_RANGE;
}

static triterm_status chain_window(const tt_blocks *matrix, size_t states, size_t first, size_t count, double *values,
                                   double *errors)
{
    const size_t zeros = states - (size_t)(matrix->starts[matrix->blocks] + matrix->single_count);
    const size_t exact = first >= zeros ? 0 : zeros - first < count ? zeros - first : count;
    triterm_status status = TRITERM_OK;
    if (exact < count && window(matrix, (int64_t)(first + exact - zeros), (int64_t)(count - exact), values + exact))
        return TRITERM_NO_MEMORY;
    for (size_t k = 0; k < count; k++) {
        const int lost = k >= exact && (values[k] == 0 || isinf(values[k]));
        if (k < exact) values[k] = 0;
        if (errors) errors[k] = values[k] * matrix->relative_error + (lost ? TT_SMALLEST_EIGENVALUE : 0);
        if (lost) status = TRITERM_OUT_OF_RANGE;
    }
    return status;
}

static triterm_status of_chain(size_t states, const double *up, const double *down, size_t first, size_t count,
                               double *values, double *errors)
{
    if (!is_window(states, first, count, values) || !up || !down) return TRITERM_INVALID;
    for (size_t n = 0; n + 1 < states; n++)
        if (!(up[n] >= 0 && up[n] < INFINITY && down[n + 1] >= 0 && down[n + 1] < INFINITY)) return TRITERM_INVALID;
    double *rates = malloc(2 * states * sizeof *rates);
    if (!rates) return TRITERM_NO_MEMORY;
    for (size_t n = 0; n + 1 < states; n++) rates[2 * n] = up[n], rates[2 * n + 1] = down[n + 1];
    tt_blocks matrix;
    const tt_status built = tt_chain_blocks(rates, NULL, 2 * ((int64_t)states - 1), &matrix);
    free(rates);
    const triterm_status status =
        built ? TRITERM_NO_MEMORY : chain_window(&matrix, states, first, count, values, errors);
    tt_free_blocks(&matrix);
    return status;
}

triterm_status triterm_eigenvalues(size_t size, const double *diagonal, const double *off_diagonal, size_t first,
                                   size_t count, double *values, double *errors)
{
    tt_environment saved;
    tt_enter(&saved);
    return tt_leave(&saved, of_matrix(size, diagonal, off_diagonal, first, count, values, errors));
}

triterm_status triterm_chain_eigenvalues(size_t states, const double *up, const double *down, size_t first,
                                         size_t count, double *values, double *errors)
{
    tt_environment saved;
    tt_enter(&saved);
    return tt_leave(&saved, of_chain(states, up, down, first, count, values, errors));
}
