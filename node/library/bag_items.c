// The items in a bag, and finding the oldest that matches a pattern.
//
// Most bags are small, or give up their oldest item, and are simply scanned. A shape gets an index
// once scanning has cost about what building one would. Items are shared, so a vector can change
// while it lies in the bag: indexed vectors are pinned, and a write to one discards the indexes.
#include "node/library/bags.h"
#include "node/library/pattern.h"
#include "node/machine/watch.h"

// Indexing an item costs about as much as passing over this many.
enum { INDEXING_COST = 8, SMALL_BAG = 32 };

static Native *oldest(const Native *self)
{
    return chain_next(value_object(self->fields[BAG_ITEMS]));
}

static Vector *vector_in(const Native *link)
{
    return value_as(link->fields[LINK_VALUE], OBJECT_VECTOR);
}

static void drop_indexes(Native *self)
{
    for (Native *link = oldest(self); link; link = chain_next(link)) {
        link->fields[LINK_TWIN] = VALUE_NONE;
        if (vector_in(link))
            vector_unpin(vector_in(link));
    }
    self->fields[BAG_INDEXES] = VALUE_NONE;
}

void bag_forget_indexes(Machine *machine, Native *self)
{
    (void)machine;
    if (!value_is_none(self->fields[BAG_INDEXES]))
        drop_indexes(self);
    self->fields[BAG_INDEXED_AT] = VALUE_NONE;
    self->fields[BAG_SCANNED] = value_of_number(0);
}

// Gives NULL if there are none that can be trusted.
static Record *sound_indexes(Machine *machine, Native *self)
{
    if (!value_is_none(self->fields[BAG_INDEXES]) &&
        self->fields[BAG_INDEXED_AT].number != (double)machine->pinned_writes)
        drop_indexes(self);
    return value_as(self->fields[BAG_INDEXES], OBJECT_RECORD);
}

static void add_to_index(Machine *machine, Value shape, Record *index, Native *link)
{
    Value key = pattern_key(machine, shape, link->fields[LINK_VALUE]);
    if (!value_is_absent(key))
        index_append_twin(machine, index, key, link);
}

static void build_index(Machine *machine, Native *self, Value shape)
{
    bool is_first = value_is_none(self->fields[BAG_INDEXES]);
    if (is_first) {
        self->fields[BAG_INDEXES] = value_of_object(record_new(machine, 0));
        self->fields[BAG_INDEXED_AT] = value_of_number((double)machine->pinned_writes);
    }
    Record *index = record_new(machine, 0);
    for (Native *link = oldest(self); link; link = chain_next(link)) {
        if (is_first && vector_in(link))
            vector_pin(vector_in(link));
        add_to_index(machine, shape, index, link);
    }
    record_set(machine, value_object(self->fields[BAG_INDEXES]), shape, value_of_object(index));
    self->fields[BAG_SCANNED] = value_of_number(0);
    machine_spend(machine, (size_t)self->fields[BAG_COUNT].number * 16);
}

void bag_store(Machine *machine, Native *self, Value item)
{
    const Record *indexes = sound_indexes(machine, self);
    Native *link = chain_link_new(machine, item);
    chain_append(value_object(self->fields[BAG_ITEMS]), link);
    self->fields[BAG_COUNT].number++;
    bag_note_change(self);
    if (!indexes)
        return;
    if (vector_in(link))
        vector_pin(vector_in(link));
    for (Field *field = NULL; (field = record_next(indexes, field));)
        add_to_index(machine, field->key, value_object(field->value), link);
}

void bag_remove(Machine *machine, Native *self, Native *link)
{
    if (!value_is_none(self->fields[BAG_INDEXES]) && vector_in(link))
        vector_unpin(vector_in(link));
    chain_remove(machine, link);
    bag_note_change(self);
    if (--self->fields[BAG_COUNT].number == 0) {
        drop_indexes(self);
        self->fields[BAG_SCANNED] = value_of_number(0);
    }
}

static Native *look_up(Machine *machine, Record *index, Value pattern)
{
    Value key = pattern_key(machine, pattern_shape(pattern), pattern);
    for (Native *twin = index_first(machine, index, key); twin; twin = chain_next(twin)) {
        Native *link = value_object(twin->fields[LINK_VALUE]);
        if (pattern_matches(machine, pattern, link->fields[LINK_VALUE]))
            return link;
        machine_spend(machine, 16);
    }
    return NULL;
}

static Native *scan(Machine *machine, Native *self, Value pattern)
{
    size_t passed = 0;
    Native *link = oldest(self);
    for (; link && !pattern_matches(machine, pattern, link->fields[LINK_VALUE]); passed++)
        link = chain_next(link);
    machine_spend(machine, passed * 4);

    if (passed > SMALL_BAG && !machine->observer) {
        self->fields[BAG_SCANNED].number += (double)passed;
        if (self->fields[BAG_SCANNED].number > self->fields[BAG_COUNT].number * INDEXING_COST)
            build_index(machine, self, pattern_shape(pattern));
    }
    return link;
}

Native *bag_find(Machine *machine, Native *self, Value pattern)
{
    if (value_same(pattern, VALUE_HOLE))
        return oldest(self);
    // A condition must read every item that a change could turn into a match.
    Record *indexes = machine->observer ? NULL : sound_indexes(machine, self);
    Value index = indexes ? record_get(machine, indexes, pattern_shape(pattern)) : VALUE_ABSENT;
    return value_is_absent(index) ? scan(machine, self, pattern)
                                  : look_up(machine, value_object(index), pattern);
}
