// A binary heap whose members know their positions, so that any of them can be removed quickly.
#pragma once

#include "node/machine/value.h"

// Part of a member. The least comes first: by rank, then by sequence.
typedef struct {
    double rank;
    uint64_t sequence;
    size_t position; // From 1; 0 when it is in no queue.
} QueueEntry;

// A zeroed queue is empty and ready.
typedef struct {
    QueueEntry **entries;
    size_t count;
    size_t capacity;
} PriorityQueue;

#define CONTAINER_OF(pointer, Type, member) ((Type *)((char *)(pointer)-offsetof(Type, member)))

void queue_add(Machine *machine, PriorityQueue *self, QueueEntry *entry);

// Does nothing if the entry is in no queue.
void queue_remove(PriorityQueue *self, QueueEntry *entry);

void queue_release(Machine *machine, PriorityQueue *self);

static inline QueueEntry *queue_first(const PriorityQueue *self)
{
    return self->count ? self->entries[0] : NULL;
}

static inline bool queue_entry_precedes(const QueueEntry *left, const QueueEntry *right)
{
    return left->rank < right->rank ||
           (left->rank == right->rank && left->sequence < right->sequence);
}
