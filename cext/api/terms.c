#include "api/api.h"

/* Rows from the given one on, of an array with parts doubles in each. */
static tt_coefficient rows_from(const double *array, size_t row, size_t parts)
{
    const double *first = array + row * parts;
    return (tt_coefficient){.re = {.hi = first, .row_step = (ptrdiff_t)parts},
                            .im = {.hi = parts == 2 ? first + 1 : NULL, .row_step = (ptrdiff_t)parts}};
}

/* Why the kernel doubts: bad input is looked for only then, as it costs a pass over the arrays. */
static triterm_status diagnose(size_t count, const double *R, const double *Q, const double *P, size_t first,
                               size_t parts)
{
    if (count < 2) return TRITERM_INACCURATE;
    const size_t skipped = first * parts, length = (count - 1) * parts;
    if (!tt_all_finite(R + skipped, length - skipped) || !tt_all_finite(Q + skipped, length - skipped) ||
        !tt_all_finite(P + parts, length - parts))
        return TRITERM_INVALID;
    for (size_t k = skipped; k < length; k += parts)
        if (R[k] == 0 && R[k + parts - 1] == 0) return TRITERM_SINGULAR;
    return TRITERM_INACCURATE;
}

static triterm_status terms(size_t count, const double *R, const double *Q, const double *P, const double *initial,
                            double *values, double *errors, int64_t *exponents, size_t parts)
{
    static const double one[2] = {1, 0}, minus_one[2] = {-1, 0}, zero[2] = {0, 0};
    if (count == 0) return TRITERM_OK;
    if (count > TT_LONGEST_ARRAY || !values || (count > 1 && !(R && Q && P))) return TRITERM_INVALID;
    if (initial && !tt_all_finite(initial, 2 * parts)) return TRITERM_INVALID;
    tt_terms_state state = {.term = {{0, 0}, {1, 0}}, .probe = {{0, 0}, {1, 0}}};
    for (size_t k = 0; initial && k < parts; k++) {
        state.term[0][k] = initial[parts + k], state.probe[0][k] = -1.3 * initial[parts + k];
        state.term[1][k] = state.probe[1][k] = initial[k];
    }
    /* Row 0 goes alone. With initial values it is u_1 = u_{-1}, so that the place of C_{-1} can carry C_1. */
    tt_terms_job job = {.steps = count > 1,
                        .lanes = 1,
                        .is_complex = parts == 2,
                        .state = &state,
                        .is_last = count <= 2,
                        .value = values,
                        .error = errors,
                        .exponent = exponents};
    job.R = rows_from(initial || !R ? one : R, 0, parts), job.Q = rows_from(initial || !Q ? zero : Q, 0, parts);
    job.P = rows_from(initial ? minus_one : zero, 0, parts);
    if (tt_default_kernel()->advance_terms(&job)) return TRITERM_NO_MEMORY;
    if (count > 2) {
        job.steps = count - 2, job.first_step = 1, job.is_last = 1;
        job.R = rows_from(R, 1, parts), job.Q = rows_from(Q, 1, parts), job.P = rows_from(P, 1, parts);
        job.value += parts, job.error = errors ? errors + 1 : NULL, job.exponent = exponents ? exponents + 1 : NULL;
        if (tt_default_kernel()->advance_terms(&job)) return TRITERM_NO_MEMORY;
    }
    if (!(state.flags & TT_TERMS_DOUBTFUL)) return state.flags ? TRITERM_OUT_OF_RANGE : TRITERM_OK;
    for (size_t k = 0; k < count * parts; k++) values[k] = NAN;
    for (size_t k = 0; errors && k < count; k++) errors[k] = INFINITY;
    for (size_t k = 0; exponents && k < count; k++) exponents[k] = 0;
    return diagnose(count, R, Q, P, initial != NULL, parts);
}

triterm_status triterm_terms(size_t count, const double *R, const double *Q, const double *P, const double *initial,
                             double *values, double *errors, int64_t *exponents)
{
    tt_environment saved;
    tt_enter(&saved);
    return tt_leave(&saved, terms(count, R, Q, P, initial, values, errors, exponents, 1));
}

triterm_status triterm_complex_terms(size_t count, const triterm_complex *R, const triterm_complex *Q,
                                     const triterm_complex *P, const triterm_complex *initial, triterm_complex *values,
                                     double *errors, int64_t *exponents)
{
    tt_environment saved;
    tt_enter(&saved);
    return tt_leave(&saved, terms(count, (const double *)R, (const double *)Q, (const double *)P,
                                  (const double *)initial, (double *)values, errors, exponents, 2));
}
