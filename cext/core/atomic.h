/* Pointers that threads set once and then share. MSVC has no stdatomic.h in C11 mode. */
#ifndef TT_ATOMIC_H
#define TT_ATOMIC_H

#include <stddef.h>

#ifdef _MSC_VER
#include <intrin.h>
#define TT_SET_IF_NULL(place, value)                                                                                   \
    (_InterlockedCompareExchangePointer((void *volatile *)(place), (void *)(value), NULL) == NULL)
#define TT_READ(place) _InterlockedCompareExchangePointer((void *volatile *)(place), NULL, NULL)
#else
#define TT_SET_IF_NULL(place, value) __sync_bool_compare_and_swap(place, NULL, value)
#define TT_READ(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
#endif

#endif
