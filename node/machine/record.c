#include "node/machine/record.h"

#include <unicase.h>
#include <unistr.h>

#include "node/machine/compare.h"
#include "node/machine/machine.h"

enum { UNINDEXED_FIELDS = 8, FIELD_LIMIT = 1 << 30 };

// An indexed record's capacity is a power of two, and its index is never over half full.
static size_t index_size(const Record *self)
{
    return (size_t)self->capacity * 2;
}

static void index_add(Record *self, uint32_t number)
{
    size_t mask = index_size(self) - 1;
    size_t slot = value_hash(self->fields[number].key) & mask;
    // A removed field's slot is taken over, or a key that comes and goes would lengthen its search.
    while (self->index[slot] && !value_is_absent(self->fields[self->index[slot] - 1].key))
        slot = (slot + 1) & mask;
    self->index[slot] = number + 1;
}

void record_release(Machine *machine, Record *self)
{
    heap_free(machine, self->fields, self->capacity * sizeof(Field));
    heap_free(machine, self->index, index_size(self) * sizeof(uint32_t));
}

// Drops the removed fields too.
static void rebuild(Machine *machine, Record *self, size_t capacity)
{
    if (capacity > FIELD_LIMIT)
        heap_exhausted(machine);
    Record fresh = {.object = self->object, .capacity = (uint32_t)capacity, .count = self->count};
    if (capacity > UNINDEXED_FIELDS) {
        fresh.capacity = UINT32_C(1) << (32 - __builtin_clz(fresh.capacity - 1));
        fresh.index = heap_allocate(machine, index_size(&fresh) * sizeof(uint32_t));
        memset(fresh.index, 0, index_size(&fresh) * sizeof(uint32_t));
    }
    fresh.fields = heap_allocate(machine, fresh.capacity * sizeof(Field));
    for (Field *field = NULL; (field = record_next(self, field)); fresh.used++) {
        fresh.fields[fresh.used] = *field;
        if (fresh.index)
            index_add(&fresh, fresh.used);
    }
    record_release(machine, self);
    *self = fresh;
}

void record_reserve(Machine *machine, Record *self, size_t capacity)
{
    if (capacity)
        rebuild(machine, self, capacity);
}

void record_index(Record *self)
{
    for (uint32_t i = 0; self->index && i < self->used; i++)
        index_add(self, i);
}

Record *record_new(Machine *machine, size_t capacity)
{
    Record *record = heap_new_object(machine, OBJECT_RECORD, sizeof *record);
    record_reserve(machine, record, capacity);
    return record;
}

// Steps through the fields that could have a key of this hash.
static Field *next_candidate(const Record *self, uint32_t hash, size_t *probes)
{
    size_t probe = (*probes)++;
    if (!self->index)
        return probe < self->used ? &self->fields[probe] : NULL;
    uint32_t number = self->index[(hash + probe) & (index_size(self) - 1)];
    return number ? &self->fields[number - 1] : NULL;
}

static Field *find_exact_text(const Record *self, Bytes key, uint32_t hash)
{
    size_t probes = 0;
    for (Field *field; (field = next_candidate(self, hash, &probes));) {
        const Text *text = value_as(field->key, OBJECT_TEXT);
        if (text && bytes_equal(text->bytes, key))
            return field;
    }
    return NULL;
}

// Gives the next character in lower case, a run of spaces and `_` as one `_`, and 0 at the end.
static ucs4_t next_loose_character(Bytes *rest)
{
    ucs4_t found = 0;
    while (rest->length) {
        ucs4_t character = 0;
        int length = u8_mbtouc(&character, (const uint8_t *)rest->data, rest->length);
        bool is_gap = character == ' ' || character == '_';
        if (found && !is_gap)
            return found;
        *rest = (Bytes){rest->data + length, rest->length - (size_t)length};
        if (!is_gap)
            return uc_tolower(character);
        found = '_';
    }
    return 0;
}

static bool match_loosely(Bytes left, Bytes right)
{
    for (;;) {
        ucs4_t character = next_loose_character(&left);
        if (character != next_loose_character(&right))
            return false;
        if (!character)
            return true;
    }
}

static Field *find_text(Record *self, Bytes key, uint32_t hash)
{
    Field *field = find_exact_text(self, key, hash);
    if (field || !(self->object.flags & RECORD_IS_ROW))
        return field;
    while ((field = record_next(self, field))) {
        const Text *text = value_as(field->key, OBJECT_TEXT);
        if (text && match_loosely(text->bytes, key))
            break;
    }
    return field;
}

Field *record_find_text(Record *self, Bytes key)
{
    return find_text(self, key, self->index ? text_hash_bytes(key) : 0);
}

Field *record_find(Machine *machine, Record *self, Value key)
{
    uint32_t hash = self->index ? value_hash(key) : 0;
    const Text *text = value_as(key, OBJECT_TEXT);
    if (text)
        return find_text(self, text->bytes, hash);
    size_t probes = 0;
    for (Field *field; (field = next_candidate(self, hash, &probes));)
        if (values_equal(machine, field->key, key))
            return field;
    return NULL;
}

Value record_get(Machine *machine, Record *self, Value key)
{
    const Field *field = record_find(machine, self, key);
    return field ? field->value : VALUE_ABSENT;
}

void record_set(Machine *machine, Record *self, Value key, Value value)
{
    Field *field = record_find(machine, self, key);
    if (field) {
        field->value = value;
        return;
    }
    if (self->used == self->capacity)
        rebuild(machine, self, self->count < 2 ? 4 : (size_t)self->count * 2);
    self->fields[self->used] = (Field){key, value};
    if (self->index)
        index_add(self, self->used);
    self->used++;
    self->count++;
}

Value record_remove(Machine *machine, Record *self, Value key)
{
    Field *field = record_find(machine, self, key);
    if (!field)
        return VALUE_ABSENT;
    Value value = field->value;
    *field = (Field){VALUE_ABSENT, VALUE_NONE};
    self->count--;
    if (self->index && self->count < self->used / 4)
        rebuild(machine, self, (size_t)self->count * 2 + 1);
    return value;
}
