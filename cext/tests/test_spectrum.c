/* Real spectra on every usable kernel. Meant to run under the address and undefined-behaviour sanitizers. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tridiagonal/minors.h"
#include "tridiagonal/spectrum.h"

#define PI 3.141592653589793
#define LARGEST 700
#define CHECK(fact) check(fact, #fact, __LINE__)

static void check(int fact, const char *text, int line)
{
    if (fact) return;
    fprintf(stderr, "test_spectrum.c:%d: %s is false\n", line, text);
    exit(1);
}

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * UINT64_C(6364136223846793005) + 1;
    return (double)(state >> 11) * 0x1p-53;
}

static int ascending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static int always(void *context) { return context == NULL; }

static void test_closed_forms(const tt_kernel *kernel, int size, double scale)
{
    double rates[2 * LARGEST], values[LARGEST];
    for (int i = 0; i < 2 * size; i++) rates[i] = scale;
    tt_blocks matrix;
    CHECK(tt_chain_blocks(rates, NULL, 2 * size - 2, &matrix) == TT_OK);
    CHECK(tt_block_eigenvalues(kernel, &matrix, 0, size - 1, values, NULL) == TT_OK);
    for (int k = 1; k < size; k++)
        CHECK(fabs(values[k - 1] / scale / pow(2 * sin(PI * k / (2 * size)), 2) - 1) < 2e-14);
    tt_free_blocks(&matrix);

    CHECK(tt_jacobi_blocks(rates, rates, size, &matrix) == TT_OK);
    CHECK(tt_block_eigenvalues(kernel, &matrix, 0, size, values, NULL) == TT_OK);
    for (int k = 1; k <= size; k++) CHECK(fabs(values[k - 1] / scale - 1 + 2 * cos(PI * k / (size + 1))) < 1e-14);
    int64_t count;
    double point = (values[0] + values[1]) / 2;
    CHECK(tt_count_eigenvalues(kernel, &matrix, &point, 1, &count, NULL) == TT_OK && count == 1);
    tt_free_blocks(&matrix);
}

/* The eigenvalues add up to the trace, and selecting among all blocks agrees with solving each. */
static void test_random_chain(const tt_kernel *kernel, double decades)
{
    int length = 2 * (int)(30 * uniform());
    double rates[60] = {0}, each[30], selected[30], trace = 0, sum = 0;
    int64_t indices[30];
    for (int i = 0; i < length; i++) trace += rates[i] = uniform() < 0.2 ? 0 : pow(10, decades * (2 * uniform() - 1));
    tt_blocks matrix;
    CHECK(tt_chain_blocks(rates, NULL, length, &matrix) == TT_OK);
    int64_t rows = matrix.starts[matrix.blocks];
    for (int64_t k = 0; k < rows; k++) indices[k] = k;
    CHECK(tt_block_eigenvalues(kernel, &matrix, 0, rows, each, NULL) == TT_OK);
    CHECK(tt_select_eigenvalues(kernel, &matrix, 0, matrix.blocks, indices, rows, selected, NULL) == TT_OK);
    qsort(each, (size_t)rows, sizeof *each, ascending);
    for (int64_t k = 0; k < rows; k++) {
        CHECK(fabs(each[k] - selected[k]) <= 1e-14 * each[k]);
        sum += each[k];
    }
    for (int64_t k = 0; k < matrix.single_count; k++) sum += matrix.singles[k];
    CHECK(fabs(sum - trace) <= 1e-14 * trace + 30 * TT_SMALLEST_EIGENVALUE);
    tt_free_blocks(&matrix);
}

static void test_stopping(const tt_kernel *kernel)
{
    const int64_t length = 2000000, index = 0;
    double *rates = malloc((size_t)length * sizeof *rates), value;
    CHECK(rates != NULL);
    for (int64_t i = 0; i < length; i++) rates[i] = 1;
    tt_blocks matrix;
    tt_monitor monitor = {always, NULL};
    CHECK(tt_chain_blocks(rates, NULL, length, &matrix) == TT_OK);
    CHECK(tt_select_eigenvalues(kernel, &matrix, 0, 1, &index, 1, &value, &monitor) == TT_STOPPED);
    tt_free_blocks(&matrix);
    free(rates);
}

static tt_long_float long_float(uint32_t n, int words)
{
    tt_long_float x = {1 - words, n != 0, {0}};
    x.word[words - 1] = n;
    return x;
}

/* The walk on 12 sites with rates 1000 has the eigenvalues 4000 sin^2(pi k / 24). */
static void test_minors(int words)
{
    tt_long_float chain[24], jacobi[24], last;
    for (int j = 0; j < 12; j++) {
        chain[2 * j] = long_float(j > 0 ? 1000 : 0, words);
        chain[2 * j + 1] = long_float(j < 11 ? 1000 : 0, words);
        jacobi[2 * j] = long_float(j > 0 && j < 11 ? 2000 : 1000, words);
        jacobi[2 * j + 1] = long_float(j > 0 ? 1000000 : 0, words);
    }
    for (uint32_t n = 7; n < 4100; n += 100) {
        tt_long_float x = long_float(n, words);
        int64_t expected = 0;
        for (int k = 0; k < 12; k++) expected += 4000 * pow(sin(PI * k / 24), 2) < n;
        CHECK(tt_chain_minors(chain, 12, &x, words, &last) == expected);
        CHECK(tt_jacobi_minors(jacobi, 12, &x, words, &last) == expected);
    }
}

int main(void)
{
    const tt_kernel *kernel;
    for (int rank = 0; (kernel = tt_usable_kernel(rank)); rank++) {
        test_closed_forms(kernel, 3, 1e-280);
        test_closed_forms(kernel, 33, 1e300);
        test_closed_forms(kernel, LARGEST, 1);
        for (int trial = 0; trial < 600; trial++) test_random_chain(kernel, trial % 3 == 2 ? 300 : 10 * (trial % 3));
        test_stopping(kernel);
    }
    for (int words = 2; words <= TT_MAX_WORDS; words++) test_minors(words);
    return 0;
}
