/* tt_evolve with the (2, 2) Pade approximant, on a rotation. */
#include <math.h>
#include <stdio.h>

#include "recurrence/evolve.h"

int main(void)
{
    const double root = sqrt(3), root_lo = fma(-root, root, 3) / (2 * root);
    const tt_wide_complex zero = {{0, 0}, {0, 0}}, one = {{1, 0}, {0, 0}}, minus_one = {{-1, 0}, {0, 0}};
    const tt_wide_factor factor = {one, {{0, 2 * root}, {0, 2 * root_lo}}, {{3, root}, {0, root_lo}}};
    const tt_wide_complex lower[] = {zero, minus_one}, diagonal[] = {zero, zero}, upper[] = {one, zero};
    const tt_wide_complex start[] = {one, zero};
    int failures = 0;
    for (int is_real = 0; is_real < 2; is_real++) {
        const tt_evolution problem = {2, lower, diagonal, upper, start, is_real, &factor, 1};
        tt_complex value[2];
        int64_t exponent;
        double error;
        failures += tt_evolve(&problem, one, zero.hi, 1, 4, value, &exponent, &error, NULL) || error != INFINITY;
        failures += tt_evolve(&problem, one, zero.hi, 1, 4096, value, &exponent, &error, NULL) || !(error < 1e-12);
        failures += !(fabs(ldexp(value[0].re, (int)exponent) - cos(1)) < 1e-13);
        failures += !(fabs(ldexp(value[1].re, (int)exponent) + sin(1)) < 1e-13);
    }
    if (failures) printf("%d checks failed\n", failures);
    return failures != 0;
}
