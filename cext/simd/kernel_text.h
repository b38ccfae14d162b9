/* The one source text of all kernels. Its includer names the instruction set, KERNEL and KERNEL_NAME. */
#include "simd/vector.h"

#include "tridiagonal/sweep_text.h"

enum { SWEEP_WIDTH = SWEEP_LANES };

#include "simd/pairs.h"

#include "arithmetic/wide_text.h"
#include "arithmetic/number_text.h"
#include "recurrence/terms_text.h"
#include "heun/taylor_text.h"
#include "heun/table_text.h"
#include "tridiagonal/levels_text.h"
#include "tridiagonal/vectors_text.h"
#include "tridiagonal/aberth_text.h"

const tt_kernel KERNEL = {
    .name = KERNEL_NAME,
    .wide_apply = wide_apply,
    .advance_terms = advance_terms,
    .taylor_steps = taylor_steps,
    .find_squares = find_squares,
    .evaluate_polynomial = evaluate_polynomial,
    .eigenvectors = eigenvectors,
    .levels = levels,
    .aberth = aberth,
    .sweep = sweep,
    .sweep_lanes = SWEEP_WIDTH,
};
