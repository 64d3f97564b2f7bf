// The union of several replicas' answers to one scan, as far as all of them got.
#pragma once

#include "tertiary-store/calls.h"

typedef struct {
    const Entry *entry; // A sound copy, if any answer has one.
    unsigned holders;   // A bit for each answer that has a sound copy,
    unsigned damaged;   // and for each that has a damaged one.
} PageItem;

typedef struct {
    PageItem *items;
    size_t count;
    Bytes next; // Where to go on; empty at the end of the range.
} Page;

// The page fits in one message and borrows from the answers. `limit` is of items; 0 for none.
Page page_merge(const Outcome *outcome, size_t limit);
void page_release(Page *self);

static inline unsigned page_everyone(const Outcome *outcome)
{
    return (1U << outcome->count) - 1;
}
