// Allocation for the program's own small, bounded needs. Running out here ends the process with a
// message. A model's data does not come through here: it lives in a machine's limited heap.
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Gives `count` zeroed elements of `size` bytes each.
__attribute__((returns_nonnull)) void *memory_new(size_t count, size_t size);

__attribute__((returns_nonnull)) void *memory_resize(void *block, size_t count, size_t size);

// Makes room for `needed` elements, doubling `*capacity` so that appends take constant time.
void *memory_reserve(void *block, size_t *capacity, size_t needed, size_t size);

// Copies `length` bytes and adds a NUL, so the copy serves as a string too.
__attribute__((returns_nonnull)) void *memory_copy(const void *bytes, size_t length);

__attribute__((returns_nonnull)) char *memory_copy_string(const char *string);
