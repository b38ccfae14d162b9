/* What the functions of the public interface share. */
#ifndef TT_API_H
#define TT_API_H

#include <math.h>
#include <stdlib.h>

#include "simd/kernels.h"
#include "triterm.h"

const tt_kernel *tt_default_kernel(void);

int tt_all_finite(const double *numbers, size_t count);

static inline triterm_status tt_worse(triterm_status a, triterm_status b) { return a > b ? a : b; }

#endif
