#include "node/machine/priority_queue.h"

#include "node/machine/heap.h"

static void place(PriorityQueue *self, QueueEntry *entry, size_t position)
{
    self->entries[position - 1] = entry;
    entry->position = position;
}

// Moves the gap at `position` up or down until the entry belongs in it.
static void settle(PriorityQueue *self, QueueEntry *entry, size_t position)
{
    while (position > 1 && queue_entry_precedes(entry, self->entries[position / 2 - 1])) {
        place(self, self->entries[position / 2 - 1], position);
        position /= 2;
    }
    for (size_t child; (child = position * 2) <= self->count; position = child) {
        if (child < self->count &&
            queue_entry_precedes(self->entries[child], self->entries[child - 1]))
            child++;
        if (!queue_entry_precedes(self->entries[child - 1], entry))
            break;
        place(self, self->entries[child - 1], position);
    }
    place(self, entry, position);
}

void queue_add(Machine *machine, PriorityQueue *self, QueueEntry *entry)
{
    self->entries = heap_reserve(machine, self->entries, &self->capacity, self->count + 1,
                                 sizeof(QueueEntry *));
    settle(self, entry, ++self->count);
}

void queue_remove(PriorityQueue *self, QueueEntry *entry)
{
    if (!entry->position)
        return;
    QueueEntry *last = self->entries[--self->count];
    if (last != entry)
        settle(self, last, entry->position);
    entry->position = 0;
}

void queue_release(Machine *machine, PriorityQueue *self)
{
    heap_free(machine, (void *)self->entries, self->capacity * sizeof(QueueEntry *));
}
