/* What the functions of the public interface share. */
#ifndef TT_API_H
#define TT_API_H

#include <math.h>
#include <stdlib.h>

#include "simd/kernels.h"
#include "triterm.h"

/* No array is longer. A negative int that was passed as a size is. */
#define TT_LONGEST_ARRAY (SIZE_MAX / 64)

#ifdef TT_X86
typedef unsigned tt_environment;
#else
#include <fenv.h>
typedef fenv_t tt_environment;
#endif

/* Set the default floating-point environment; and put back the caller's, passing the status on. */
void tt_enter(tt_environment *saved);
triterm_status tt_leave(const tt_environment *saved, triterm_status status);

const tt_kernel *tt_default_kernel(void);

int tt_all_finite(const double *numbers, size_t count);

static inline triterm_status tt_worse(triterm_status a, triterm_status b) { return a > b ? a : b; }

#endif
