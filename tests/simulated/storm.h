// One seed's trial: a cluster, its users and some seconds of faults, all drawn at random. Then the
// faults stop, and the cluster must make good on all that it has acknowledged.
#pragma once

#include "common/buffer.h"

#include <stdint.h>

typedef struct {
    Buffer failure; // Empty if all went well.
    uint64_t digest;
    uint64_t faults;
    uint64_t messages;
    uint64_t jobs;
} StormOutcome;

StormOutcome storm_run(uint64_t seed, bool is_traced);
