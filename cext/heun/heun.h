/* Solutions of p2 y'' + p1 y' + p0 y = 0 with polynomial coefficients, and the Heun functions among them. */
#ifndef TT_HEUN_H
#define TT_HEUN_H

#include <stdint.h>

#include "arithmetic/wide.h"
#include "core/monitor.h"

struct tt_frame;
struct tt_kernel;

/* The last is Maple's HeunD in the variable (1 + z)/(1 - z). */
typedef enum { TT_HEUN_G, TT_HEUN_C, TT_HEUN_D, TT_HEUN_B, TT_HEUN_T, TT_MAPLE_D } tt_heun_kind;
#define TT_MAX_PARAMETERS 6

/* What became of one point. From TT_INACCURATE on, doubles have not settled it. */
typedef enum {
    TT_ACCURATE,
    TT_OUT_OF_RANGE, /* inf or 0 */
    TT_NOT_REAL,     /* NaN, where a real value was asked for */
    TT_NOT_FINITE,   /* NaN, as an argument is NaN or infinite */
    TT_INACCURATE,   /* the best value found, with its error; or NaN */
    TT_SINGULAR,
    TT_UNDEFINED,
    TT_TOO_COSTLY,
    TT_INTERRUPTED
} tt_outcome;

typedef struct {
    int roots; /* p2 is the product of z - root[i] */
    tt_wide_complex root[3], p1[4], p0[3];
    double p1_size[4], p0_size[3];
    int order;     /* how many earlier terms give the next in a Taylor series: 3 or 4 */
    double start;  /* y = 1 here, and y' = 0 unless it is a singular point */
    int frobenius; /* The start is root[0] = 0, with exponents 0 and 1 - gamma. */
    tt_wide_complex gamma;
    int inexact;                  /* Some argument is only within 2^-93 of itself. */
    tt_outcome outcome;           /* TT_ACCURATE unless the parameters settle every point. */
    const struct tt_frame *frame; /* If not NULL, the variable is its t, and results are those of its solution. */
} tt_equation;

int tt_parameter_count(tt_heun_kind kind);
void tt_make_equation(tt_heun_kind kind, const tt_wide_complex *parameters, int inexact, tt_equation *equation);

/* The kernel, and the count of steps that paces the questions to the monitor. One for each thread. */
typedef struct {
    const struct tt_kernel *kernel;
    const tt_monitor *monitor;
    int64_t steps;
} tt_worker;

typedef struct {
    tt_complex value;
    double error;
} tt_estimate;

/* y(z) or y'(z), in doubles and then, if their error is too large, in double-double. */
tt_outcome tt_heun_point(tt_worker *worker, const tt_equation *equation, tt_wide_complex z, int derivative,
                         tt_estimate *result);

/* An argument at every point: re[k step] and so on. A NULL plane is zero; with a low plane the argument is inexact. */
typedef struct {
    const double *re, *im, *re_lo, *im_lo;
    ptrdiff_t step;
} tt_argument;

typedef struct {
    size_t count;
    int derivative;
    int is_real;            /* value has one double for each point, not two */
    double *value, *error;  /* error may be NULL */
    unsigned char *outcome; /* a tt_outcome for each point */
} tt_results;

/* Each point by itself. The arguments are the parameters, and then z. */
tt_status tt_heun_points(tt_worker *worker, tt_heun_kind kind, const tt_argument *arguments, const tt_results *results);

typedef enum { TT_AT_0, TT_AT_1, TT_AT_A, TT_AT_INFINITY } tt_point;

/* A local solution t^rho w(t) of the general or the confluent equation. */
typedef struct {
    tt_heun_kind kind;
    tt_point at;
    int second, inexact_z;
} tt_local;

/* The arguments are the parameters of the equation of w; rho; the a of the equation in z; and z. */
tt_status tt_local_points(tt_worker *worker, const tt_local *which, const tt_argument *arguments,
                          const tt_results *results);

/* y and y' at each vertex of a polygon. The arguments are the parameters, y and y' at the start, and the vertices. */
tt_status tt_solve(tt_worker *worker, tt_heun_kind kind, const tt_argument *arguments, const tt_results results[2]);

/* Local polynomials of one function, built as they are needed. Threads may share a table, and no value depends on what
 * it has been asked before. The parameters are read at their first point. NULL if there is no memory. */
#define TT_POINTS_FOR_A_TABLE 64
typedef struct tt_table tt_table;
tt_table *tt_make_table(tt_heun_kind kind, const tt_argument *parameters, int derivative, size_t points);
tt_table *tt_make_local_table(const tt_local *which, const tt_argument *arguments, int derivative, size_t points);
void tt_free_table(tt_table *table);
tt_status tt_table_points(tt_worker *worker, tt_table *table, const tt_argument *z, const tt_results *results);

#endif
