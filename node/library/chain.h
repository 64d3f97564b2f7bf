// Ordered lists from which any member can be removed at once, and indexes of such lists by key.
//
// A chain is a ring of natives round a head. Being plain values, chains are traced and stored like
// any other data. Nothing here tells the watchers.
#pragma once

#include "node/machine/native.h"
#include "node/machine/record.h"

// The first fields of every member. The rest are its own.
enum { LINK_NEXT, LINK_PREVIOUS, LINK_TWIN, LINK_VALUE, LINK_FIELDS };

#define LINK_LAYOUT "?x?x?x."

extern const NativeKind chain_kind;
extern const NativeKind link_kind;

Native *chain_new(Machine *machine);

// A member that holds only a value.
Native *chain_link_new(Machine *machine, Value value);

void chain_append(Native *chain, Native *link);

// Takes a member out of its chain, and its twins out of theirs.
void chain_remove(Machine *machine, Native *link);

static inline bool chain_holds(const Native *link)
{
    return !value_is_none(link->fields[LINK_NEXT]);
}

// Gives the first member if `link` is a head, and NULL at the end.
static inline Native *chain_next(const Native *link)
{
    Native *next = value_object(link->fields[LINK_NEXT]);
    return !chain_holds(link) || next->kind == &chain_kind ? NULL : next;
}

// An index is a record with a chain for each key. A key goes when its chain becomes empty.
void index_append(Machine *machine, Record *index, Value key, Native *link);

// Lists a member of another chain, through a twin whose value is that member.
void index_append_twin(Machine *machine, Record *index, Value key, Native *link);

// Gives NULL if nothing has that key.
Native *index_first(Machine *machine, Record *index, Value key);

// Checks of what an image holds. All members must be of that kind; `accepts` may be NULL.
bool chain_member_is_sound(Machine *machine, Native *link);
bool chain_ticket_is_sound(Machine *machine, Native *ticket, Value process);
bool chain_is_sound(Value chain, const NativeKind *kind, bool (*accepts)(const Native *member));
bool index_is_sound(Value index, const NativeKind *kind, bool (*accepts)(const Native *member));
