// All that leaves a site is a letter: a message for another site, a piece of output, an account of
// its measures. Letters are read by time, then by sender, then in the order sent, so the way by
// which they came makes no difference.
#pragma once

#include <math.h>

#include "node/library/site_packing.h"

// Besides the sites' numbers. All are with the main machine.
enum { TO_OUTPUT = -1, TO_GATHERING = -2, TO_SAVES = -3 };

typedef struct {
    double time;
    uint64_t sequence;
    int32_t from;
    int32_t to;
    uint64_t length;
} Postmark;

typedef struct {
    Postmark mark;
    char contents[];
} Letter;

// A zeroed mailbox is empty and ready.
typedef struct {
    Letter **letters; // A binary heap.
    size_t count;
    size_t capacity;
    size_t bytes;
} Mailbox;

// Copies the contents.
void mailbox_add(Mailbox *self, const Postmark *mark, const char *contents);

// Gives the first, for the caller to free, or NULL.
Letter *mailbox_take(Mailbox *self);

// Puts `letters` in order. It is still a heap.
void mailbox_sort(Mailbox *self);

void mailbox_pack(Mailbox *self, Buffer *out);
void mailbox_release(Mailbox *self);

void letter_pack(Buffer *out, const Postmark *mark, const char *contents);

// Gives the contents.
const char *letter_unpack(Unpacker *in, Postmark *mark);

static inline double mailbox_next_time(const Mailbox *self)
{
    return self->count ? self->letters[0]->mark.time : INFINITY;
}

static inline Bytes letter_contents(const Letter *self)
{
    return (Bytes){self->contents, self->mark.length};
}
