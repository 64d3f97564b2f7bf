// A table from keys to values, in order of insertion. Keys match as by `=`; a vector that serves as
// one must never change. Nothing here tells the watchers.
#pragma once

#include "node/machine/text.h"

enum { RECORD_IS_ROW = 1 }; // A table's row: text keys also match loosely.

// A removed field stays in place, with an absent key, until the record is compacted.
typedef struct {
    Value key;
    Value value;
} Field;

typedef struct {
    Object object;
    Field *fields;
    uint32_t used;
    uint32_t count;
    uint32_t capacity;
    uint32_t *index; // A hash table of field numbers, which a small record does without.
} Record;

Record *record_new(Machine *machine, size_t capacity);

// These give NULL if there is no such key. A field moves when the record gains or loses one.
Field *record_find(Machine *machine, Record *self, Value key);
Field *record_find_text(Record *self, Bytes key);

// These give VALUE_ABSENT if there is no such key.
Value record_get(Machine *machine, Record *self, Value key);
Value record_remove(Machine *machine, Record *self, Value key);

void record_set(Machine *machine, Record *self, Value key, Value value);
// For filling a record whose keys cannot be compared yet: reserve, append, and later index.
void record_reserve(Machine *machine, Record *self, size_t capacity);
void record_index(Record *self);

void record_release(Machine *machine, Record *self);

// Walks the fields in order: `for (Field *f = NULL; (f = record_next(self, f));)`.
static inline Field *record_next(const Record *self, Field *field)
{
    for (size_t i = field ? (size_t)(field - self->fields) + 1 : 0; i < self->used; i++)
        if (!value_is_absent(self->fields[i].key))
            return &self->fields[i];
    return NULL;
}

// A key that stands for this very object, even a vector or a text. It does not keep it alive.
static inline Value record_identity_key(const void *object)
{
    return value_of_number((double)(uintptr_t)object);
}
