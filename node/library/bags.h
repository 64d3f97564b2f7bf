// A bag's parts, for the files that make it up and for `length`.
//
// No waiting taker matches an item in the bag, and nobody waits to put while there is room. So a
// take has only the items to look through, and a put only the takers.
#pragma once

#include "node/library/chain.h"

enum {
    BAG_CAPACITY,
    BAG_VERSION, // Rises at every change, so it also numbers the takers in order of arrival.
    BAG_PUTTERS, // A chain of tickets.

    BAG_ITEMS, // A chain, oldest first.
    BAG_COUNT,
    BAG_INDEXES,    // None, or for each shape an index of the items.
    BAG_INDEXED_AT, // The machine's `pinned_writes` when the indexes were begun.
    BAG_SCANNED,    // How many items have been passed over for want of an index.

    BAG_TAKERS_OF_ANY, // Chains of tickets.
    BAG_TAKERS_WITH_PROCEDURES,
    BAG_TAKERS_BY_SHAPE, // For each shape, an index of tickets.
    BAG_FIELDS,
};

// A ticket's value is a putter's item or a taker's pattern, in which `?` matches anything.
enum { TICKET_PROCESS = LINK_FIELDS, TICKET_BAG, TICKET_ARRIVAL, TICKET_REMOVES, TICKET_FIELDS };

extern const NativeKind bag_kind;
extern const NativeKind bag_taker_kind;

Native *bag_new(Machine *machine, double capacity);

// For a bag with room, from outside any process. If some taker's pattern is a procedure, which
// only a process could call, it gives false and does nothing.
bool bag_put_unasked(Machine *machine, Native *self, Value item);

Value bag_length(Machine *machine, Native *self);

static inline void bag_note_change(Native *self)
{
    self->fields[BAG_VERSION].number++;
}

// In bag_items.c. None of these tells the watchers.

void bag_store(Machine *machine, Native *self, Value item);

// The link of the oldest item that matches, or NULL. The pattern is not a procedure.
Native *bag_find(Machine *machine, Native *self, Value pattern);

void bag_remove(Machine *machine, Native *self, Native *link);

// An image holds no indexes: they are built again if they are wanted.
void bag_forget_indexes(Machine *machine, Native *self);

// In bag_lines.c.

// For a bag from an image.
bool bag_lines_are_sound(const Native *self);

void bag_await_room(Machine *machine, Native *self, Value item);
void bag_await_item(Machine *machine, Native *self, Value pattern, bool removes, double patience);

// Takes a ticket out of its line, and lets its process go on with `result`.
void bag_grant(Machine *machine, Native *ticket, Value result);

// The ticket of the longest-waiting taker that the item matches without a procedure, or NULL.
Native *bag_first_taker(Machine *machine, Native *self, Value item, bool counts_peekers);

// NULL comes after every ticket.
static inline bool ticket_precedes(const Native *self, const Native *other)
{
    return self &&
           (!other || self->fields[TICKET_ARRIVAL].number < other->fields[TICKET_ARRIVAL].number);
}

static inline bool ticket_removes(const Native *self)
{
    return value_same(self->fields[TICKET_REMOVES], VALUE_TRUE);
}
