// Writes straight to the store through nodes at random, and checks that none that was acknowledged
// is ever lost.
#pragma once

#include "tests/simulated/world.h"

typedef struct Writes Writes;

// Writes, and reads back, now and then for this long.
Writes *writes_start(World *world, uint64_t duration_us);

// Reads back every acknowledged write. The cluster must be well.
void writes_audit(Writes *self);

// Destroy the world first.
void writes_destroy(Writes *self);
