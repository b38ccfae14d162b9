/* A local solution y = t^rho w(t) at a regular singular point, where w solves a Heun equation in t. */
#ifndef TT_FRAME_H
#define TT_FRAME_H

#include "heun/march.h"

#define TT_LOG_TERMS 256

/* w = sum (d_n + v_n log t) (t/reach)^n, where its exponents differ by an integer. */
typedef struct {
    int terms, terms_in_doubles;
    double reach, noise[TT_LOG_TERMS]; /* noise bounds the error of d_n and v_n */
    tt_wide_complex d[TT_LOG_TERMS], v[TT_LOG_TERMS];
} tt_logarithmic;

typedef struct tt_frame {
    tt_point at;
    tt_wide_complex rho, a; /* a is that of the equation in z */
    int inexact_centre;     /* z or a is only within 2^-93 of itself */
    int has_logarithm, branches;
    tt_logarithmic series;
} tt_frame;

/* The arguments are those of tt_local_points, at the point k. The equation refers to the frame. */
void tt_make_frame(const tt_local *which, const tt_argument *arguments, size_t k, tt_frame *frame,
                   tt_equation *equation);

/* t for count points, to a few ulps, as pairs. It is NaN where the rounding might put it across the real axis. */
void tt_frame_variables(const tt_frame *frame, const tt_argument *z, size_t count, double *t);

tt_complex tt_frame_rate(const tt_frame *frame, tt_complex t); /* dt/dz */

/* The distance in z to the nearest singular point of y. */
double tt_frame_clearance(const tt_equation *equation, tt_complex t);

/* t^rho is the result times 2^exponent. */
tt_complex tt_frame_power(const tt_frame *frame, tt_wide_complex t, int sides, int64_t *exponent);

/* The principal logarithm; sides tells the side of the negative axis. */
tt_wide_complex tt_principal_log(tt_wide_complex t, int sides);

tt_outcome tt_local_point(tt_worker *worker, const tt_equation *equation, tt_wide_complex z, int derivative,
                          tt_estimate *result);

/* Returns whether the series for the exponents 0 and m has converged. */
int tt_make_logarithmic(const tt_equation *equation, int m, tt_logarithmic *series);

/* The solution at a point t within reach, on the way to end. */
void tt_begin_logarithmic(const tt_equation *equation, tt_wide_complex t, tt_complex end, int sides, int extended,
                          tt_solution *solution);

#endif
