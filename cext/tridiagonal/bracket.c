#include "tridiagonal/bracket.h"

#include <float.h>
#include <math.h>

#define LOG_2 0.6931471805599453

static double log_ratio(const tt_sample *a, const tt_sample *b, double factor)
{
    return log(factor * a->size / b->size) + LOG_2 * (a->exponent - b->exponent);
}

/* The r >= 1 with (r - 1/r) / 2 + sign log r = c >= 0, by a series at either end and Newton's method between. */
static double solve_ratio(double c, double sign)
{
    double r;
    if (c > 3) {
        double L = log(2 * c);
        r = 2 * (c - sign * L) + (2 * L + 0.5) / c;
        if (c > 200) return r;
    } else if (sign > 0) {
        r = 1 + c * (0.5 + 0.08 * c);
    } else {
        r = exp(cbrt(6 * c) * (1 - 0.04 * c));
        if (c < 1e-6) return r;
    }
    for (int i = 0; i < 8; i++) {
        double inverse = 1 / r, root = 1 + sign * inverse;
        double change = (r - inverse + 2 * (sign * log(r) - c)) / (root * root);
        r -= change;
        if (!(fabs(change) > 1e-3 * (r - 1))) return r;
    }
    return NAN;
}

/* Write p(z) = (z - centre)^m exp(f(z)), with the two neighbours divided out, and take f to be quadratic between the
 * samples x and y = x + h. The trapezoidal rule is then exact for f', and with r = (y - centre) / (x - centre),
 *     h (p'/p (x) + p'/p (y)) / 2 - log |p(y) / p(x)| = m ((r - 1/r) / 2 - log |r|).
 * The right side is monotonic for either sign of r, and the counts tell the sign. */
double tt_fit_centre(const tt_bracket *list, int64_t length, int64_t i)
{
    const tt_bracket *b = &list[i];
    const tt_sample *x = &b->near, *y = &b->far;
    if (x->size == 0) return x->x;
    double h = y->x - x->x, trapezoid = (h / x->x * x->slope + h / y->x * y->slope) / 2, factor = 1;
    for (int64_t j = i - 1; j <= i + 1; j += 2) {
        if (j < 0 || j >= length || tt_multiplicity(&list[j]) > 8) continue;
        double from_x = x->x - list[j].guess, from_y = y->x - list[j].guess;
        double r = from_x / from_y, term = (from_y / from_x - r) / 2;
        if (!(r > 0 && r < INFINITY)) continue;
        for (int64_t k = tt_multiplicity(&list[j]); k > 0; k--) {
            trapezoid -= term;
            factor *= r;
        }
    }
    double c = (trapezoid - log_ratio(y, x, factor)) / (double)tt_multiplicity(b);
    double sign = x->count == y->count ? -1 : 1, r = -sign * solve_ratio(fabs(c), sign);
    return sign * c < 0 ? x->x - h / (r - 1) : y->x + h / (r - 1);
}

/* Bound the sum of (scale / distance)^power over the other eigenvalues, with distances taken from [low, high].
 * The brackets are taken in groups of doubling size, each at the distance of its nearest end. */
static double crowding(const tt_bracket *list, int64_t length, int64_t i, double low, double high, double scale,
                       int cubed)
{
    double sum = 0;
    for (int64_t k = 1; i + k < length; k *= 2) {
        int64_t end = i + 2 * k - 1 < length ? i + 2 * k - 1 : length - 1;
        double t = scale / (list[i + k].low.x - high);
        sum += (double)(list[end].high.count - list[i + k].low.count) * (cubed ? t * t * t : t);
    }
    for (int64_t k = 1; i - k >= 0; k *= 2) {
        int64_t end = i - 2 * k + 1 > 0 ? i - 2 * k + 1 : 0;
        double t = scale / (low - list[i - k].high.x);
        sum += (double)(list[i - k].high.count - list[end].low.count) * (cubed ? t * t * t : t);
    }
    return sum;
}

int tt_has_converged(const tt_bracket *list, int64_t length, int64_t i, double *centre)
{
    const tt_bracket *b = &list[i];
    double x = b->near.x, y = b->far.x, tolerance = DBL_EPSILON / 4 * x;
    double u = fabs(*centre - x) + 2 * tolerance, h = fabs(y - x);
    /* The rule errs by at most sum (h / distance)^3 / 6, which moves the centre by 2 u^2 / h times as much.
     * The term 1e-5 stands for the error of solve_ratio and of the sample at y. The slope must bear out a root so near.
     */
    if (fabs(b->near.slope) * u > x / 2 && u < 1e-3 * (h < x ? h : x) && u * (u / h) * 1e-5 < tolerance) {
        double sum = crowding(list, length, i, x < y ? x : y, x < y ? y : x, h, 1);
        if (u * (u / h) * sum < 3 * tolerance && u * sum < 1e-3 * h) return 1;
    }
    /* 1 / (x - eigenvalue) = p'/p - F, with |F| <= sum 1 / distance. So Newton's step errs by at most 2 step^2 |F|. */
    double step = b->near.size == 0 ? 0 : x / b->near.slope;
    if (!(fabs(step) < 1e-8 * x)) return 0;
    double sum = crowding(list, length, i, x, x, fabs(step), 0);
    if (!(sum < 0.25 && 2 * fabs(step) * sum < tolerance)) return 0;
    *centre = x - step;
    return 1;
}

/* |p| is about radius^m inside the cluster and distance^m at the sample beside it, times a smooth factor. */
double tt_cluster_radius(const tt_bracket *cluster, const tt_sample *inside)
{
    const tt_sample *beside = &cluster->near;
    double m = (double)tt_multiplicity(cluster), distance = beside->x - inside->x;
    double smooth = distance / beside->x * beside->slope - m;
    return fabs(distance) * exp((log_ratio(inside, beside, 1) + smooth) / m);
}
