/* Paths that keep to the right side of each cut and away from singular points, and the length of their steps. */
#include "heun/march.h"

#define PI 3.141592653589793
#define REACH 0.4 /* of the distance to the nearest singular point */

static int has_complex_cut(const tt_equation *e) { return e->frobenius && e->roots == 3 && e->root[2].hi.im != 0; }

int tt_sides_of(const tt_equation *e, tt_complex z)
{
    const int below = signbit(z.im) ? TT_BELOW : 0;
    if (!has_complex_cut(e)) return below;
    const tt_complex a = e->root[2].hi;
    const double left = z.im * a.re, right = z.re * a.im, size = fabs(left) + fabs(right);
    const int beyond = z.re * a.re + z.im * a.im > c_norm(a) / 2;
    if (beyond && e->inexact && fabs(left - right) <= 0x1p-50 * size) return TT_SIDES_UNKNOWN;
    if (beyond && size < 1e-290 && !((z.im == 0 || a.re == 0) && z.re == 0)) return TT_SIDES_UNKNOWN;
    /* Rounding keeps the order of the two products, and where it makes them equal their errors decide. */
    const int before =
        left != right ? left < right : v_product_error(z.im, a.re, left) < v_product_error(z.re, a.im, right);
    return below | (before ? TT_BEFORE : 0);
}

double tt_clearance(const tt_equation *e, tt_complex z, int first_root)
{
    double nearest = INFINITY;
    for (int i = first_root; i < e->roots; i++) nearest = v_min(nearest, c_abs(c_sub(z, e->root[i].hi)));
    return nearest;
}

/* Round the unit circle, then along a radius. */
static int around_the_origin(tt_complex z, int sides, tt_complex *vertices)
{
    double angle = atan2(z.im, z.re);
    if (z.re < 0 && (angle < 0) != (sides & TT_BELOW)) angle -= copysign(2 * PI, angle);
    const int chords = (int)(fabs(angle) / 0.75 + 0.7);
    for (int k = 1; k <= chords; k++) vertices[k - 1] = (tt_complex){cos(angle * k / chords), sin(angle * k / chords)};
    /* A last vertex beside z would only add a tiny step. */
    const int count = chords - (chords > 0 && c_abs(c_sub(z, vertices[chords - 1])) < 0.1);
    vertices[count] = z;
    return count + 1;
}

/* In coordinates along and across the ray to z, the path is the graph of a function, with a vertex abreast of each
 * singular point near the ray. So it passes each on the side that its vertex does. */
int tt_route(const tt_equation *e, tt_complex z, int sides, tt_complex vertices[TT_MAX_VERTICES])
{
    if (e->start != 0) return around_the_origin(z, sides, vertices);
    const double length = c_abs(z);
    const tt_complex along = c_scale(z, 1 / length);
    /* A frame counts the inexactness of its t as an error of its own, and so may go nearer to a singular point. */
    const double nearest = !e->inexact ? 0x1p-46 : e->frame ? 0x1p-44 : TT_INEXACT_MARGIN;
    tt_complex place[2];
    double side[2];
    int near = 0, detours = 0;
    for (int i = 1; i < e->roots; i++) {
        const tt_complex root = e->root[i].hi, at = c_mul(root, c_conj(along));
        if (c_abs(c_sub(z, root)) < nearest * c_size(root)) return 0;
        if (!(fabs(at.im) < at.re && at.re < length)) continue;
        const int before = root.im != 0 ? sides & TT_BEFORE : (sides & TT_BELOW) == (root.re > 0);
        place[near] = at, side[near++] = before ? -1 : 1;
    }
    const double gap = near == 2 && side[0] != side[1] ? c_abs(c_sub(place[0], place[1])) / 2 : INFINITY;
    for (int k = 0; k < near; k++) {
        const double clear = fmin(fmin(place[k].re / 2, length - place[k].re), gap);
        const double height = side[k] * fmax(0, side[k] * place[k].im + clear);
        if (gap < (e->inexact ? TT_INEXACT_MARGIN : 0x1p-46) * place[k].re) return 0;
        vertices[near == 2 && (place[0].re > place[1].re) ? 1 - k : k] =
            c_mul((tt_complex){place[k].re, height}, along);
        detours += height != 0;
    }
    if (!detours) near = 0;
    vertices[near] = z;
    return near + 1;
}

/* The longest h, up to limit, for which no c_l h^l is much above boldness^l. */
static double bold_step(double limit, const double c[4], double boldness)
{
    double h = v_min(limit, boldness / c[0]);
    if (c[1] * h * h > boldness * boldness) h = boldness / sqrt(c[1]);
    while (h * h * h * (c[2] + c[3] * h) > boldness * boldness) h *= 0.75;
    return h;
}

tt_stride tt_stride_at(const tt_equation *e, tt_complex z, double boldness)
{
    const double r = c_size(z), *p = e->p1_size, *q = e->p0_size;
    const int first_root = e->frobenius && c_is_zero(z);
    double nearest = INFINITY, p2 = 1;
    for (int i = first_root; i < e->roots; i++) {
        const double distance = c_abs(c_sub(z, e->root[i].hi));
        nearest = v_min(nearest, distance), p2 *= distance;
    }
    const double inverse = 1 / p2, limit = v_min(REACH * nearest, 1e30 * (1 + r));
    if (!(p2 > 1e-270 && p2 < 1e270)) return (tt_stride){NAN, 0, 0, 0};
    if (first_root) {
        /* With Re gamma < 0 the other solution grows outwards, so a long first step is worth its larger terms. */
        const double negative = fmax(-e->gamma.hi.re, 0), spare = 1 + fmin(negative, 30) / 8;
        const double c[4] = {(p[1] + q[0] / (2 * boldness * spare)) * inverse, (p[2] + q[1]) * inverse, 0, 0};
        const int least_terms = negative > 0.3 ? (int)fmin(negative, 1e4) + 8 : 0;
        return (tt_stride){negative < 1e4 ? bold_step(limit, c, boldness * spare) : NAN, 0, 0, least_terms};
    }
    tt_complex p1 = e->p1[e->order - 1].hi;
    for (int i = e->order - 2; i >= 0; i--) p1 = c_add(c_mul(p1, z), e->p1[i].hi);
    const double p1_noise = (((p[3] * r + p[2]) * r + p[1]) * r + p[0]) * inverse;
    const double p0_noise = ((q[2] * r + q[1]) * r + q[0]) * inverse;
    const double c[4] = {c_size(p1) * inverse, ((3 * p[3] * r + 2 * p[2]) * r + p[1]) * inverse + p0_noise,
                         (3 * p[3] * r + p[2] + 2 * q[2] * r + q[1]) * inverse, (p[3] + q[2]) * inverse};
    return (tt_stride){c[0] + c[1] + c[2] + c[3] < 1e300 ? bold_step(limit, c, boldness) : NAN, p1_noise, p0_noise, 0};
}
