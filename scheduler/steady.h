// The time by which silences are judged. It follows the host's clock, but for long jumps: a process
// that wakes from a freeze has heard nothing meanwhile, and must not take all the others for dead.
#pragma once

#include <stdint.h>

enum {
    STEADY_STEP_LIMIT_MS = 600,
    STEADY_START_MS = 1000 * 1000, // So that a time of 0 is long ago.
};

typedef struct {
    uint64_t now_ms;
    uint64_t host_ms;
} SteadyClock;

static inline SteadyClock steady_start(uint64_t host_ms)
{
    return (SteadyClock){STEADY_START_MS, host_ms};
}

static inline void steady_advance(SteadyClock *self, uint64_t host_ms)
{
    if (host_ms <= self->host_ms)
        return;
    uint64_t step_ms = host_ms - self->host_ms;
    self->now_ms += step_ms < STEADY_STEP_LIMIT_MS ? step_ms : STEADY_STEP_LIMIT_MS;
    self->host_ms = host_ms;
}
