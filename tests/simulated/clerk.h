// Makes every kind of request of the store, through nodes at random, and holds each reply against
// all that any earlier reply has promised.
#pragma once

#include "tests/simulated/world.h"

enum { CLERK_GRACE_MS = 10000 }; // A gc with this grace must cost the clerk nothing.

typedef struct Clerk Clerk;

Clerk *clerk_start(World *world, uint64_t duration_us);

// Whether some record may have reached a blob so late that a gc was right to take the blob.
bool clerk_was_ever_late(const Clerk *self);

// Reads everything back. The cluster must be well.
void clerk_audit(Clerk *self);

// Destroy the world first.
void clerk_destroy(Clerk *self);
