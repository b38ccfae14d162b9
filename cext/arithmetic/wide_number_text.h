/* Arithmetic of real or complex double-doubles. A sum errs by about 2^-104 of its terms, the rest of their result. */

TT_INLINE num num_real(vec x) { return (num){x, v_set(0)}; }

TT_INLINE vec num_modulus(num x, layout as)
{
    if (!as.is_complex) return v_abs(x.re);
    vec size = v_max(v_set(0x1p-1022), num_size(x, as));
    x = num_scale(x, v_div(v_set(1), size));
    return v_mul(size, v_sqrt(v_fma(x.re, x.re, v_mul(x.im, x.im))));
}

TT_INLINE num num_inverse(num x, layout as)
{
    if (!as.is_complex) return (num){v_div(v_set(1), x.re), x.im};
    vec scale = v_div(v_set(1), num_size(x, as));
    x = num_scale((num){x.re, v_neg(x.im)}, scale);
    return num_scale(x, v_div(scale, v_fma(x.re, x.re, v_mul(x.im, x.im))));
}

TT_INLINE wide_num widened(num x) { return (wide_num){x, num_real(v_set(0))}; }

TT_INLINE wide_num wide_num_neg(wide_num x) { return (wide_num){num_neg(x.hi), num_neg(x.lo)}; }

TT_INLINE wide_num wide_num_of(accumulator re, accumulator im, layout as)
{
    wide_num x = widened(num_real(v_add(re.sum, re.rest)));
    x.lo.re = v_sum_error(re.sum, re.rest, x.hi.re);
    if (as.is_complex) {
        x.hi.im = v_add(im.sum, im.rest);
        x.lo.im = v_sum_error(im.sum, im.rest, x.hi.im);
    }
    return x;
}

TT_INLINE wide_num wide_num_add(wide_num x, wide_num y, layout as)
{
    return wide_num_of(exact_sum((accumulator){x.hi.re, x.lo.re}, (accumulator){y.hi.re, y.lo.re}),
                       exact_sum((accumulator){x.hi.im, x.lo.im}, (accumulator){y.hi.im, y.lo.im}), as);
}

TT_INLINE wide_num wide_num_mul(wide_num x, wide_num y, layout as)
{
    accumulator re = real_part(x, y.hi, as), im = real_part(x, turned(y.hi), as);
    num rest = num_fma(x.hi, y.lo, (num){re.rest, im.rest}, as);
    return wide_num_of((accumulator){re.sum, rest.re}, (accumulator){im.sum, rest.im}, as);
}

/* x / y, given 1 / y.hi. */
TT_INLINE wide_num wide_num_div(wide_num x, wide_num y, num inverse, layout as)
{
    num head = num_mul(x.hi, inverse, as), minus = num_neg(head);
    accumulator re = exact_sum((accumulator){x.hi.re, x.lo.re}, real_part(y, minus, as));
    accumulator im = exact_sum((accumulator){x.hi.im, x.lo.im}, real_part(y, turned(minus), as));
    num tail = num_mul((num){v_add(re.sum, re.rest), v_add(im.sum, im.rest)}, inverse, as);
    return wide_num_of((accumulator){head.re, tail.re}, (accumulator){head.im, tail.im}, as);
}
