// What grammar rules match at the lowest level: white space, literals and the built-in rules.
// Offsets here count bytes.
#pragma once

#include "node/machine/text.h"

typedef struct {
    const char *name;
    const char *description; // Completes "expected ...".
    bool skips_space;
    // The length of the match that opens `rest`, or 0 if there is none. `here` has neither
    // function.
    size_t (*measure)(Bytes rest);
    Value (*value)(Machine *machine, Bytes match);
} Scanner;

extern const Scanner scanners[];
extern const size_t scanner_count;

// The index of the built-in rule of that name, or -1.
int scanner_find(Bytes name);

static inline Bytes bytes_from(Bytes bytes, size_t offset)
{
    return (Bytes){bytes.data + offset, bytes.length - offset};
}

size_t scan_space(Bytes text, size_t offset);

// The length of the character that opens `rest`, or 0 at the end.
size_t scan_character(Bytes rest);

// The length of the short word, or else the character, that opens `rest`. For messages.
size_t scan_sample(Bytes rest);

// Moves `*offset` over white space to where the literal stands, or should have stood.
bool scan_literal(Bytes text, size_t *offset, Bytes literal);
