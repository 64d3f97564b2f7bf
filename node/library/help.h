// The reference to the built-ins, as Markdown, made from what stands beside their code.
//
// A help text may open with lines of the form `name(…)`, which then stand for its signature.
#pragma once

#include "common/buffer.h"

typedef struct {
    const char *subject;
    Bytes name;
    Bytes signatures; // One to a line, with no final line end.
    Bytes text;       // One paragraph.
} HelpEntry;

// Visits every public built-in, in the order of the manual. Only its name outlasts the call.
void help_visit(void (*visit)(void *context, const HelpEntry *entry), void *context);

// Appends the help for one built-in, ending in a line end. If there is no such built-in it appends
// a message that says so, with no line end, and gives false.
bool help_describe(Buffer *out, Bytes name);

void help_reference(Buffer *out);
