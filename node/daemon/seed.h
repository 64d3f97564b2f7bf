// Seeds for the state machines, from which they draw ids. No result depends on one.
#pragma once

#include <sodium/randombytes.h>
#include <stdint.h>

static inline uint64_t fresh_seed(void)
{
    uint64_t seed;
    randombytes_buf(&seed, sizeof seed);
    return seed;
}
