// Where a running model's `Show` goes, and where its `Demand` comes from.
#pragma once

#include <stdatomic.h>

#include "node/cli/progress.h"
#include "node/experiment/task.h"

typedef struct {
    Progress progress;
    FILE *shown_to;
    atomic_bool has_shown;
    atomic_bool is_closing; // Ends a wait for the user.
    Buffer typed;           // Read, but not yet demanded.
    size_t typed_offset;
    bool input_has_ended;
    Console console;
} Terminal;

// The terminal must stay where it is until it is released.
void terminal_start(Terminal *self, FILE *shown_to);
void terminal_release(Terminal *self);

// Both take the terminal as their context.
void terminal_show(void *context, Bytes text);
void terminal_warn(void *context, Bytes report);
