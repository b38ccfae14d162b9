/* The eigenvector kernel, with every count of lanes, against closed forms. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "simd/kernels.h"

#define PI 3.14159265358979323846

typedef enum { LAPLACIAN, HERMITIAN, CHAIN } example;

static int failures;

/* With R = P = 1/4 and Q = 1/2 the vectors are sines; R = -P = i/4 turns component j by (-i)^j.
 * The chain with all rates 1/4 has cosines. */
static double component(example kind, int64_t rows, int64_t k, int64_t j, int part)
{
    static const double turns[4][2] = {{1, 0}, {0, -1}, {-1, 0}, {0, 1}};
    if (kind == CHAIN) return sqrt((k ? 2.0 : 1.0) / rows) * cos(PI * k * (j + 0.5) / rows);
    double sine = sqrt(2.0 / (rows + 1)) * sin(PI * (k + 1) * (j + 1) / (rows + 1));
    return kind == HERMITIAN ? sine * turns[j % 4][part] : sine;
}

static int always(void *context) { return context == NULL; }

static void check(const tt_kernel *kernel, example kind, int64_t rows)
{
    const int parts = kind == HERMITIAN ? 2 : 1, step = 2 * parts;
    const size_t n = (size_t)rows;
    double *Q = calloc(n * step, sizeof *Q), *R = calloc((n + 1) * step, sizeof *R);
    double *P = calloc((n + 1) * step, sizeof *P), *values = calloc(n * parts, sizeof *values);
    double *gaps = malloc(n * sizeof *gaps), *vectors = malloc(n * n * parts * sizeof *vectors);
    double *errors = rows % 2 ? malloc(n * n * sizeof *errors) : NULL;
    double *worst = malloc(n * sizeof *worst), *moved = malloc(n * sizeof *moved);
    int64_t *twists = malloc(n * sizeof *twists);
    for (int64_t j = 0; j < rows; j++) {
        Q[j * step] = 0.5;
        if (j) R[j * step + step - 2] = 0.25, P[j * step + step - 2] = kind == HERMITIAN ? -0.25 : 0.25;
        values[j * parts] = pow(sin(kind == CHAIN ? PI * j / (2 * rows) : PI * (j + 1) / (2 * rows + 2)), 2);
        gaps[j] = 1.0 / (rows * rows);
        twists[j] = kind == CHAIN && j == 0 ? 0 : -1;
    }
    const tt_vectors_job job = {
        rows, rows, parts == 2, kind == CHAIN ? NULL : Q, R, P, values, gaps, twists, vectors, errors, worst, moved};
    int good = tt_eigenvectors(kernel, &job, NULL) == TT_OK;
    for (int64_t k = 0; k < rows; k++) {
        good &= worst[k] < 1e-14 && moved[k] < 1e-15;
        for (int64_t j = 0; j < rows; j++) {
            for (int part = 0; part < parts; part++)
                good &= fabs(vectors[(k * rows + j) * parts + part] - component(kind, rows, k, j, part)) < 1e-13;
            good &= !errors || errors[k * rows + j] < 1e-14;
        }
    }
    good &= tt_eigenvectors(kernel, &job, &(tt_monitor){always, NULL}) == TT_STOPPED;
    if (!good) printf("%s: example %d with %d rows\n", kernel->name, (int)kind, (int)rows);
    failures += !good;
    free(Q), free(R), free(P), free(values), free(gaps), free(vectors), free(errors), free(worst), free(moved);
    free(twists);
}

int main(void)
{
    for (int rank = 0; tt_usable_kernel(rank); rank++)
        for (int kind = LAPLACIAN; kind <= CHAIN; kind++)
            for (int64_t rows = 1; rows <= 35; rows++) check(tt_usable_kernel(rank), (example)kind, rows);
    return failures != 0;
}
