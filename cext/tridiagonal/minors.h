/* Sturm counts in floating point of a few words, with a known bound on every rounding. */
#ifndef TT_MINORS_H
#define TT_MINORS_H

#include <stdint.h>

#define TT_MAX_WORDS 17

/* sign * sum(word[i] 2^(32 (exponent + i)) for i < words). Unless sign is 0, the last word is not. */
typedef struct {
    int64_t exponent;
    int32_t sign;
    uint32_t word[TT_MAX_WORDS];
} tt_long_float;

/* Each returns the number of sign changes in the leading minors of T - x, or -1 if one of them is zero, and leaves the
 * last minor in *last. With u = 2^(-32 (words - 1)), a product is multiplied by one factor in [1 - u, 1 + u], and each
 * term of a sum by at most two.
 *
 * Jacobi: the rows are pairs (a_j, b_j), and p_{j+1} = (a_j - x) p_j - b_j p_{j-1}.
 * Chain: the rows are pairs (e_j, q_j), and s = e_j s - x d, d = q_j d + s. */
int64_t tt_jacobi_minors(const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                         tt_long_float *last);
int64_t tt_chain_minors(const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                        tt_long_float *last);

#endif
