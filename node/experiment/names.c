#include "node/experiment/names.h"

#include <stdlib.h>

#include "common/memory.h"

enum { FIRST_SLOT_COUNT = 64 };

// FNV-1a, with its better high bits folded down.
static size_t hash_name(Bytes name)
{
    uint64_t hash = 0xCBF29CE484222325;
    for (size_t i = 0; i < name.length; i++)
        hash = (hash ^ (unsigned char)name.data[i]) * 0x100000001B3;
    return hash ^ (hash >> 32);
}

// The slot that holds the name, or the empty one where it belongs.
static uint32_t *slot_for(const Names *self, Bytes name)
{
    for (size_t at = hash_name(name);; at++) {
        uint32_t *slot = &self->slots[at & (self->slot_count - 1)];
        if (*slot == 0 || bytes_equal(self->items[*slot - 1], name))
            return slot;
    }
}

static void grow(Names *self)
{
    free(self->slots);
    self->slot_count = self->slot_count ? 2 * self->slot_count : FIRST_SLOT_COUNT;
    self->slots = memory_new(self->slot_count, sizeof *self->slots);
    for (size_t i = 0; i < self->count; i++)
        *slot_for(self, self->items[i]) = (uint32_t)i + 1;
}

size_t names_find(const Names *self, Bytes name)
{
    uint32_t slot = self->count ? *slot_for(self, name) : 0;
    return slot ? slot - 1 : NO_NAME;
}

size_t names_add(Names *self, Bytes name)
{
    if (2 * self->count >= self->slot_count)
        grow(self);
    uint32_t *slot = slot_for(self, name);
    if (*slot == 0) {
        self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof name);
        self->items[self->count++] = (Bytes){memory_copy(name.data, name.length), name.length};
        *slot = (uint32_t)self->count;
    }
    return *slot - 1;
}

void names_release(Names *self)
{
    for (size_t i = 0; i < self->count; i++)
        free((char *)self->items[i].data);
    free(self->items);
    free(self->slots);
    *self = (Names){0};
}
