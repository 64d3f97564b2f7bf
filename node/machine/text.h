// Immutable UTF-8 text.
#pragma once

#include "common/buffer.h"
#include "node/machine/value.h"

// Bytes that joined texts share. It has room at both ends, so that a text grown by joining onto
// either end takes time in proportion to its length.
typedef struct {
    Object object;
    size_t capacity;
    size_t start;
    size_t end;
    char bytes[];
} TextStore;

typedef struct {
    Object object;
    Bytes bytes; // Not ended by a NUL.
    size_t characters;
    TextStore *store; // NULL if the bytes follow this struct.
    uint32_t hash;    // 0 until it is needed.
    // The last character looked up, so that a walk along the text does not restart each time.
    size_t cursor_character;
    size_t cursor_byte;
} Text;

// The bytes must be valid UTF-8.
Text *text_new(Machine *machine, Bytes bytes);
Text *text_join(Machine *machine, Text *left, Text *right);

// The byte at which a character starts. `character` counts from 0 and may be the text's length.
size_t text_offset(Text *self, size_t character);
Text *text_slice(Machine *machine, Text *self, size_t first, size_t count);

uint32_t text_hash_bytes(Bytes bytes);

static inline uint32_t text_hash(Text *self)
{
    if (!self->hash)
        self->hash = text_hash_bytes(self->bytes);
    return self->hash;
}

// The value must be a text.
static inline Bytes value_bytes(Value text)
{
    return ((const Text *)value_object(text))->bytes;
}

static inline Value value_of_bytes(Machine *machine, Bytes bytes)
{
    return value_of_object(text_new(machine, bytes));
}

static inline Value value_of_string(Machine *machine, const char *string)
{
    return value_of_bytes(machine, bytes_of_string(string));
}
