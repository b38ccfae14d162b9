#include "tridiagonal/minors.h"

#include "simd/vector.h"

/* Keep the leading words of an integer. What is dropped is less than one unit of the last word kept, and what is kept
 * is at least 2^(32 (words - 1)) such units: a relative error below u. */
TT_INLINE void keep_leading(const uint32_t *integer, int length, int64_t exponent, int sign, int words,
                            tt_long_float *out)
{
    while (length > 0 && integer[length - 1] == 0) length--;
    int offset = length - words;
    for (int i = 0; i < words; i++) out->word[i] = i + offset >= 0 ? integer[i + offset] : 0;
    out->exponent = length ? exponent + offset : 0;
    out->sign = length ? sign : 0;
}

TT_INLINE void multiply(const tt_long_float *a, const tt_long_float *b, int words, tt_long_float *out)
{
    uint32_t product[2 * TT_MAX_WORDS];
    for (int i = 0; i < words; i++) product[i] = 0;
    for (int i = 0; i < words; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < words; j++) {
            carry += (uint64_t)a->word[i] * b->word[j] + product[i + j];
            product[i + j] = (uint32_t)carry;
            carry >>= 32;
        }
        product[i + words] = (uint32_t)carry;
    }
    keep_leading(product, 2 * words, a->exponent + b->exponent, a->sign * b->sign, words, out);
}

/* a + sign b. Aligning the smaller term drops less than one unit of the larger: a relative change of it below u. */
TT_INLINE void add(const tt_long_float *a, int sign, const tt_long_float *b, int words, tt_long_float *out)
{
    int swap = a->sign == 0 || (b->sign != 0 && b->exponent > a->exponent);
    const tt_long_float *large = swap ? b : a, *small = swap ? a : b;
    int64_t shift = small->sign ? large->exponent - small->exponent : words, carry = 0;
    int relative = sign * a->sign * b->sign, result = swap ? sign * b->sign : a->sign;
    uint32_t sum[TT_MAX_WORDS + 1];
    for (int i = 0; i < words; i++) {
        carry += large->word[i];
        if (i + shift < words) carry += relative * (int64_t)small->word[i + shift];
        sum[i] = (uint32_t)carry;
        carry = (carry - sum[i]) / (INT64_C(1) << 32);
    }
    sum[words] = carry > 0;
    if (carry < 0) { /* The sum is negative, in two's complement. */
        uint64_t one = 1;
        for (int i = 0; i < words; i++, one >>= 32) sum[i] = (uint32_t)(one += (uint32_t)~sum[i]);
        result = -result;
    }
    keep_leading(sum, words + 1, large->exponent, result, words, out);
}

TT_INLINE int64_t minors(int chain, const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                         tt_long_float *last)
{
    tt_long_float d = {1 - words, 1, {0}}, left = {0}, right = {0};
    d.word[words - 1] = 1;
    tt_long_float s = chain ? d : left; /* For a Jacobi matrix, the minor before d. */
    int64_t changes = 0;
    for (int64_t j = 0; j < rows; j++, pairs += 2) {
        int before = d.sign;
        if (chain) {
            multiply(&pairs[0], &s, words, &left);
            multiply(x, &d, words, &right);
            add(&left, -1, &right, words, &s);
            multiply(&pairs[1], &d, words, &left);
            add(&left, 1, &s, words, &d);
        } else {
            add(&pairs[0], -1, x, words, &right);
            multiply(&right, &d, words, &left);
            multiply(&pairs[1], &s, words, &right);
            s = d;
            add(&left, -1, &right, words, &d);
        }
        if (d.sign == 0) return -1;
        changes += d.sign != before;
    }
    *last = d;
    return changes;
}

/* The usual lengths are compiled apart, so that their loops unroll. */
TT_INLINE int64_t unrolled(int chain, const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                           tt_long_float *last)
{
    switch (words) {
    case 5: return minors(chain, pairs, rows, x, 5, last);
    case 6: return minors(chain, pairs, rows, x, 6, last);
    default: return minors(chain, pairs, rows, x, words, last);
    }
}

int64_t tt_jacobi_minors(const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                         tt_long_float *last)
{
    return unrolled(0, pairs, rows, x, words, last);
}

int64_t tt_chain_minors(const tt_long_float *pairs, int64_t rows, const tt_long_float *x, int words,
                        tt_long_float *last)
{
    return unrolled(1, pairs, rows, x, words, last);
}
