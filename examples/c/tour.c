/* Terms, a spectrum and a Heun function from C. docs/embedding.md says how to build it. */
#include <stdio.h>
#include <stdlib.h>

#include <triterm.h>

#define STATES 101

static void check(triterm_status status)
{
    if (status == TRITERM_OK) return;
    fprintf(stderr, "triterm: %s\n", triterm_status_message(status));
    exit(EXIT_FAILURE);
}

int main(void)
{
    /* Apery's numbers: (j+1)^3 C_{j+1} - (34j^3 + 51j^2 + 27j + 5) C_j + j^3 C_{j-1} = 0. */
    double R[10], Q[10], P[10], terms[11];
    for (int j = 0; j < 10; j++) {
        R[j] = (j + 1) * (j + 1) * (j + 1);
        Q[j] = ((34 * j + 51) * j + 27) * j + 5;
        P[j] = j * j * j;
    }
    check(triterm_terms(11, R, Q, P, NULL, terms, NULL, NULL));
    printf("Apery number 10: %.0f\n", terms[10]);

    /* Each of 100 agents turns on at rate 1 and off at rate 2. */
    double up[STATES], down[STATES], rates[3];
    for (int n = 0; n < STATES; n++) {
        up[n] = STATES - 1 - n;
        down[n] = 2 * n;
    }
    check(triterm_chain_eigenvalues(STATES, up, down, 0, 3, rates, NULL));
    printf("relaxation rates: %.10f %.10f %.10f\n", rates[0], rates[1], rates[2]);

    /* With these a, q, alpha, beta, gamma and delta, HeunG is 2 / ((1 - z) sqrt(4 - z)). */
    const triterm_complex parameters[6] = {{4, 0}, {2.25, 0}, {1.5, 0}, {1.5, 0}, {0.5, 0}, {2, 0}};
    const triterm_complex z = {-5, 0}, pole = {1, 0};
    triterm_complex value;
    check(triterm_heun(TRITERM_HEUN_G, parameters, z, &value, NULL));
    printf("HeunG(-5): %.12f\n", value.re);
    printf("HeunG(1): %s\n", triterm_status_message(triterm_heun(TRITERM_HEUN_G, parameters, pole, &value, NULL)));
    return 0;
}
