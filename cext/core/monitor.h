/* How a long computation ends: its status, and the caller's way to stop it. */
#ifndef TT_MONITOR_H
#define TT_MONITOR_H

#include <stddef.h>

typedef enum { TT_OK = 0, TT_STOPPED = 1, TT_NO_MEMORY = 2 } tt_status;

/* Long loops ask every few hundredths of a second whether to stop. A NULL monitor never stops them. */
typedef struct {
    int (*stop)(void *context);
    void *context;
} tt_monitor;

static inline int tt_should_stop(const tt_monitor *monitor) { return monitor && monitor->stop(monitor->context); }

#endif
