/* Bring a chain or a Jacobi matrix into the one form that the solver takes. */
#include <float.h>
#include <stdlib.h>

#include "simd/vector.h"
#include "tridiagonal/spectrum.h"

/* Rates close to a power of two make every row round the same way, and N such errors add up. Long chains are
 * therefore multiplied by a number with no pattern in its bits. */
#define DITHER 0.7390851332151607
#define DITHER_FROM_LENGTH 512

static double larger(double a, double b) { return a > b ? a : b; }
static double smaller(double a, double b) { return a < b ? a : b; }

static tt_status allocate(int64_t length, tt_blocks *out)
{
    *out = (tt_blocks){.unit = 1, .dither = 1};
    out->w = malloc(((size_t)length + 1) * sizeof *out->w);
    out->starts = calloc((size_t)length / 4 + 2, sizeof *out->starts);
    out->singles = malloc(((size_t)length / 2 + 1) * sizeof *out->singles);
    return out->w && out->starts && out->singles ? TT_OK : TT_NO_MEMORY;
}

void tt_free_blocks(tt_blocks *matrix)
{
    free(matrix->w);
    free(matrix->starts);
    free(matrix->singles);
    *matrix = (tt_blocks){0};
}

/* A row has determinant e q and norm below 8, so it shrinks the state by at most smallest^2 / 8. */
static int safe_stretch(double smallest)
{
    int stretch = TT_SWEEP_ROOM / (3 - 2 * ilogb(smaller(smallest, 0.5)));
    return stretch < TT_LONGEST_STRETCH ? stretch : TT_LONGEST_STRETCH;
}

/* A small eigenvalue depends on the running product of the ratios e / q. Each rate is rounded so as to undo the
 * relative error `drift` of that product, which therefore stays within an ulp. */
static void round_run(const double *hi, const double *lo, int64_t length, double unit, double dither, double *w)
{
    double drift = 0;
    for (int64_t i = 0; i < length; i++) {
        double rate = hi[i] * unit, head = rate * dither, tail = lo ? lo[i] * unit * dither : 0;
        if (dither != 1) tail += v_product_error(rate, dither, head);
        w[i] = smaller(head + (tail + drift * head), DBL_MAX);
        drift = head > DBL_MIN ? ((w[i] - head) - tail) * (1 / head) - drift : 0;
    }
}

tt_status tt_chain_blocks(const double *hi, const double *lo, int64_t length, tt_blocks *out)
{
    if (allocate(length, out)) return TT_NO_MEMORY;
    double least = DBL_MAX, most = TT_SMALLEST_EIGENVALUE;
    for (int64_t i = 0; i < length; i++) {
        most = larger(most, hi[i]);
        if (hi[i] > 0) least = smaller(least, hi[i]);
    }
    double unit = ldexp(1, -ilogb(most) - 1);
    out->stretch = unit >= DBL_MIN && least * unit > DBL_MIN ? safe_stretch(least * unit * DITHER) : 0;
    if (out->stretch) out->unit = unit;
    if (out->stretch && length >= DITHER_FROM_LENGTH) out->dither = DITHER;
    out->bottom = TT_SMALLEST_EIGENVALUE / 4;
    out->top = smaller(4.1 * most * out->dither, DBL_MAX);

    int64_t rows = 0, longest = 0;
    for (int64_t begin = 0, end; begin < length; begin = end + 1) {
        for (end = begin; end < length && hi[end] > 0;) end++;
        int64_t run = end - begin;
        if (run > longest) longest = run;
        if (run > 2) {
            round_run(hi + begin, lo ? lo + begin : NULL, run, out->unit, out->dither, out->w + 2 * rows);
            if (run % 2) out->w[2 * rows + run] = 0;
            rows += (run + 1) / 2;
            out->starts[++out->blocks] = rows;
        } else if (run > 0) {
            double sum = run == 2 ? hi[begin] + hi[begin + 1] : hi[begin];
            out->singles[out->single_count++] = sum < TT_SMALLEST_EIGENVALUE ? 0 : sum;
        }
    }
    /* Each row perturbs its rates by an ulp or two, and these errors add like the steps of a random walk. */
    out->relative_error = DBL_EPSILON * (3 + 0.4 * sqrt((double)longest));
    return TT_OK;
}

/* Dropping the couplings below 2^-60 of the largest entry moves no eigenvalue by more than 2^-59 of it. */
static double scaled_coupling(const double *coupling, int64_t j, int64_t size, int power)
{
    double b = j >= 0 && j < size - 1 ? ldexp(fabs(coupling[j]), -power) : 0;
    return b < 0x1p-64 ? 0 : b;
}

tt_status tt_jacobi_blocks(const double *diagonal, const double *coupling, int64_t size, tt_blocks *out)
{
    if (allocate(2 * size, out)) return TT_NO_MEMORY;
    double most = 0, most_coupling = 0;
    for (int64_t j = 0; j < size; j++) most = larger(most, fabs(diagonal[j]));
    for (int64_t j = 0; j < size - 1; j++) most_coupling = larger(most_coupling, fabs(coupling[j]));
    most = larger(most, most_coupling);
    int power = out->power = most > 0 ? ilogb(most) + 4 : 0; /* Entries below 1/8 give rates below 1. */

    double low = 1, high = -1, left = 0; /* Gershgorin's interval */
    for (int64_t j = 0; j < size; j++) {
        double a = ldexp(diagonal[j], -power), right = scaled_coupling(coupling, j, size, power);
        if (left + right > 0) {
            low = smaller(low, a - left - right);
            high = larger(high, a + left + right);
        }
        left = right;
    }
    if (low > high) low = high = 0;
    double norm = larger(fabs(low), fabs(high)), margin = (high - low) / 64 + 16 * DBL_EPSILON * norm;
    out->origin = low - margin;
    out->bottom = margin / 2;
    out->top = high - low + 2 * margin;

    /* The shifted matrix is diagonally dominant. Its factors L D L^T have the pivots e_j and q_j = b_j^2 / e_j. */
    int64_t rows = 0;
    double q = 0, least = 1;
    for (int64_t j = 0; j < size; j++) {
        double b = scaled_coupling(coupling, j, size, power);
        if (q == 0 && b == 0) {
            out->singles[out->single_count++] = diagonal[j];
            continue;
        }
        double e = (ldexp(diagonal[j], -power) - out->origin) - q;
        q = b * b / e;
        least = smaller(least, b > 0 ? smaller(e, q) : e);
        out->w[2 * rows] = e;
        out->w[2 * rows++ + 1] = q;
        if (b == 0) out->starts[++out->blocks] = rows;
    }
    out->stretch = safe_stretch(least);
    if (most_coupling > 0) out->absolute_error = ldexp(4 * DBL_EPSILON * norm + 0x1p-63, power) + 0x1p-1074;
    return TT_OK;
}
