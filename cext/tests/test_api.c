/* The public interface alone, against closed forms, with every status but that of failed allocation. */
#include <math.h>
#include <stdio.h>

#include "triterm.h"

#define EXPECT(holds) ((holds) ? (void)0 : (void)(failures++, printf("line %d: %s\n", __LINE__, #holds)))
#define SIZE 200

static int failures;

static void test_terms(void)
{
    double R[SIZE], Q[SIZE], P[SIZE], terms[SIZE], errors[SIZE];
    const double fibonacci[2] = {0, 1}, minimal[2] = {1, 0.5};
    int64_t exponents[SIZE];
    for (int j = 0; j < SIZE; j++) R[j] = 1, Q[j] = 1, P[j] = -1;
    for (size_t count = 0; count < 4; count++) {
        EXPECT(triterm_terms(count, R, Q, P, NULL, terms, NULL, NULL) == TRITERM_OK);
        EXPECT(count == 0 || terms[count - 1] == (count == 3 ? 2 : 1));
    }
    EXPECT(triterm_terms(79, R, Q, P, fibonacci, terms, errors, NULL) == TRITERM_OK);
    EXPECT(terms[0] == 0 && terms[1] == 1 && terms[78] == 8944394323791464.0 && errors[78] < 2);
    for (int j = 0; j < SIZE; j++) Q[j] = 1024, P[j] = 0;
    EXPECT(triterm_terms(SIZE, R, Q, P, NULL, terms, NULL, NULL) == TRITERM_OUT_OF_RANGE && isinf(terms[SIZE - 1]));
    EXPECT(triterm_terms(SIZE, R, Q, P, NULL, terms, NULL, exponents) == TRITERM_OK);
    EXPECT(ldexp(terms[SIZE - 1], (int)exponents[SIZE - 1] - 10 * (SIZE - 1)) == 1);
    for (int j = 0; j < SIZE; j++) Q[j] = 2.5, P[j] = 1;
    EXPECT(triterm_terms(SIZE, R, Q, P, minimal, terms, NULL, NULL) == TRITERM_INACCURATE);
    R[7] = 0;
    EXPECT(triterm_terms(SIZE, R, Q, P, NULL, terms, NULL, NULL) == TRITERM_SINGULAR && isnan(terms[9]));
    P[3] = NAN;
    EXPECT(triterm_terms(SIZE, R, Q, P, NULL, terms, NULL, NULL) == TRITERM_INVALID);
    EXPECT(triterm_terms((size_t)-1, R, Q, P, NULL, terms, NULL, NULL) == TRITERM_INVALID);
    EXPECT(triterm_terms(SIZE, NULL, Q, P, NULL, terms, NULL, NULL) == TRITERM_INVALID);

    const triterm_complex ones[3] = {{1, 0}, {1, 0}, {1, 0}}, units[3] = {{0, 1}, {0, 1}, {0, 1}};
    triterm_complex found[4];
    EXPECT(triterm_complex_terms(4, ones, units, ones, NULL, found, NULL, NULL) == TRITERM_OK);
    EXPECT(found[2].re == -2 && found[3].re == 0 && found[3].im == -3);
}

static void test_spectra(void)
{
    double first[SIZE], second[SIZE], values[SIZE], errors[SIZE];
    for (int j = 0; j < SIZE; j++) first[j] = 2, second[j] = -1;
    EXPECT(triterm_eigenvalues(SIZE, first, second, 0, SIZE, values, errors) == TRITERM_OK);
    for (int k = 0; k < SIZE; k++) EXPECT(fabs(values[k] - 2 + 2 * cos((k + 1) * acos(-1) / (SIZE + 1))) < 1e-14);
    /* Three rows come loose, and every window must agree with the whole. */
    second[0] = second[1] = second[2] = 0, first[0] = -1, first[1] = 1.5, first[2] = 9;
    EXPECT(triterm_eigenvalues(SIZE, first, second, 0, SIZE, values, NULL) == TRITERM_OK && values[0] == -1);
    for (size_t k = 0; k + 2 <= SIZE; k++) {
        double pair[2];
        EXPECT(triterm_eigenvalues(SIZE, first, second, k, 2, pair, NULL) == TRITERM_OK);
        EXPECT(fabs(pair[0] - values[k]) < 1e-13 && fabs(pair[1] - values[k + 1]) < 1e-13);
    }
    EXPECT(triterm_eigenvalues(1, first, NULL, 0, 1, values, NULL) == TRITERM_OK && values[0] == -1);
    EXPECT(triterm_eigenvalues(SIZE, first, second, SIZE, 1, values, NULL) == TRITERM_INVALID);
    first[0] = first[1] = second[0] = 1e-320;
    EXPECT(triterm_eigenvalues(2, first, second, 0, 2, values, NULL) == TRITERM_OUT_OF_RANGE);

    for (int n = 0; n < SIZE; n++) first[n] = SIZE - 1 - n, second[n] = 2 * n;
    EXPECT(triterm_chain_eigenvalues(SIZE, first, second, 0, 3, values, errors) == TRITERM_OK);
    EXPECT(values[0] == 0 && errors[0] == 0 && fabs(values[1] - 3) < 1e-13 && fabs(values[2] - 6) < 1e-13);
    for (int n = 0; n < SIZE; n++) first[n] = n < SIZE / 2 ? 1 : 1e4, second[n] = n < SIZE / 2 ? 1e4 : 1;
    EXPECT(triterm_chain_eigenvalues(SIZE, first, second, 1, 1, values, NULL) == TRITERM_OUT_OF_RANGE);
    second[5] = -1;
    EXPECT(triterm_chain_eigenvalues(SIZE, first, second, 0, 1, values, NULL) == TRITERM_INVALID);
}

static void test_heun(void)
{
    triterm_complex parameters[6] = {{4, 0}, {2.25, 0}, {1.5, 0}, {1.5, 0}, {0.5, 0}, {2, 0}};
    triterm_complex z[SIZE], values[SIZE], value;
    triterm_status statuses[SIZE];
    double error;
    EXPECT(triterm_heun(TRITERM_HEUN_G, parameters, (triterm_complex){-5, 0}, &value, &error) == TRITERM_OK);
    EXPECT(fabs(value.re - 1.0 / 9) < 1e-14 && error < 1e-13);
    EXPECT(triterm_heun(TRITERM_HEUN_G_PRIME, parameters, (triterm_complex){0, 0}, &value, NULL) == TRITERM_OK &&
           value.re == 1.125);
    for (int k = 0; k < SIZE; k++) z[k] = (triterm_complex){1 - k / 8.0, 0};
    EXPECT(triterm_heun_array(TRITERM_HEUN_G, parameters, SIZE, z, values, NULL, statuses) == TRITERM_SINGULAR);
    for (int k = 1; k < SIZE; k++)
        EXPECT(!statuses[k] && fabs(values[k].re * sqrt(4 - z[k].re) * (1 - z[k].re) - 2) < 1e-12);
    z[0].re = NAN;
    EXPECT(triterm_heun_array(TRITERM_HEUN_G, parameters, SIZE, z, values, NULL, statuses) == TRITERM_INVALID);
    EXPECT(statuses[0] == TRITERM_INVALID && isnan(values[0].re) && !statuses[8] && fabs(values[8].re - 1) < 1e-13);
    EXPECT(triterm_heun(TRITERM_HEUN_T, parameters, (triterm_complex){0, 1e4}, &value, NULL) == TRITERM_TOO_COSTLY);
    EXPECT(triterm_heun((triterm_heun_function)10, parameters, z[1], &value, NULL) == TRITERM_INVALID);
    EXPECT(triterm_heun_array(TRITERM_HEUN_G, parameters, (size_t)-1, z, values, NULL, NULL) == TRITERM_INVALID);
    parameters[4].re = -2;
    EXPECT(triterm_heun(TRITERM_HEUN_G, parameters, z[1], &value, NULL) == TRITERM_UNDEFINED && isnan(value.re));
}

int main(void)
{
    EXPECT(triterm_api_version() == TRITERM_API_VERSION);
    test_terms(), test_spectra(), test_heun();
    printf("kernel %s: %d failures\n", triterm_kernel(), failures);
    return failures != 0;
}
