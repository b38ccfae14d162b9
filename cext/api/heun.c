#include "api/api.h"

#define PIECE 32768 /* points for which outcomes are held at a time */

static triterm_status status_of(int outcome)
{
    switch (outcome) {
    case TT_ACCURATE: return TRITERM_OK;
    case TT_OUT_OF_RANGE: return TRITERM_OUT_OF_RANGE;
    case TT_NOT_FINITE: return TRITERM_INVALID;
    case TT_SINGULAR: return TRITERM_SINGULAR;
    case TT_UNDEFINED: return TRITERM_UNDEFINED;
    case TT_TOO_COSTLY: return TRITERM_TOO_COSTLY;
    default: return TRITERM_INACCURATE;
    }
}

static triterm_status evaluate(triterm_heun_function function, const triterm_complex *parameters, size_t count,
                               const triterm_complex *z, triterm_complex *values, double *errors,
                               triterm_status *statuses)
{
    if ((unsigned)function > TRITERM_HEUN_T_PRIME || !parameters || (count && !(z && values))) return TRITERM_INVALID;
    if (count > TT_LONGEST_ARRAY) return TRITERM_INVALID;
    const tt_heun_kind kind = (tt_heun_kind)(function / 2);
    const int derivative = (int)function % 2, known = tt_parameter_count(kind), tabled = count >= TT_POINTS_FOR_A_TABLE;
    tt_worker worker = {tt_default_kernel(), NULL, 0};
    tt_argument arguments[TT_MAX_PARAMETERS + 1];
    for (int i = 0; i < known; i++) arguments[i] = (tt_argument){&parameters[i].re, &parameters[i].im, NULL, NULL, 0};
    unsigned char few[TT_POINTS_FOR_A_TABLE], *outcomes = tabled ? malloc(PIECE) : few;
    tt_table *table = tabled ? tt_make_table(kind, arguments, derivative, count) : NULL;
    triterm_status worst = outcomes && (table || !tabled) ? TRITERM_OK : TRITERM_NO_MEMORY;
    for (size_t done = 0; done < count && worst != TRITERM_NO_MEMORY; done += PIECE) {
        const tt_results results = {count - done < PIECE ? count - done : PIECE,
                                    derivative,
                                    0,
                                    &values[done].re,
                                    errors ? errors + done : NULL,
                                    outcomes};
        arguments[known] = (tt_argument){&z[done].re, &z[done].im, NULL, NULL, 2};
        if (tabled ? tt_table_points(&worker, table, arguments + known, &results)
                   : tt_heun_points(&worker, kind, arguments, &results))
            worst = TRITERM_NO_MEMORY;
        for (size_t k = 0; k < results.count && worst != TRITERM_NO_MEMORY; k++) {
            worst = tt_worse(worst, status_of(outcomes[k]));
            if (statuses) statuses[done + k] = status_of(outcomes[k]);
        }
    }
    tt_free_table(table);
    if (tabled) free(outcomes);
    return worst;
}

triterm_status triterm_heun_array(triterm_heun_function function, const triterm_complex *parameters, size_t count,
                                  const triterm_complex *z, triterm_complex *values, double *errors,
                                  triterm_status *statuses)
{
    tt_environment saved;
    tt_enter(&saved);
    return tt_leave(&saved, evaluate(function, parameters, count, z, values, errors, statuses));
}

triterm_status triterm_heun(triterm_heun_function function, const triterm_complex *parameters, triterm_complex z,
                            triterm_complex *value, double *error)
{
    return triterm_heun_array(function, parameters, 1, &z, value, error, NULL);
}
