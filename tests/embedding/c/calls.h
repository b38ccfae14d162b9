/* A call along each path of the interface that allocates or keeps state. Each writes doubles to out. */
#include <stdio.h>
#include <string.h>

#include <triterm.h>

#define SIZE 300
#define CALLS 9

typedef struct {
    triterm_complex values[SIZE];
    double errors[SIZE];
} results;

static double ones[SIZE], twos[SIZE], broken[SIZE], ramp[SIZE], tiny[SIZE];
static triterm_complex points[SIZE], units[SIZE];

static void fill_inputs(void)
{
    for (int k = 0; k < SIZE; k++) {
        ones[k] = 1, twos[k] = 1.9, broken[k] = k % 100 > 1, ramp[k] = 0.1 * k + 1, tiny[k] = 1e-310;
        points[k] = (triterm_complex){-0.01 * k, 0.3}, units[k] = (triterm_complex){0.6, 0.8};
    }
}

static triterm_status call(int which, results *out)
{
    static const triterm_complex parameters[6] = {{4, 0}, {2.25, 0}, {1.5, 0}, {1.5, 0}, {0.5, 0}, {2, 0}};
    double *real = (double *)out->values, *errors = out->errors;
    memset(out, 0, sizeof *out);
    switch (which) {
    case 0: return triterm_terms(SIZE, ones, twos, ones, NULL, real, errors, NULL);
    case 1: return triterm_complex_terms(SIZE, units, units + 1, points, NULL, out->values, errors, NULL);
    case 2: return triterm_eigenvalues(SIZE, ramp, broken, 0, SIZE, real, errors);
    case 3: return triterm_eigenvalues(SIZE, ramp, broken, 100, 5, real, errors);
    case 4: return triterm_chain_eigenvalues(SIZE, ramp, twos, 0, SIZE, real, errors);
    case 5: return triterm_chain_eigenvalues(SIZE, broken, ramp, 0, 4, real, errors);
    case 6: return triterm_heun_array(TRITERM_HEUN_G, parameters, SIZE, points, out->values, errors, NULL);
    case 7: return triterm_eigenvalues(1, tiny, NULL, 0, 1, real, errors);
    default: return triterm_heun(TRITERM_HEUN_C_PRIME, parameters, points[SIZE - 1], out->values, errors);
    }
}

#define REQUIRE(holds, which)                                                                                          \
    if (!(holds)) return printf("%s, line %d, call %d: %s\n", __FILE__, __LINE__, which, #holds), 1
