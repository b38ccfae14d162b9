/* Gaussian elimination on the generator, in the form that subtracts nothing (Grassmann, Taksar and Heyman, 1985).
 *
 * Going up, leak is the chance that mass at n is stopped before it reaches n + 1, and pivot = up_n + down_n leak_{n-1}.
 * A pivot is zero just at the top of a closed class with no stop, which is then made a stop itself. Going down,
 * x_n = (arrived_n + down_{n+1} x_{n+1}) / pivot is the time spent at a free state, or the mass that ends at a stop. */
#include "chains/chains.h"
#include "simd/vector.h"

#define POLL_MASK 0xfffff

/* (hi + lo) 2^e, with 1 <= hi < 2, or hi = 0. N roundings of a plain double would add up to the whole promise. */
typedef struct {
    double hi;
    float lo;
    int32_t e;
} number;

static const number ZERO = {0, 0, 0}, ONE = {1, 0, 0};

TT_INLINE double two_to(int e) { return tt_from_bits((uint64_t)(1023 + e) << 52); }

TT_INLINE number normal(double head, double tail, int64_t e, int *overflowed)
{
    if (head == 0) return ZERO;
    const double hi = head + tail, lo = tail - (hi - head);
    const int shift = (int)(tt_to_bits(hi) >> 52) - 1023;
    if (e < -(1 << 30) || e > 1 << 30) *overflowed = 1, e = 0;
    return (number){hi * two_to(-shift), (float)(lo * two_to(-shift)), (int32_t)e + shift};
}

TT_INLINE number of(double hi, double lo)
{
    int never = 0;
    return hi < 1 ? normal(hi * 0x1p100, lo * 0x1p100, -100, &never)
                  : normal(hi * 0x1p-100, lo * 0x1p-100, 100, &never);
}

TT_INLINE number times(number a, number b, int *overflowed)
{
    const double head = a.hi * b.hi;
    return normal(head, v_product_error(a.hi, b.hi, head) + (a.hi * b.lo + a.lo * b.hi), (int64_t)a.e + b.e,
                  overflowed);
}

TT_INLINE number over(number a, number b, int *overflowed)
{
    const double inverse = 1 / b.hi, head = a.hi * inverse, back = head * b.hi;
    const double rest = (a.hi - back) - v_product_error(head, b.hi, back) + (a.lo - head * b.lo);
    return normal(head, rest * inverse, (int64_t)a.e - b.e, overflowed);
}

TT_INLINE number plus(number a, number b, int *overflowed)
{
    if (a.hi == 0 || b.hi == 0) return a.hi == 0 ? b : a;
    const number big = a.e >= b.e ? a : b, small = a.e >= b.e ? b : a;
    if ((int64_t)big.e - small.e > 100) return big;
    const double scale = two_to(small.e - big.e), part = small.hi * scale, head = big.hi + part;
    return normal(head, (part - (head - big.hi)) + (big.lo + small.lo * scale), big.e, overflowed);
}

TT_INLINE number rate(const tt_chain *chain, int64_t k)
{
    return k < 0 || k >= 2 * chain->N ? ZERO : of(chain->rates[k], chain->rates_lo[k]);
}

#define UP(n) rate(chain, 2 * (n))
#define DOWN(n) rate(chain, 2 * (n) - 1)

/* Spreads mass over the closed class whose top is the given state, by detailed balance. weights is work space. */
static void spread(const tt_chain *chain, int64_t top, number mass, number *weights, double *limit, int *bad)
{
    number total = weights[top] = ONE;
    int64_t n = top;
    for (; DOWN(n).hi != 0; n--) {
        weights[n - 1] = over(times(weights[n], DOWN(n), bad), UP(n - 1), bad);
        total = plus(total, weights[n - 1], bad);
    }
    for (mass = over(mass, total, bad); n <= top; n++) {
        const number share = times(weights[n], mass, bad);
        limit[n] = share.e < -1100 ? 0 : ldexp(share.hi, share.e);
    }
}

static tt_status eliminate(const tt_chain *chain, const double *start, const unsigned char *marks, tt_fate *fate,
                           double *limit, number *pivots, number *arrived, const tt_monitor *monitor)
{
    number leak = ZERO, passed = ZERO, total = ZERO, on_targets = ZERO, time = ZERO, falling = ZERO;
    int *bad = &fate->overflowed;
    for (int64_t n = 0; n <= chain->N; n++) {
        const number up = UP(n), lost = times(DOWN(n), leak, bad), own = of(start[n], 0);
        if ((n & POLL_MASK) == POLL_MASK && tt_should_stop(monitor)) return TT_STOPPED;
        total = plus(total, own, bad), arrived[n] = plus(own, passed, bad);
        pivots[n] = marks && marks[n] ? ZERO : plus(up, lost, bad);
        leak = pivots[n].hi == 0 ? ONE : over(lost, pivots[n], bad);
        passed = pivots[n].hi == 0 ? ZERO : over(times(up, arrived[n], bad), pivots[n], bad);
    }
    for (int64_t n = chain->N; n >= 0; n--) {
        const number mass = plus(arrived[n], falling, bad);
        if ((n & POLL_MASK) == POLL_MASK && tt_should_stop(monitor)) return TT_STOPPED;
        falling = ZERO, arrived[n] = mass;
        if (pivots[n].hi != 0) {
            const number spent = over(mass, pivots[n], bad);
            time = plus(time, spent, bad), falling = times(DOWN(n), spent, bad);
        } else if (!marks || !marks[n]) {
            fate->closed_classes++, fate->trapped |= mass.hi != 0;
        } else if (marks[n] == TT_TARGET) {
            on_targets = plus(on_targets, mass, bad);
        }
    }
    for (int64_t n = 0; limit && n <= chain->N; n++) {
        limit[n] = 0;
        if (pivots[n].hi == 0) spread(chain, n, over(arrived[n], total, bad), arrived, limit, bad);
    }
    on_targets = over(on_targets, total, bad), time = over(time, total, bad);
    fate->on_targets = (tt_scaled){on_targets.hi, on_targets.e}, fate->time = (tt_scaled){time.hi, time.e};
    return TT_OK;
}

tt_status tt_chain_fate(const tt_chain *chain, const double *start, const unsigned char *marks, tt_fate *fate,
                        double *limit, const tt_monitor *monitor)
{
    number *work = malloc(2 * ((size_t)chain->N + 1) * sizeof *work);
    *fate = (tt_fate){.trapped = 0};
    const tt_status status =
        work ? eliminate(chain, start, marks, fate, limit, work, work + chain->N + 1, monitor) : TT_NO_MEMORY;
    free(work);
    return status;
}
