// The shown forms of values.
#pragma once

#include "node/machine/text.h"

// What `kind` gives.
const char *value_kind(Value value);

// The result lasts until the next value is shown.
Bytes value_show(Machine *machine, Value value);

// Likewise, but a text is in quotes, as it would be inside a vector.
Bytes value_show_quoted(Machine *machine, Value value);

// A text as a program would write it.
void text_append_quoted(Buffer *out, Bytes text);

// The shown form as a text; a text gives itself.
Text *value_text(Machine *machine, Value value);

typedef struct {
    char text[128];
} Description;

// A short phrase for a message: `the number 3`, `the text "a"`, `none`, `the resource 'bed'`.
Description value_describe(Machine *machine, Value value);
