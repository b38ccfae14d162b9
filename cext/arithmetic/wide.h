/* Double-double numbers, and tables of them, each with a running bound of its error. */
#ifndef TT_WIDE_H
#define TT_WIDE_H

#include <stddef.h>

typedef struct {
    double re, im;
} tt_complex;
typedef struct {
    tt_complex hi, lo;
} tt_wide_complex;

/* Entry (row, column) stands at row * row_step + column * column_step. A NULL plane is all zeros. */
typedef struct {
    const double *hi, *lo, *error;
    ptrdiff_t row_step, column_step;
} tt_wide;

typedef enum { TT_ADD, TT_SUBTRACT, TT_MULTIPLY, TT_DIVIDE, TT_SQRT } tt_operation;

#endif
