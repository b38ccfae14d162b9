/* The polynomial of one square of the table. */
#ifndef TT_CELL_H
#define TT_CELL_H

#include "heun/march.h"

#define TT_CELL_TERMS 44

typedef struct {
    tt_square square;
    int terms;          /* even; 0 if the square has no good polynomial, so that its points must go one by one */
    double error;       /* anywhere in the square */
    double least_scale; /* a lower bound of the promised scale in the square */
    tt_complex other;   /* for a table of y', the value of y at the centre */
    tt_complex coefficients[TT_CELL_TERMS]; /* of y or y', in (z - centre)/side */
} tt_cell;

TT_INLINE double tt_side_length(tt_square square) { return tt_from_bits(tt_to_bits(square.side) & ~UINT64_C(3)); }

/* A function of its arguments alone. Returns TT_STOPPED or TT_OK. */
tt_status tt_make_cell(tt_worker *worker, const tt_equation *equation, tt_square square, int derivative, tt_cell *cell);

/* Whether the error of the cell keeps the promise at z, where its polynomial has the given value. */
int tt_cell_suffices(const tt_equation *equation, const tt_cell *cell, int derivative, tt_complex z, tt_complex value);

#endif
