// The processes that wait at a bag: to put, to take or to peek.
#include <math.h>

#include "node/library/bags.h"
#include "node/library/copy.h"
#include "node/library/pattern.h"
#include "node/machine/machine.h"

static void leave_line(Machine *machine, Native *ticket)
{
    chain_remove(machine, ticket);
    bag_note_change(value_object(ticket->fields[TICKET_BAG]));
}

static bool is_sound_ticket(Machine *machine, Native *ticket)
{
    return chain_ticket_is_sound(machine, ticket, ticket->fields[TICKET_PROCESS]) &&
           value_as_native(ticket->fields[TICKET_BAG], &bag_kind);
}

static const NativeKind putter_kind = {
    .name = "bag putter",
    .cancel = leave_line,
    .awaited = "room in a bag",
    .layout = LINK_LAYOUT "ixn.",
    .thaw = is_sound_ticket,
};
NATIVE_KIND_REGISTER(putter_kind)

const NativeKind bag_taker_kind = {
    .name = "bag taker",
    .cancel = leave_line,
    .awaited = "an item from a bag",
    .layout = LINK_LAYOUT "ixn.",
    .thaw = is_sound_ticket,
};
NATIVE_KIND_REGISTER(bag_taker_kind)

static bool is_shape(Value shape)
{
    return shape.number >= -1 && shape.number <= UINT32_MAX && shape.number == floor(shape.number);
}

bool bag_lines_are_sound(const Native *self)
{
    const Record *indexes = value_object(self->fields[BAG_TAKERS_BY_SHAPE]);
    for (Field *field = NULL; (field = record_next(indexes, field));)
        if (!is_shape(field->key) || !index_is_sound(field->value, &bag_taker_kind, NULL))
            return false;
    return chain_is_sound(self->fields[BAG_PUTTERS], &putter_kind, NULL) &&
           chain_is_sound(self->fields[BAG_TAKERS_OF_ANY], &bag_taker_kind, NULL) &&
           chain_is_sound(self->fields[BAG_TAKERS_WITH_PROCEDURES], &bag_taker_kind, NULL);
}

static Native *ticket_new(Machine *machine, Native *bag, const NativeKind *kind, Value value)
{
    process_before_wait(machine);
    bag_note_change(bag);
    Native *ticket = native_new(machine, kind, TICKET_FIELDS);
    ticket->fields[LINK_VALUE] = value;
    ticket->fields[TICKET_PROCESS] = value_of_object(machine->current);
    ticket->fields[TICKET_BAG] = value_of_object(bag);
    ticket->fields[TICKET_ARRIVAL] = bag->fields[BAG_VERSION];
    return ticket;
}

void bag_await_room(Machine *machine, Native *self, Value item)
{
    Native *ticket = ticket_new(machine, self, &putter_kind, item);
    chain_append(value_object(self->fields[BAG_PUTTERS]), ticket);
    process_wait(machine, ticket, INFINITY);
}

static void index_taker(Machine *machine, Native *self, Native *ticket)
{
    Record *indexes = value_object(self->fields[BAG_TAKERS_BY_SHAPE]);
    Value pattern = ticket->fields[LINK_VALUE];
    Value shape = pattern_shape(pattern);
    Record *index = value_as(record_get(machine, indexes, shape), OBJECT_RECORD);
    if (!index) {
        index = record_new(machine, 0);
        record_set(machine, indexes, shape, value_of_object(index));
    }
    index_append(machine, index, pattern_key(machine, shape, pattern), ticket);
}

void bag_await_item(Machine *machine, Native *self, Value pattern, bool removes, double patience)
{
    Native *ticket = ticket_new(machine, self, &bag_taker_kind, value_snapshot(machine, pattern));
    ticket->fields[TICKET_REMOVES] = value_of_truth(removes);
    if (value_same(pattern, VALUE_HOLE))
        chain_append(value_object(self->fields[BAG_TAKERS_OF_ANY]), ticket);
    else if (value_is_procedure(pattern))
        chain_append(value_object(self->fields[BAG_TAKERS_WITH_PROCEDURES]), ticket);
    else
        index_taker(machine, self, ticket);
    process_wait(machine, ticket, patience);
}

void bag_grant(Machine *machine, Native *ticket, Value result)
{
    machine_trust(machine, ticket && chain_holds(ticket));
    leave_line(machine, ticket);
    process_grant(machine, value_object(ticket->fields[TICKET_PROCESS]), result);
}

// The first match in a line from `ticket` on, unless `best` has waited longer.
static Native *better_taker(Machine *machine, Native *ticket, Native *best, Value item,
                            bool counts_peekers)
{
    for (; ticket_precedes(ticket, best); ticket = chain_next(ticket)) {
        if ((counts_peekers || ticket_removes(ticket)) &&
            pattern_matches(machine, ticket->fields[LINK_VALUE], item))
            return ticket;
        machine_spend(machine, 16);
    }
    return best;
}

Native *bag_first_taker(Machine *machine, Native *self, Value item, bool counts_peekers)
{
    Native *first = chain_next(value_object(self->fields[BAG_TAKERS_OF_ANY]));
    Native *best = better_taker(machine, first, NULL, item, counts_peekers);
    const Record *indexes = value_object(self->fields[BAG_TAKERS_BY_SHAPE]);
    for (Field *field = NULL; (field = record_next(indexes, field));) {
        Record *index = value_object(field->value);
        Value key = index->count ? pattern_key(machine, field->key, item) : VALUE_ABSENT;
        if (value_is_absent(key))
            continue;
        best = better_taker(machine, index_first(machine, index, key), best, item, counts_peekers);
    }
    return best;
}
