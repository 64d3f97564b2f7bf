// A set of places in a job's output, kept as sorted stretches that do not touch. Its size follows
// the number of gaps, however many tasks there are. A zeroed one is empty and ready.
#pragma once

#include "scheduler/pieces.h"

typedef struct {
    Cursor start;
    Cursor end; // The first place outside.
} Span;

static inline Span span_of_tasks(uint64_t first, uint64_t end)
{
    return (Span){{first, 0}, {end, 0}};
}

typedef struct {
    Span *items;
    size_t count;
    size_t capacity;
} Spans;

void spans_add(Spans *self, Span span);
void spans_remove(Spans *self, Span span);
void spans_release(Spans *self);

// The first place outside the set, at or after `from`.
Cursor spans_next_gap(const Spans *self, Cursor from);

// The first stretch that ends after `from`, or NULL.
const Span *spans_next(const Spans *self, Cursor from);

bool spans_cover(const Spans *self, Span span);
bool spans_overlap(const Spans *self, Span span);

// How many tasks below `task_end` have their last piece in the set.
uint64_t spans_count_tasks(const Spans *self, uint64_t task_end);
