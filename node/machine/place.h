// Places that hold values (variables, elements, attributes) as a program reads and assigns them:
// with its errors, and in sight of the watchers.
#pragma once

#include "node/machine/record.h"

enum {
    CELL_IS_LAYERED = 1, // A top-level name whose procedure some layer redefines.
    CELL_IS_GLOBAL = 2,
};

// A variable that lives outside a frame: a top-level name, or one that a procedure captures.
typedef struct {
    Object object;
    Value value;
    struct Watcher *formula;
} Cell;

// The cell of one of the machine's own top-level names.
typedef struct {
    Cell cell;
    size_t number;
} GlobalCell;

typedef enum { REFERENCE_VARIABLE, REFERENCE_ELEMENT, REFERENCE_ATTRIBUTE } ReferenceKind;

// What `@place` gives. An element of a mapping is reached by calling the mapping's procedures.
typedef struct {
    Object object;
    ReferenceKind kind;
    Value subject; // A cell, for a variable.
    Value key;     // The name, for a variable or an attribute.
} Reference;

typedef struct {
    Object object;
    Value read;
    Value write;
} Mapping;

Cell *cell_new(Machine *machine, Value value);
Value cell_read(Machine *machine, Cell *self, Value name);
void cell_assign(Machine *machine, Cell *self, Value name, Value value);

static inline bool reference_is_sound(ReferenceKind kind, Value subject, Value key)
{
    return kind == REFERENCE_ELEMENT ||
           (value_is(key, OBJECT_TEXT) &&
            (kind == REFERENCE_ATTRIBUTE || value_is(subject, OBJECT_CELL)));
}

Reference *reference_new(Machine *machine, ReferenceKind kind, Value subject, Value key);
Mapping *mapping_new(Machine *machine, Value read, Value write);

// Gives NULL if there is no such key.
Field *field_read(Machine *machine, Record *record, Value key);

// These do not take mappings, whose procedures only the interpreter can call.
Value element_read(Machine *machine, Value subject, Value key);
void element_assign(Machine *machine, Value subject, Value key, Value value);

// `name` is a text. The attribute `val` of a native may be the library's own kind of reference.
Value attribute_read(Machine *machine, Value subject, Value name);
void attribute_assign(Machine *machine, Value subject, Value name, Value value);

// What a reference leads to, or VALUE_ABSENT if that is gone or needs a call. It never fails.
Value reference_peek(Machine *machine, const Reference *self);

// Turns a program's index into one from 0, or fails. `what` is "vector" or "text".
size_t index_check(Machine *machine, Value index, size_t length, const char *what);

// Fails if a program may not use this as a record's key.
void key_check(Machine *machine, Value key);
