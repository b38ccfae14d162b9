/* The error-free transformations need rounding to nearest and subnormal numbers, and the kernels compute with NaN. A
 * caller may have changed all three: merely linking with -ffast-math flushes subnormal numbers to zero. These functions
 * have a file to themselves so that the compiler moves no load or store of a number across them. */
#include "api/api.h"

#ifdef TT_X86
#include <xmmintrin.h>

/* Doubles obey MXCSR alone, and fegetenv would also save the x87 unit, which is slow. */
#define EXCEPTION_FLAGS 0x3fu
#define DEFAULT_CONTROL 0x1f80u

void tt_enter(tt_environment *saved)
{
    *saved = _mm_getcsr();
    if ((*saved & ~EXCEPTION_FLAGS) != DEFAULT_CONTROL) _mm_setcsr(DEFAULT_CONTROL);
}

triterm_status tt_leave(const tt_environment *saved, triterm_status status)
{
    if (_mm_getcsr() != *saved) _mm_setcsr(*saved);
    return status;
}
#else
void tt_enter(tt_environment *saved)
{
    fegetenv(saved);
    fesetenv(FE_DFL_ENV);
}

triterm_status tt_leave(const tt_environment *saved, triterm_status status)
{
    fesetenv(saved);
    return status;
}
#endif
