// A list of pointers that keeps its order. A zeroed one is empty and ready.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    void **items;
    size_t count;
    size_t capacity;
} PointerList;

// Visits each item in order. The body may remove the item in hand, and no other.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments make a declaration.
#define EACH(Type, item, list)                                                                  \
    for (size_t item##_index = 0, item##_count = 0; item##_index == 0; item##_index = SIZE_MAX) \
        for (Type * item; (item = list_step(list, &item##_index, &item##_count));)
// NOLINTEND(bugprone-macro-parentheses)

static inline void *list_step(const PointerList *self, size_t *index, size_t *count)
{
    if (self->count < *count)
        --*index;
    *count = self->count;
    return *index < self->count ? self->items[(*index)++] : NULL;
}

void list_insert(PointerList *self, size_t index, void *item);
void list_add(PointerList *self, void *item);

// The item must be there.
void list_remove(PointerList *self, const void *item);

// Frees the list, and not its items.
void list_release(PointerList *self);
