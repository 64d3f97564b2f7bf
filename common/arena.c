#include "common/arena.h"

#include <stdalign.h>
#include <stdlib.h>

#include "common/memory.h"

enum { BLOCK_BYTES = 16 * 1024 };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t capacity;
    alignas(max_align_t) char data[];
} ArenaBlock;

void *arena_allocate(Arena *self, size_t size)
{
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (!self->newest || size > self->newest->capacity - self->used) {
        size_t capacity = size > BLOCK_BYTES ? size : BLOCK_BYTES;
        ArenaBlock *block = memory_new(1, sizeof *block + capacity);
        block->older = self->newest;
        block->capacity = capacity;
        *self = (Arena){.newest = block};
    }
    void *memory = self->newest->data + self->used;
    self->used += size;
    return memory;
}

Bytes arena_copy(Arena *self, Bytes bytes)
{
    char *copy = arena_allocate(self, bytes.length + 1);
    if (bytes.length)
        memcpy(copy, bytes.data, bytes.length);
    return (Bytes){copy, bytes.length};
}

void arena_release(Arena *self)
{
    while (self->newest) {
        ArenaBlock *older = self->newest->older;
        free(self->newest);
        self->newest = older;
    }
    self->used = 0;
}
