#include <string.h>

#include "api/api.h"
#include "core/atomic.h"

/* Asking the processor is slow in a virtual machine, so the answer is kept. Every thread would find the same one. */
const tt_kernel *tt_default_kernel(void)
{
    static const tt_kernel *chosen;
    const tt_kernel *kernel = TT_READ(&chosen), *other;
    if (kernel) return kernel;
    const char *name = getenv("TRITERM_KERNEL");
    kernel = tt_usable_kernel(0);
    for (int rank = 1; name && (other = tt_usable_kernel(rank)) != NULL; rank++)
        if (!strcmp(other->name, name)) kernel = other;
    (void)TT_SET_IF_NULL(&chosen, kernel);
    return kernel;
}

int tt_all_finite(const double *numbers, size_t count)
{
    int finite = 1;
    for (size_t k = 0; k < count; k++) finite &= fabs(numbers[k]) < INFINITY;
    return finite;
}

int triterm_api_version(void) { return TRITERM_API_VERSION; }

const char *triterm_kernel(void) { return tt_default_kernel()->name; }

const char *triterm_status_message(triterm_status status)
{
    switch (status) {
    case TRITERM_OK: return "the result is accurate";
    case TRITERM_OUT_OF_RANGE: return "a result lies outside the range of doubles";
    case TRITERM_INACCURATE: return "double-double arithmetic could not reach the promised accuracy";
    case TRITERM_TOO_COSTLY: return "a value needs more than the limit of work";
    case TRITERM_SINGULAR: return "a needed R_j is zero, or z is a singular point";
    case TRITERM_UNDEFINED: return "the function is not defined for these parameters";
    case TRITERM_INVALID: return "an argument is invalid";
    case TRITERM_NO_MEMORY: return "work space could not be allocated";
    }
    return "not a status";
}
