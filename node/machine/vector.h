// A growable row of values. Indices here count from 0, and nothing here tells the watchers.
#pragma once

#include "node/machine/value.h"

// The flags in which the library notes what it knows of a watched vector. Any write wipes them.
enum { VECTOR_NOTES = 0xF0, VECTOR_PINS = 0x0F };

typedef struct {
    Object object;
    Value *items;
    size_t count;
    size_t capacity; // From `items` on.
    size_t skipped;  // Slots before `items`, left by removals from the front.
} Vector;

Vector *vector_new(Machine *machine, size_t capacity);
Vector *vector_of(Machine *machine, const Value *items, size_t count);
void vector_reserve(Machine *machine, Vector *self, size_t needed);
void vector_insert(Machine *machine, Vector *self, size_t index, Value item);

// Takes constant time at either end.
Value vector_remove(Vector *self, size_t index);

void vector_release(Machine *machine, Vector *self);

static inline void vector_push(Machine *machine, Vector *self, Value item)
{
    if (self->count == self->capacity)
        vector_reserve(machine, self, self->count + 1);
    self->items[self->count++] = item;
}

// While a vector is pinned, each write to it adds to the machine's `pinned_writes`, so that an
// index of its contents can tell that it is out of date. Its flags count the pins, and a count that
// reaches its limit stays there.
static inline void vector_pin(Vector *self)
{
    self->object.watched = true;
    self->object.flags += (self->object.flags & VECTOR_PINS) < VECTOR_PINS;
}

static inline void vector_unpin(Vector *self)
{
    self->object.flags -= (self->object.flags & VECTOR_PINS) < VECTOR_PINS;
}

static inline bool object_is_pinned(const Object *object)
{
    return object->type == OBJECT_VECTOR && object->flags & VECTOR_PINS;
}
