/* The caller's floating-point environment changes no result, and no call changes it. */
#define _GNU_SOURCE
#include <fenv.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "calls.h"

int main(void)
{
    static results expected, found;
    const int modes[3] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    fill_inputs();
    for (int which = 0; which < CALLS; which++) {
        REQUIRE(call(which, &expected) == TRITERM_OK, which);
        for (int k = 0; k < 3; k++) {
            fesetround(modes[k]);
            feclearexcept(FE_ALL_EXCEPT);
#ifdef __GLIBC__
            feenableexcept(FE_ALL_EXCEPT);
#endif
#ifdef __x86_64__
            const unsigned flushing = _mm_getcsr() | 0x8040;
            _mm_setcsr(flushing);
#endif
            REQUIRE(call(which, &found) == TRITERM_OK && !memcmp(&found, &expected, sizeof found), which);
            REQUIRE(fegetround() == modes[k] && !fetestexcept(FE_ALL_EXCEPT), which);
#ifdef __x86_64__
            REQUIRE(_mm_getcsr() == flushing, which);
#endif
            fesetenv(FE_DFL_ENV);
        }
    }
    puts("unchanged");
    return 0;
}
