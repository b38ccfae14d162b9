#include "heun/cell.h"
#include "heun/frame.h"

#define RADIUS 0.7072 /* of a square's corners, in sides */
#define FRAME_TERMS (TT_CELL_TERMS + 2)

/* Fills the cell with the leading terms, times unit. Returns the sum of their sizes; infinite if they do not fit. */
static double keep(const tt_complex *terms, int known, double radius, tt_complex unit, tt_cell *cell)
{
    double sizes[TT_KEPT_TERMS], total = 0, power = 1, dropped = 0;
    int count = known;
    for (int n = 0; n < known; n++, power *= radius) total += sizes[n] = c_size(terms[n]) * power;
    while (count > 2 && dropped + sizes[count - 1] <= 0x1p-54 * total) dropped += sizes[--count];
    if (count > TT_CELL_TERMS) return INFINITY;
    cell->terms = count + count % 2;
    for (int n = 0; n < cell->terms; n++)
        cell->coefficients[n] = n < count ? c_mul(terms[n], unit) : (tt_complex){0, 0};
    return total;
}

/* Multiplies a series by constant + x. */
static void times_linear(tt_complex *terms, int count, tt_complex constant)
{
    for (int n = count - 1; n >= 0; n--)
        terms[n] = c_add(c_mul(terms[n], constant), n ? terms[n - 1] : (tt_complex){0, 0});
}

/* The error of a cell's polynomial, from the sizes of its two series and the error of the solution at its centre. */
static double error_of(const tt_solution *s, const tt_expansion *series, double total, const double basis[2])
{
    const double y = c_size(s->y.hi), dy = c_size(s->dy.hi), side = series->side;
    double along, across;
    tt_relative_errors(s, &along, &across);
    return along * total + (series->noise + 0x1p-51) * (y * basis[0] + dy * side * basis[1]) +
           across * (dy * s->unit * basis[0] + y * side / s->unit * basis[1]);
}

/* As expand, for t^rho w(t) or its derivative in z. With x = (t - centre)/side, the power is a binomial series in x. */
static double expand_in_frame(const tt_equation *e, const tt_solution *s, const tt_expansion *series, int derivative,
                              tt_cell *cell)
{
    const tt_frame *f = e->frame;
    const tt_complex centre = {cell->square.x, cell->square.y}, zero = {0, 0}, slope = c_scale(s->dy.hi, series->side);
    const int central = c_is_zero(centre), known = series->terms < FRAME_TERMS + 1 ? series->terms : FRAME_TERMS + 1;
    const double side = series->side, radius = central ? 1 : RADIUS;
    if (central && series->terms > known && e->gamma.hi.re < 12 - FRAME_TERMS) return INFINITY;
    const tt_complex step = central ? zero : c_div((tt_complex){side, 0}, centre);
    tt_complex terms[FRAME_TERMS + 1] = {{0, 0}}, w[FRAME_TERMS + 1], binomial = {1, 0};
    double basis[2][2] = {{0, 0}, {0, 0}}, factor[2] = {0, 0}, power = 1; /* [0] bounds a series, [1] its derivative */
    for (int n = 0; n < known; n++, power *= radius) {
        w[n] = c_add(c_mul(series->kept[n][0], s->y.hi), c_mul(series->kept[n][1], slope));
        for (int i = 0; i < 2; i++) {
            const double size = c_size(series->kept[n][i]) * power;
            basis[0][i] += size, basis[1][i] += n * size / radius;
        }
    }
    power = 1;
    for (int k = 0; k <= FRAME_TERMS && (k < 2 || c_size(binomial) * power > 0x1p-64); k++, power *= radius) {
        for (int n = 0; n < known && n + k <= FRAME_TERMS; n++)
            terms[n + k] = c_add(terms[n + k], c_mul(binomial, w[n]));
        factor[0] += c_size(binomial) * power, factor[1] += k * c_size(binomial) * power / radius;
        binomial = c_scale(c_mul(c_mul(binomial, step), (tt_complex){f->rho.hi.re - k, f->rho.hi.im}), 1.0 / (k + 1));
    }
    int64_t exponent;
    tt_complex unit = tt_frame_power(f, w_of(centre), (int)(tt_to_bits(cell->square.side) & 3), &exponent);
    if (llabs(exponent += s->exponent) > 900) return INFINITY;
    unit = c_scale(unit, ldexp(1, (int)exponent));
    cell->other = c_mul(terms[0], unit);
    const tt_complex dy = c_mul(c_mul(terms[1], unit), c_scale(tt_frame_rate(f, centre), 1 / side));
    double sizes[2], spread = 1, moves = 0, least = c_abs(terms[0]);
    power = radius;
    for (int n = 1; n <= FRAME_TERMS; n++, power *= radius) least -= c_size(terms[n]) * power;
    least = fmax(least, 0) * c_abs(unit); /* |y| is at least this in the square, and so is the scale of y and of y'. */
    for (int i = 0; i < 2; i++)
        sizes[i] = derivative ? basis[1][i] * factor[0] + basis[0][i] * factor[1] : basis[0][i] * factor[0];
    if (derivative) {
        for (int n = 0; n < FRAME_TERMS; n++) terms[n] = c_scale(terms[n + 1], n + 1);
        unit =
            c_mul(unit, f->at == TT_AT_INFINITY ? (tt_complex){-side, 0} : c_scale(tt_frame_rate(f, centre), 1 / side));
        for (int k = 0; k < 2 && f->at == TT_AT_INFINITY; k++) {
            times_linear(terms, FRAME_TERMS, c_scale(centre, 1 / side));
            spread *= c_size(centre) / side + radius;
        }
    }
    const double total = keep(terms, FRAME_TERMS, radius, unit, cell), size = c_size(unit);
    if (!(total * size < 1e280 && size > 1e-280)) return INFINITY;
    /* The rounding of t moves the value by this much. */
    power = f->at == TT_AT_0 ? 0 : 0x1p-52 * (c_size(centre) / side + radius);
    for (int n = 1; n < cell->terms; n++, power *= radius) moves += n * c_size(terms[n]) * power;
    cell->error = (error_of(s, series, total / spread, sizes) * spread + moves + 0x1p-51 * total) * size;
    if (!(total * size > 1e-280) && total != 0) return INFINITY;
    cell->least_scale = least;
    /* The centre's scale stands for the square's only with the caller's margin of 3, which a lower bound does not need.
     * More digits in the march would not lessen the part of the error that is due to t. */
    const tt_complex y = c_scale(cell->other, derivative ? 0.25 : 1);
    return (cell->error - moves * size) / fmax(2.9 * least, tt_promised_scale(e, centre, y, dy, derivative));
}

/* Fills the cell from the solution at its centre. Returns its error over the size of the solution in it. */
static double expand(const tt_equation *e, const tt_solution *s, const tt_expansion *series, int derivative,
                     tt_cell *cell)
{
    const tt_complex centre = {cell->square.x, cell->square.y};
    const double side = series->side, radius = e->frobenius && c_is_zero(centre) ? 1 : RADIUS;
    const double unit = ldexp(1, (int)s->exponent) / (derivative ? side : 1);
    const tt_complex y = s->y.hi, slope = c_scale(s->dy.hi, side);
    const int known = (series->terms < TT_KEPT_TERMS ? series->terms : TT_KEPT_TERMS) - derivative;
    double basis[2] = {0, 0}, power = 1;
    tt_complex terms[TT_KEPT_TERMS];
    if (series->terms > TT_KEPT_TERMS && e->frobenius && e->gamma.hi.re < 12 - TT_KEPT_TERMS && radius == 1)
        return INFINITY;
    for (int n = 0; n < known; n++, power *= radius) {
        const tt_complex *u = series->kept[n + derivative];
        const double factor = derivative ? n + 1 : 1;
        terms[n] = c_scale(c_add(c_mul(u[0], y), c_mul(u[1], slope)), factor);
        for (int i = 0; i < 2; i++) basis[i] += c_size(u[i]) * factor * power;
    }
    const double total = keep(terms, known, radius, (tt_complex){unit, 0}, cell);
    if (total == INFINITY) return INFINITY;
    const double parts = c_size(y) * basis[0] + c_size(slope) * basis[1], error = error_of(s, series, total, basis);
    cell->error = error * unit;
    cell->other = c_scale(y, ldexp(1, (int)s->exponent));
    if (!(total * unit < 1e280 && parts * unit > 1e-280) && parts != 0) return INFINITY;
    return error / ((derivative ? side : 1) * tt_promised_scale(e, centre, y, s->dy.hi, derivative));
}

tt_status tt_make_cell(tt_worker *worker, const tt_equation *e, tt_square square, int derivative, tt_cell *cell)
{
    const tt_wide_complex centre = w_of((tt_complex){square.x, square.y});
    double error = INFINITY;
    cell->square = square, cell->least_scale = 0;
    for (int extended = 0; extended < 2 && !(error < TT_TOLERANCE / 3); extended++) {
        tt_solution solution;
        tt_expansion series;
        series.side = tt_side_length(square);
        const tt_outcome outcome =
            tt_march(worker, e, centre, (int)(tt_to_bits(square.side) & 3), extended, &solution, &series);
        if (outcome == TT_INTERRUPTED) return TT_STOPPED;
        error = INFINITY;
        if (outcome == TT_TOO_COSTLY || (!outcome && (solution.exponent < -900 || solution.exponent > 900))) break;
        if (outcome == TT_ACCURATE)
            error = (e->frame ? expand_in_frame : expand)(e, &solution, &series, derivative, cell);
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
    /* In a frame the integral is not y. But y' is small here, so y is near its largest or least, and not far off. */
    if (e->frame) other = derivative ? c_scale(cell->other, 0.25) : c_mul(other, tt_frame_rate(e->frame, z));
    return cell->error <=
           TT_TOLERANCE * tt_promised_scale(e, z, derivative ? other : value, derivative ? value : other, derivative);
}
