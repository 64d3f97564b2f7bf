// Small things that every poll loop here needs. Deadlines are on the clock of clock_now_ms.
#pragma once

#include <limits.h>

#include "common/clock.h"

typedef enum {
    WAKENING_USUAL,
    WAKENING_INTERRUPTED, // By a signal.
    WAKENING_FAILED,
} Wakening;

static inline uint64_t earlier(uint64_t left_ms, uint64_t right_ms)
{
    return left_ms < right_ms ? left_ms : right_ms;
}

static inline int timeout_until(uint64_t deadline_ms)
{
    uint64_t now_ms = clock_now_ms();
    return deadline_ms <= now_ms ? 0 : (int)earlier(deadline_ms - now_ms, INT_MAX);
}
