/* From the start of an equation to a point: the path, its steps, and the solution with its error along them. */
#ifndef TT_MARCH_H
#define TT_MARCH_H

#include "arithmetic/complex.h"
#include "heun/taylor.h"

#define TT_MAX_VERTICES 8
#define TT_MAX_STEPS 100000
#define TT_TOLERANCE 3e-13        /* of the promised scale, for an error estimate */
#define TT_INEXACT_MARGIN 0x1p-13 /* Differences of inexact arguments may cancel to this part of them. */

/* Where a point lies: bit 0 is set below the real axis, and bit 1 at a smaller argument than a complex root[2]. */
enum { TT_BELOW = 1, TT_BEFORE = 2, TT_SIDES_UNKNOWN = 4 };
int tt_sides_of(const tt_equation *equation, tt_complex z);

/* The vertices after the start of a path to z, as reached from the given sides. Returns their number; 0 if doubles
 * cannot resolve the path. */
int tt_route(const tt_equation *equation, tt_complex z, int sides, tt_complex vertices[TT_MAX_VERTICES]);

/* The distance to the nearest root of p2 from first_root on. */
double tt_clearance(const tt_equation *equation, tt_complex z, int first_root);

typedef struct {
    double longest;            /* NaN if the equation is out of the range of doubles here */
    double p1_noise, p0_noise; /* sizes of the terms of p1/p2 and p0/p2, before they cancel */
    int least_terms;
} tt_stride;

/* How far one series may reach. A larger boldness lets its terms grow and cancel more. */
tt_stride tt_stride_at(const tt_equation *equation, tt_complex z, double boldness);

/* (y, dy) 2^exponent. Its error is a (y, dy) + b (-unit conj dy, conj y / unit), for random a and b. */
typedef struct {
    tt_wide_complex y, dy;
    int64_t exponent, steps;
    double unit, aa, bb; /* the variances of a and b */
    tt_complex ab;       /* their covariance */
} tt_solution;

/* If side is not 0, one more series is summed, for a step of that length from z, and its terms are kept. */
typedef struct {
    double side;
    int terms;
    double noise; /* the relative error of those terms' sum */
    tt_complex kept[TT_KEPT_TERMS][2];
} tt_expansion;

tt_outcome tt_march(tt_worker *worker, const tt_equation *equation, tt_wide_complex z, int sides, int extended,
                    tt_solution *solution, tt_expansion *expansion);

/* A solution with these values and absolute errors. unit is a length over which it changes. */
void tt_begin(tt_wide_complex y, tt_wide_complex dy, double unit, double y_error, double dy_error,
              tt_solution *solution);

/* Carries a solution along a straight line. */
tt_outcome tt_continue(tt_worker *worker, const tt_equation *equation, tt_complex from, tt_complex to, int extended,
                       tt_solution *solution);

/* The standard deviations of a and b, widened for errors that add up rather than average out. */
void tt_relative_errors(const tt_solution *solution, double *along, double *across);

/* The size that errors in y, or in dy, are held against. */
double tt_promised_scale(const tt_equation *equation, tt_complex z, tt_complex y, tt_complex dy, int derivative);

/* A result from its value, error and promised scale, all in units of 2^exponent. */
tt_outcome tt_verdict(tt_complex value, double error, double scale, int64_t exponent, tt_estimate *result);
tt_outcome tt_judge(const tt_equation *equation, tt_complex z, const tt_solution *solution, int derivative,
                    tt_estimate *result);

tt_wide_complex tt_argument_at(const tt_argument *argument, size_t k);
void tt_put_result(const tt_results *results, size_t k, tt_outcome outcome, tt_estimate estimate);

#endif
