#include "node/machine/heap.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "node/machine/machine.h"

enum {
    FIRST_CHUNK_BYTES = 8 * 1024,
    LARGEST_CHUNK_BYTES = 16 << 20,
    HUGE_PAGE_BYTES = 2 << 20,
    LEAST_THRESHOLD_BYTES = 512 * 1024,
    // Under stress, a heap this small is collected after every allocation.
    STRESSED_HEAP_BYTES = 256 * 1024,
};

// The sanitizer can only guard what it allocated itself. gcc and clang announce it differently.
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define POOLS_SMALL_BLOCKS false
#else
#define POOLS_SMALL_BLOCKS true
#endif

// The head of everything taken from malloc: a large block, or a chunk to cut small ones from.
typedef struct HeapBlock {
    struct HeapBlock *next;
    struct HeapBlock **link;
} HeapBlock;

void heap_initialise(Heap *self, size_t limit_bytes)
{
    *self = (Heap){.limit_bytes = limit_bytes};
    heap_set_threshold(self);
}

void heap_release(Heap *self)
{
    while (self->blocks) {
        HeapBlock *next = self->blocks->next;
        free(self->blocks);
        self->blocks = next;
    }
}

void heap_set_threshold(Heap *self)
{
    size_t growth = self->bytes > LEAST_THRESHOLD_BYTES ? self->bytes : LEAST_THRESHOLD_BYTES;
    if (self->stress)
        growth = self->bytes < STRESSED_HEAP_BYTES ? 0 : self->bytes / 16;
    // Some room stays above the limit, or a nearly full heap would do nothing but collect.
    // A REPL goes on past the limit, and its next statement needs room to let something go.
    size_t base = self->bytes > self->limit_bytes ? self->bytes : self->limit_bytes;
    size_t ceiling = base + self->limit_bytes / 16;
    self->threshold_bytes = self->bytes + growth < ceiling ? self->bytes + growth : ceiling;
}

void heap_exhausted(Machine *machine)
{
    machine_halt(machine,
                 "the model needs more memory than its limit of %.6g MiB; look for a line or a "
                 "vector that grows without end, or raise --memory",
                 (double)machine->heap.limit_bytes / (1024 * 1024));
}

// Garbage counts until a checkpoint can collect it, so one instruction may overshoot the limit.
void heap_require(Machine *machine, double bytes)
{
    const Heap *heap = &machine->heap;
    double limit = (double)heap->limit_bytes;
    if (bytes > limit || (double)heap->bytes + bytes > limit * 1.5)
        heap_exhausted(machine);
}

static void account(Machine *machine, size_t bytes)
{
    Heap *heap = &machine->heap;
    if (UNLIKELY(bytes > heap->threshold_bytes || heap->bytes + bytes > heap->threshold_bytes)) {
        heap_require(machine, (double)bytes);
        machine_alert(machine);
    }
    heap->bytes += bytes;
}

static void *take_from_system(Machine *machine, HeapBlock *old, size_t bytes)
{
    HeapBlock **link = old ? old->link : &machine->heap.blocks;
    HeapBlock *next = old ? old->next : machine->heap.blocks;
    HeapBlock *block = realloc(old, sizeof *block + bytes);
    if (!block)
        machine_halt(machine, "this computer has no more memory to give the model");
    *block = (HeapBlock){next, link};
    *link = block;
    if (next)
        next->link = &block->next;
    machine_spend(machine, bytes / sizeof(Value));
    return block + 1;
}

static bool is_small(size_t bytes)
{
    return POOLS_SMALL_BLOCKS && bytes <= HEAP_SMALL_BYTES;
}

static size_t grains(size_t bytes)
{
    return bytes ? (bytes + HEAP_GRAIN_BYTES - 1) / HEAP_GRAIN_BYTES : 1;
}

// A crowd of processes is visited in no order, and would miss the address cache at each one.
static void advise_huge_pages(char *start, size_t bytes)
{
    size_t skipped = -(uintptr_t)start % HUGE_PAGE_BYTES;
    if (bytes >= skipped + HUGE_PAGE_BYTES)
        madvise(start + skipped, (bytes - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
}

static void *cut_from_chunk(Machine *machine, size_t bytes)
{
    Heap *heap = &machine->heap;
    if (heap->unused_bytes < bytes) {
        size_t chunk = FIRST_CHUNK_BYTES + heap->bytes / 2;
        chunk = chunk < LARGEST_CHUNK_BYTES ? chunk : LARGEST_CHUNK_BYTES;
        heap->unused = take_from_system(machine, NULL, chunk);
        heap->unused_bytes = chunk;
        advise_huge_pages(heap->unused, chunk);
    }
    void *block = heap->unused;
    heap->unused += bytes;
    heap->unused_bytes -= bytes;
    return block;
}

void *heap_allocate(Machine *machine, size_t bytes)
{
    account(machine, bytes);
    if (!is_small(bytes))
        return take_from_system(machine, NULL, bytes);
    void **list = &machine->heap.free_lists[grains(bytes)];
    void **block = *list;
    if (!block)
        return cut_from_chunk(machine, grains(bytes) * HEAP_GRAIN_BYTES);
    *list = *block;
    return (void *)block;
}

void heap_free(Machine *machine, void *block, size_t bytes)
{
    if (!block)
        return;
    machine->heap.bytes -= bytes;
    if (is_small(bytes)) {
        void **list = &machine->heap.free_lists[grains(bytes)];
        *(void **)block = *list;
        *list = block;
        return;
    }
    HeapBlock *head = (HeapBlock *)block - 1;
    *head->link = head->next;
    if (head->next)
        head->next->link = head->link;
    free(head);
}

void *heap_resize(Machine *machine, void *block, size_t old_bytes, size_t new_bytes)
{
    if (block && !is_small(old_bytes) && new_bytes >= old_bytes) {
        account(machine, new_bytes - old_bytes);
        return take_from_system(machine, (HeapBlock *)block - 1, new_bytes);
    }
    void *moved = heap_allocate(machine, new_bytes);
    if (block)
        memcpy(moved, block, old_bytes < new_bytes ? old_bytes : new_bytes);
    heap_free(machine, block, old_bytes);
    return moved;
}

void *heap_reserve(Machine *machine, void *block, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return block;
    size_t doubled = *capacity ? *capacity * 2 : 4;
    size_t grown = needed > doubled ? needed : doubled;
    heap_require(machine, (double)(grown - *capacity) * (double)size);
    block = heap_resize(machine, block, *capacity * size, grown * size);
    *capacity = grown;
    return block;
}

void *heap_new_object(Machine *machine, ObjectType type, size_t bytes)
{
    Heap *heap = &machine->heap;
    if (heap->object_count == heap->object_capacity)
        heap->objects = heap_reserve(machine, heap->objects, &heap->object_capacity,
                                     heap->object_count + 64, sizeof(Object *));
    Object *object = heap_allocate(machine, bytes);
    memset(object, 0, bytes);
    *object = heap->fresh_header;
    object->type = (uint8_t)type;
    heap->objects[heap->object_count++] = object;
    return object;
}
