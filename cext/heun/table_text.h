/* The vector work of the table: which square each point lies in, and Horner's rule for the points of one square.
 * Both read and write whole vectors, so their arrays have room past count. */
#include "heun/taylor.h"

#define SQUARE_REACH 0.25   /* A side is at most this part of the distance to a singular point, */
#define SQUARE_BOLDNESS 1.5 /* and this many times the length over which the solutions change. */

/* |x + iy| to 8%, and never too small. */
TT_INLINE vec modulus(vec x, vec y)
{
    x = v_abs(x), y = v_abs(y);
    return v_fma(v_set(0.4143), v_min(x, y), v_max(x, y));
}

/* A side is a power of two, with the point's sides of the cuts in its last bits; a centre is a multiple of it.
 * Points within origin of the Frobenius point share the square about it. */
static void find_squares(const tt_equation *e, double origin, size_t count, const double *re, const double *im,
                         double *centre_re, double *centre_im, double *sides)
{
    const tt_complex a = e->root[2].hi;
    const double *p = e->p1_size, *q = e->p0_size;
    const vec zero = v_set(0), magic = v_set(0x1.8p52);
    for (size_t k = 0; k < count; k += VEC_WIDTH) {
        const vec x = v_load(re + k), y = v_load(im + k), size = modulus(x, y);
        const vec r = v_fma(size, v_set(1.25), v_set(e->roots == 0));
        vec nearest = e->roots ? size : v_add(r, r), p2 = e->roots ? size : v_set(1);
        for (int i = 1; i < e->roots; i++) {
            const vec distance = modulus(v_sub(x, v_set(e->root[i].hi.re)), v_sub(y, v_set(e->root[i].hi.im)));
            nearest = v_min(nearest, distance), p2 = v_mul(p2, distance);
        }
        const vec p1 = v_fma(v_fma(v_fma(v_set(p[3]), r, v_set(p[2])), r, v_set(p[1])), r, v_set(p[0]));
        const vec p0 = v_fma(v_fma(v_set(q[2]), r, v_set(q[1])), r, v_set(q[0]));
        const vec length = v_div(p2, v_max(v_mul(p1, v_set(0.5)), v_sqrt(v_mul(p0, p2))));
        vec side =
            v_and(v_min(v_mul(length, v_set(SQUARE_BOLDNESS)), v_mul(nearest, v_set(SQUARE_REACH))), v_set(INFINITY));
        const vec inverse = v_add_bits(v_xor(side, v_set(INFINITY)), v_set_bits(~UINT64_C(0) << 52));
        vec centre_x = v_mul(v_sub(v_fma(x, inverse, magic), magic), side);
        vec centre_y = v_mul(v_sub(v_fma(y, inverse, magic), magic), side);
        const vmask resolved = v_less(v_fma(size, v_set(0x1p-40), v_set(1e-90)), side);
        const vmask below = v_less(v_or(v_and(y, v_set(-0.0)), v_set(1)), zero), central = v_less(size, v_set(origin));
        side = v_or(side, v_select(below, v_set_bits(1), zero));
        if (e->frobenius && a.im != 0) {
            const vec left = v_mul(y, v_set(a.re)), right = v_mul(x, v_set(a.im)), cross = v_sub(left, right);
            side = v_or(side, v_select(v_less(cross, zero), v_set_bits(2), zero));
            side = v_select(v_less(v_fma(v_abs(right), v_set(0x1p-48), v_set(1e-280)), v_abs(cross)), side, zero);
        }
        v_store(sides + k, v_select(central, v_set(origin), v_select(resolved, side, zero)));
        v_store(centre_re + k, v_select(central, zero, centre_x));
        v_store(centre_im + k, v_select(central, zero, centre_y));
    }
}

/* Replaces each point by the value there. */
static void evaluate_polynomial(const tt_polynomial *p, size_t count, double *re, double *im)
{
    const tt_complex *c = p->coefficients;
    for (size_t k = 0; k < count; k += VEC_WIDTH) {
        const num t =
            num_scale((num){v_sub(v_load(re + k), v_set(p->centre.re)), v_sub(v_load(im + k), v_set(p->centre.im))},
                      v_set(p->inverse_side));
        const num square = num_mul(t, t, COMPLEX);
        num even = {v_set(0), v_set(0)}, odd = even; /* Two chains, to hide the latency. terms is even. */
        for (int n = p->terms - 2; n >= 0; n -= 2) {
            even = num_fma(even, square, (num){v_set(c[n].re), v_set(c[n].im)}, COMPLEX);
            odd = num_fma(odd, square, (num){v_set(c[n + 1].re), v_set(c[n + 1].im)}, COMPLEX);
        }
        even = num_fma(odd, t, even, COMPLEX);
        v_store(re + k, even.re), v_store(im + k, even.im);
    }
}
