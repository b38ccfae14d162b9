/* The Ehrlich-Aberth step and its error estimate, with one approximation z in each lane.
 *
 * The pivots r_j = z - a_j - b_j / r_{j-1} have the product p(z) = det(z - T). The diagonal of (z - T)^-1 is
 * G_j = (1 + b_{j+1} G_{j+1} / r_j) / r_j. Its sum is p'/p, and an error d in r_j changes p by the fraction d G_j.
 */
#include "tridiagonal/aberth.h"

#define LEAST_LENGTH 0x1p-250 /* of a pivot or a distance, so that squares stay in range */
#define ROWS_BETWEEN_CHECKS 1000000

static const layout COMPLEX_LANES = {VEC_WIDTH, 1};

/* mantissa 2^exponent, for products of very many squares. */
typedef struct {
    vec mantissa, exponent;
} long_product;

typedef struct {
    num slope;           /* p'/p */
    vec noise;           /* the relative error of p */
    long_product square; /* |p|^2, if errors are asked for */
} determinant;

TT_INLINE vec num_square(num x) { return v_fma(x.re, x.re, v_mul(x.im, x.im)); }

TT_INLINE vec num_taxicab(num x) { return v_add(v_abs(x.re), v_abs(x.im)); }

TT_INLINE num num_sub(num x, num y) { return (num){v_sub(x.re, y.re), v_sub(x.im, y.im)}; }

TT_INLINE wide_num spread_entry(const double *x)
{
    return (wide_num){{v_set(x[0]), v_set(x[2])}, {v_set(x[1]), v_set(x[3])}};
}

/* The factor lies within 2^+-512, and the mantissa is kept within 2^+-256. */
TT_INLINE long_product long_times(long_product x, vec factor)
{
    const vec m = v_mul(x.mantissa, factor);
    const vmask large = v_less(v_set(0x1p256), m), small = v_less(m, v_set(0x1p-256));
    return (long_product){v_mul(m, v_select(large, v_set(0x1p-512), v_select(small, v_set(0x1p512), v_set(1)))),
                          v_add(x.exponent, v_select(large, v_set(512), v_select(small, v_set(-512), v_set(0))))};
}

/* A tear at product j, which is b, takes s from the row above and b / s from the row below. With s / sqrt(b) almost
 * real, the values of the pieces nearly interlace those of the whole where that is nearly symmetric. The ratio is not
 * quite real, not 1, and differs from row to row, or symmetries would hold values on a line or make them coincide. */
TT_OUTLINE num tear(const tt_piece *piece, int64_t j, int is_below)
{
    const double *b = piece->products + 4 * j;
    const double root = sqrt(hypot(b[0], b[2])), ratio = 0.55 + 0.1 * cos((double)j),
                 turn = 0.05 + 0.03 * sin((double)j);
    const double size = is_below ? root / ratio : root * ratio,
                 angle = atan2(b[2], b[0]) / 2 + (is_below ? -turn : turn);
    return (num){v_set(size * cos(angle)), v_set(size * sin(angle))};
}

TT_INLINE determinant determinant_at(const tt_aberth_job *job, num z, double *work, int extended)
{
    const layout as = COMPLEX_LANES;
    const tt_piece *piece = &job->piece;
    const vec zero = v_set(0), one = v_set(1), unit = v_set(extended ? 0x1p-100 : 0x1p-52), size = num_taxicab(z);
    determinant p = {num_real(zero), zero, {one, zero}};
    wide_num r = widened(num_real(one));
    num inverse = num_real(zero);
    const num top = tear(piece, piece->first, 1), bottom = tear(piece, piece->last, 0);
    for (int64_t j = piece->first; j < piece->last; j++, work += 3 * VEC_WIDTH) {
        const double *a = piece->diagonal + 4 * j, *b = piece->products + 4 * j;
        num quotient = num_mul(spread_entry(b).hi, inverse, as);
        if (extended) {
            wide_num shifted = wide_num_add(widened(z), wide_num_neg(spread_entry(a)), as);
            r = wide_num_add(shifted, wide_num_neg(wide_num_div(spread_entry(b), r, inverse, as)), as);
        } else {
            if (j == piece->first) quotient = num_neg(top);
            if (j == piece->last - 1) quotient = num_sub(quotient, bottom);
            r.hi = num_sub(num_sub(z, spread_entry(a).hi), quotient);
        }
        const vec entries = v_set(fabs(a[0]) + fabs(a[2]) + sqrt(fabs(b[4]) + fabs(b[6])) / 4);
        const vec noise = v_fma(unit, v_add(v_add(size, entries), num_taxicab(quotient)), v_set(4 * LEAST_LENGTH));
        /* A pivot far below its own error may as well be a quarter of that. */
        const vec least = v_mul(v_set(0.25), noise);
        r.hi.re = v_select(v_less(num_size(r.hi, as), least), least, r.hi.re);
        const vec square = num_square(r.hi);
        inverse = num_scale((num){r.hi.re, v_neg(r.hi.im)}, v_div(one, square));
        if (job->errors) p.square = long_times(p.square, square);
        v_store(work, inverse.re), v_store(work + VEC_WIDTH, inverse.im), v_store(work + 2 * VEC_WIDTH, noise);
    }
    num G = num_real(zero);
    for (int64_t j = piece->last; j > piece->first; j--) {
        work -= 3 * VEC_WIDTH;
        inverse = (num){v_load(work), v_load(work + VEC_WIDTH)};
        const num quotient = num_mul(spread_entry(piece->products + 4 * j).hi, inverse, as);
        G = num_mul(num_fma(quotient, G, num_real(one), as), inverse, as);
        p.slope = (num){v_add(p.slope.re, G.re), v_add(p.slope.im, G.im)};
        p.noise = v_fma(v_load(work + 2 * VEC_WIDTH), num_taxicab(G), p.noise);
    }
    return p;
}

TT_INLINE num distance_to(const tt_piece *piece, int64_t j, num z)
{
    return num_sub(z, (num){v_set(piece->values[2 * j]), v_set(piece->values[2 * j + 1])});
}

TT_INLINE vmask is_other(vec own, int64_t j) { return v_less(v_set(0), v_abs(v_sub(own, v_set((double)j)))); }

/* z - 1 / (p'/p - sum of 1 / (z - z_j) over the others) */
TT_INLINE void aberth_step(const tt_aberth_job *job, size_t at, size_t count, vec own, num z, const determinant *p)
{
    const tt_piece *piece = &job->piece;
    num slope = p->slope;
    vec closeness = v_set(0);
    for (int64_t j = piece->first; j < piece->last; j++) {
        const num d = distance_to(piece, j, z);
        const vec square = v_max(num_square(d), v_set(LEAST_LENGTH * LEAST_LENGTH));
        const vec weight = v_select(is_other(own, j), v_div(v_set(1), square), v_set(0));
        slope = (num){v_fnma(d.re, weight, slope.re), v_fma(d.im, weight, slope.im)};
        closeness = v_max(closeness, weight);
    }
    const num step = num_inverse(slope, COMPLEX_LANES);
    double re[VEC_WIDTH], im[VEC_WIDTH], crowding[VEC_WIDTH], noise[VEC_WIDTH], steepness[VEC_WIDTH];
    v_store(steepness, num_taxicab(p->slope));
    v_store(re, step.re), v_store(im, step.im), v_store(crowding, v_sqrt(closeness)), v_store(noise, p->noise);
    const double *before = piece->products + 4 * piece->first, *after = piece->products + 4 * piece->last;
    const double tolerance = before[0] || before[2] || after[0] || after[2] ? 0x1p-10 : 0x1p-32;
    for (size_t k = 0; k < count; k++) {
        const int64_t j = job->chosen[at + k];
        const double *from = piece->values + 2 * j;
        const double size = fabs(from[0]) + fabs(from[1]), length = fabs(re[k]) + fabs(im[k]);
        const int is_lost = !(length < 64), coincides = crowding[k] > 0.5 / LEAST_LENGTH;
        const int is_noise = noise[k] > 1 || steepness[k] * size > 0x1p52;
        if (is_noise) {
            if (!(length * crowding[k] < 0.25)) re[k] = im[k] = 0;
        } else if (is_lost || coincides) {
            const double nudge = (coincides ? 0x1p-47 : 0x1p-20) * (size + 0x1p-100);
            re[k] = nudge * cos((double)j), im[k] = nudge * sin((double)j);
        }
        job->next[2 * (at + k)] = from[0] - re[k], job->next[2 * (at + k) + 1] = from[1] - im[k];
        job->settled[at + k] = is_noise || (!is_lost && length * crowding[k] < tolerance);
    }
}

/* Weierstrass's correction |p(z)| / prod |z - z_j|, with the noise of p; times the size of the cluster it is in. */
TT_INLINE void aberth_errors(const tt_aberth_job *job, size_t at, size_t count, vec own, num z, const determinant *p)
{
    const tt_piece *piece = &job->piece;
    const vec zero = v_set(0), one = v_set(1);
    long_product distances = {one, zero};
    for (int64_t j = piece->first; j < piece->last; j++) {
        const vec square = num_square(distance_to(piece, j, z));
        distances = long_times(distances, v_select(is_other(own, j), square, one));
    }
    double errors[VEC_WIDTH], exponents[VEC_WIDTH];
    v_store(errors, v_mul(v_sqrt(v_div(p->square.mantissa, distances.mantissa)), v_add(one, p->noise)));
    v_store(exponents, v_sub(p->square.exponent, distances.exponent));
    for (int k = 0; k < VEC_WIDTH; k++) errors[k] = ldexp(errors[k], (int)fmax(-4000, fmin(exponents[k] / 2, 4000)));
    const vec error = v_load(errors), reach = v_mul(error, v_set(4 * (double)(piece->last - piece->first)));
    vec members = zero, nearest = v_set(INFINITY);
    for (int64_t j = piece->first; j < piece->last; j++) {
        const vec distance = num_size(distance_to(piece, j, z), COMPLEX_LANES);
        members = v_add(members, v_select(v_less(reach, distance), zero, one));
        nearest = v_select(is_other(own, j), v_min(nearest, distance), nearest);
    }
    /* m points on a circle about a root of multiplicity m are m corrections from it, and 2 pi from each other. */
    v_store(errors, v_mul(error, v_select(v_less(v_mul(v_set(32), error), nearest), one, members)));
    for (size_t k = 0; k < count; k++) job->errors[at + k] = errors[k] < 64 ? errors[k] : 64;
}

static tt_status aberth(const tt_aberth_job *job, const tt_monitor *monitor)
{
    const size_t rows = (size_t)(job->piece.last - job->piece.first);
    double *work = malloc(3 * VEC_WIDTH * rows * sizeof *work);
    tt_status status = work ? TT_OK : TT_NO_MEMORY;
    size_t unchecked = 0;
    for (size_t at = 0; status == TT_OK && at < (size_t)job->count; at += VEC_WIDTH) {
        const size_t left = (size_t)job->count - at, count = left < VEC_WIDTH ? left : VEC_WIDTH;
        double own[VEC_WIDTH], re[VEC_WIDTH], im[VEC_WIDTH];
        for (size_t k = 0; k < VEC_WIDTH; k++) {
            const int64_t j = job->chosen[at + (k < count ? k : count - 1)];
            own[k] = (double)j, re[k] = job->piece.values[2 * j], im[k] = job->piece.values[2 * j + 1];
        }
        const num z = {v_load(re), v_load(im)};
        const determinant p = job->extended ? determinant_at(job, z, work, 1) : determinant_at(job, z, work, 0);
        if (job->errors) aberth_errors(job, at, count, v_load(own), z, &p);
        else aberth_step(job, at, count, v_load(own), z, &p);
        unchecked += rows * count;
        if (unchecked > ROWS_BETWEEN_CHECKS) {
            unchecked = 0;
            if (tt_should_stop(monitor)) status = TT_STOPPED;
        }
    }
    free(work);
    return status;
}
