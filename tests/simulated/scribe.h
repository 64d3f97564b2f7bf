// Writes straight to the store through nodes at random, and checks that none that was acknowledged
// is ever lost.
#pragma once

#include "tests/simulated/world.h"

typedef struct Scribe Scribe;

// Writes, and reads back, now and then for this long.
Scribe *scribe_start(World *world, uint64_t duration_us);

// Reads back every acknowledged write. The cluster must be well.
void scribe_audit(Scribe *self);

// Destroy the world first.
void scribe_destroy(Scribe *self);
