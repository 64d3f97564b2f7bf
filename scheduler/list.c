#include "scheduler/list.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

void list_insert(PointerList *self, size_t index, void *item)
{
    self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof(void *));
    memmove(&self->items[index + 1], &self->items[index], (self->count - index) * sizeof(void *));
    self->items[index] = item;
    self->count++;
}

void list_add(PointerList *self, void *item)
{
    list_insert(self, self->count, item);
}

void list_remove(PointerList *self, const void *item)
{
    size_t index = 0;
    while (index < self->count && self->items[index] != item)
        index++;
    assert(index < self->count);
    self->count--;
    memmove(&self->items[index], &self->items[index + 1], (self->count - index) * sizeof(void *));
}

void list_release(PointerList *self)
{
    free(self->items);
    *self = (PointerList){0};
}
