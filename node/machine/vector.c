#include "node/machine/vector.h"

#include <string.h>

#include "node/machine/machine.h"

Vector *vector_new(Machine *machine, size_t capacity)
{
    Vector *vector = heap_new_object(machine, OBJECT_VECTOR, sizeof *vector);
    if (capacity) {
        heap_require(machine, (double)capacity * sizeof(Value));
        vector->items = heap_allocate(machine, capacity * sizeof(Value));
        vector->capacity = capacity;
    }
    return vector;
}

Vector *vector_of(Machine *machine, const Value *items, size_t count)
{
    Vector *vector = vector_new(machine, count);
    if (count)
        memcpy(vector->items, items, count * sizeof(Value));
    vector->count = count;
    return vector;
}

static void move_to_front(Vector *self)
{
    if (!self->skipped)
        return;
    memmove(self->items - self->skipped, self->items, self->count * sizeof(Value));
    self->items -= self->skipped;
    self->capacity += self->skipped;
    self->skipped = 0;
}

void vector_reserve(Machine *machine, Vector *self, size_t needed)
{
    if (needed <= self->capacity)
        return;
    // Moving is only worth it alone if it frees a good share; a queue would move on every push.
    bool moving_suffices = self->skipped > self->count / 2;
    move_to_front(self);
    if (!moving_suffices && needed <= self->capacity)
        needed = self->capacity + 1;
    self->items = heap_reserve(machine, self->items, &self->capacity, needed, sizeof(Value));
}

// Leaves as much room before the items as they take, so that insertions at the front are cheap.
static void open_front(Machine *machine, Vector *self)
{
    size_t room = self->count;
    vector_reserve(machine, self, self->count + room);
    memmove(self->items + room, self->items, self->count * sizeof(Value));
    self->items += room;
    self->skipped += room;
    self->capacity -= room;
}

void vector_insert(Machine *machine, Vector *self, size_t index, Value item)
{
    if (index < self->count / 2) {
        if (!self->skipped)
            open_front(machine, self);
        self->items--;
        self->skipped--;
        self->capacity++;
        memmove(self->items, self->items + 1, index * sizeof(Value));
    } else {
        vector_reserve(machine, self, self->count + 1);
        memmove(self->items + index + 1, self->items + index,
                (self->count - index) * sizeof(Value));
    }
    self->items[index] = item;
    self->count++;
}

Value vector_remove(Vector *self, size_t index)
{
    Value item = self->items[index];
    self->count--;
    if (index <= self->count / 2) {
        memmove(self->items + 1, self->items, index * sizeof(Value));
        self->items++;
        self->skipped++;
        self->capacity--;
    } else {
        memmove(self->items + index, self->items + index + 1,
                (self->count - index) * sizeof(Value));
    }
    return item;
}

void vector_release(Machine *machine, Vector *self)
{
    if (self->items)
        heap_free(machine, self->items - self->skipped,
                  (self->skipped + self->capacity) * sizeof(Value));
}
