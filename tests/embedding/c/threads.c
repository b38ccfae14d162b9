/* Threads on small stacks, which race from the very first call, get the bits that one thread gets. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "calls.h"

#define THREADS 4
#define ROUNDS 5

static results found[THREADS][ROUNDS][CALLS];

static void *work(void *own)
{
    results(*out)[CALLS] = own;
    for (int round = 0; round < ROUNDS; round++)
        for (int which = 0; which < CALLS; which++)
            if (call(which, &out[round][which])) return own;
    return NULL;
}

int main(void)
{
    static results expected;
    pthread_t threads[THREADS];
    pthread_attr_t small;
    void *failed;
    fill_inputs();
    REQUIRE(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 128 * 1024), -1);
    for (int t = 0; t < THREADS; t++) REQUIRE(!pthread_create(&threads[t], &small, work, found[t]), -1);
    for (int t = 0; t < THREADS; t++) REQUIRE(!pthread_join(threads[t], &failed) && !failed, -1);
    for (int which = 0; which < CALLS; which++) {
        REQUIRE(call(which, &expected) == TRITERM_OK, which);
        for (int k = 0; k < THREADS * ROUNDS; k++)
            REQUIRE(!memcmp(&found[k / ROUNDS][k % ROUNDS][which], &expected, sizeof expected), which);
    }
    puts(triterm_kernel());
    return 0;
}
