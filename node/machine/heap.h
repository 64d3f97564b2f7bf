// A machine's memory: objects, which the collector frees, and blocks, which their owners free.
//
// Allocating never collects. It only asks for a checkpoint, which comes between instructions, so C
// code needs no roots for the objects that it is working on. Past the machine's limit, allocating
// does not return: the run fails.
#pragma once

#include "node/machine/value.h"

enum { HEAP_GRAIN_BYTES = 8, HEAP_SMALL_BYTES = 512 };

typedef struct {
    size_t bytes;
    size_t threshold_bytes; // Where the next collection is due.
    size_t limit_bytes;
    bool stress; // Collect at every chance, to show up a missing reference.
    Object fresh_header;

    void *free_lists[HEAP_SMALL_BYTES / HEAP_GRAIN_BYTES + 1];
    char *unused;
    size_t unused_bytes;
    struct HeapBlock *blocks;

    Object **objects;
    size_t object_count;
    size_t object_capacity;
} Heap;

void heap_initialise(Heap *self, size_t limit_bytes);

// Drops everything at once, without visiting the objects.
void heap_release(Heap *self);

// Sets the next threshold from what a collection left.
void heap_set_threshold(Heap *self);

// All but the header is zeroed.
__attribute__((returns_nonnull)) void *heap_new_object(Machine *machine, ObjectType type,
                                                       size_t bytes);

// Blocks are not zeroed. A NULL block has 0 bytes.
__attribute__((returns_nonnull)) void *heap_allocate(Machine *machine, size_t bytes);
__attribute__((returns_nonnull)) void *heap_resize(Machine *machine, void *block, size_t old_bytes,
                                                   size_t new_bytes);
void heap_free(Machine *machine, void *block, size_t bytes);

// Makes room in an array for `needed` elements, at least doubling `*capacity` if it must grow.
void *heap_reserve(Machine *machine, void *block, size_t *capacity, size_t needed, size_t size);

// Fails the run unless there is room for `bytes` more. For memory that is taken elsewhere.
void heap_require(Machine *machine, double bytes);

_Noreturn void heap_exhausted(Machine *machine);
