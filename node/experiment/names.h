// Gives each distinct name a number, counting from 0 in the order of first sight.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

// A zeroed set is empty and ready.
typedef struct {
    Bytes *items; // Each is a copy that ends in an uncounted NUL, and never moves.
    size_t count;
    size_t capacity;
    uint32_t *slots; // An item's number plus one, or 0.
    size_t slot_count;
} Names;

#define NO_NAME SIZE_MAX

size_t names_find(const Names *self, Bytes name);

// The name is new if this gives the count from before the call.
size_t names_add(Names *self, Bytes name);

void names_release(Names *self);
