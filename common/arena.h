// Memory for many small things that all end together.
#pragma once

#include "common/buffer.h"

// A zeroed arena is empty and ready.
typedef struct {
    struct ArenaBlock *newest;
    size_t used;
} Arena;

// Gives zeroed memory, aligned for any type.
__attribute__((returns_nonnull)) void *arena_allocate(Arena *self, size_t size);

// The copy ends in an uncounted NUL.
Bytes arena_copy(Arena *self, Bytes bytes);

void arena_release(Arena *self);
