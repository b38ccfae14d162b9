/* Each allocation of each call fails in turn. Link with --wrap for malloc, calloc, realloc and free. */
#include "calls.h"

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t), __real_free(void *);

static long asked, doomed, live;
static int lasting; /* Whether those after the doomed one fail too. */

static int fails(void) { return ++asked == doomed || (lasting && asked > doomed); }
void *__wrap_malloc(size_t size) { return fails() ? NULL : (live++, __real_malloc(size)); }
void *__wrap_calloc(size_t count, size_t size) { return fails() ? NULL : (live++, __real_calloc(count, size)); }
void *__wrap_realloc(void *old, size_t size) { return fails() ? NULL : (live += !old, __real_realloc(old, size)); }
void __wrap_free(void *memory) { live -= memory != NULL, __real_free(memory); }

int main(void)
{
    static results expected, found;
    long reported = 0;
    fill_inputs();
    for (int which = 0; which < CALLS; which++) {
        asked = doomed = lasting = 0;
        REQUIRE(call(which, &expected) == TRITERM_OK && live == 0, which);
        const long needed = asked;
        REQUIRE((needed == 0) == (which == CALLS - 1), which); /* One Heun value allocates nothing. */
        for (lasting = 0; lasting < 2; lasting++)
            for (doomed = 1; doomed <= needed; doomed++) {
                asked = 0;
                const triterm_status status = call(which, &found);
                /* A table that cannot keep a polynomial makes it again. */
                REQUIRE(status == TRITERM_NO_MEMORY || (!status && !memcmp(&found, &expected, sizeof found)), which);
                REQUIRE(live == 0, which);
                reported += status == TRITERM_NO_MEMORY;
            }
    }
    printf("%ld\n", reported);
    return 0;
}
