#include "heun/cell.h"

/* Fills the cell from the solution at its centre. Returns its error over the size of the solution in it. */
static double expand(const tt_equation *e, const tt_solution *s, const tt_expansion *series, int derivative,
                     tt_cell *cell)
{
    const tt_complex centre = {cell->square.x, cell->square.y};
    const double side = series->side, radius = e->frobenius && c_is_zero(centre) ? 1 : 0.7072;
    const double unit = ldexp(1, (int)s->exponent) / (derivative ? side : 1);
    const tt_complex y = s->y.hi, slope = c_scale(s->dy.hi, side);
    const int known = (series->terms < TT_KEPT_TERMS ? series->terms : TT_KEPT_TERMS) - derivative;
    double sizes[TT_KEPT_TERMS], basis[2] = {0, 0}, total = 0, power = 1, dropped = 0, along, across;
    tt_complex terms[TT_KEPT_TERMS];
    int count = known;
    if (series->terms > TT_KEPT_TERMS && e->frobenius && e->gamma.hi.re < 12 - TT_KEPT_TERMS && radius == 1)
        return INFINITY;
    for (int n = 0; n < known; n++, power *= radius) {
        const tt_complex *u = series->kept[n + derivative];
        const double factor = derivative ? n + 1 : 1;
        terms[n] = c_scale(c_add(c_mul(u[0], y), c_mul(u[1], slope)), factor);
        total += sizes[n] = c_size(terms[n]) * power;
        for (int i = 0; i < 2; i++) basis[i] += c_size(u[i]) * factor * power;
    }
    while (count > 2 && dropped + sizes[count - 1] <= 0x1p-54 * total) dropped += sizes[--count];
    if (count > TT_CELL_TERMS) return INFINITY;
    cell->terms = count + count % 2;
    for (int n = 0; n < cell->terms; n++)
        cell->coefficients[n] = n < count ? c_scale(terms[n], unit) : (tt_complex){0, 0};
    tt_relative_errors(s, &along, &across);
    const double parts = c_size(y) * basis[0] + c_size(slope) * basis[1];
    const double error = along * total + (series->noise + 0x1p-51) * parts +
                         across * (c_size(s->dy.hi) * s->unit * basis[0] + c_size(y) * side / s->unit * basis[1]);
    cell->error = error * unit;
    cell->other = c_scale(y, ldexp(1, (int)s->exponent));
    if (!(total * unit < 1e280 && parts * unit > 1e-280) && parts != 0) return INFINITY;
    return error / ((derivative ? side : 1) * tt_promised_scale(e, centre, y, s->dy.hi, derivative));
}

tt_status tt_make_cell(tt_worker *worker, const tt_equation *e, tt_square square, int derivative, tt_cell *cell)
{
    const tt_wide_complex centre = w_of((tt_complex){square.x, square.y});
    double error = INFINITY;
    cell->square = square;
    for (int extended = 0; extended < 2 && !(error < TT_TOLERANCE / 3); extended++) {
        tt_solution solution;
        tt_expansion series;
        series.side = tt_side_length(square);
        const tt_outcome outcome =
            tt_march(worker, e, centre, (int)(tt_to_bits(square.side) & 3), extended, &solution, &series);
        if (outcome == TT_INTERRUPTED) return TT_STOPPED;
        error = INFINITY;
        if (outcome == TT_TOO_COSTLY || (!outcome && (solution.exponent < -900 || solution.exponent > 900))) break;
        if (outcome == TT_ACCURATE) error = expand(e, &solution, &series, derivative, cell);
    }
    if (!(error < 10 * TT_TOLERANCE)) cell->terms = 0;
    return TT_OK;
}

int tt_cell_suffices(const tt_equation *e, const tt_cell *cell, int derivative, tt_complex z, tt_complex value)
{
    const double side = tt_side_length(cell->square);
    const tt_complex t = c_scale(c_sub(z, (tt_complex){cell->square.x, cell->square.y}), 1 / side);
    tt_complex other = {0, 0}; /* y' from y by differentiation, or y from y' by integration */
    for (int n = cell->terms - 1; n >= !derivative; n--)
        other = c_add(c_mul(other, t), c_scale(cell->coefficients[n], derivative ? side / (n + 1) : n / side));
    if (derivative) other = c_add(c_mul(other, t), cell->other);
    return cell->error <=
           TT_TOLERANCE * tt_promised_scale(e, z, derivative ? other : value, derivative ? value : other, derivative);
}
