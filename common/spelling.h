// Finds the known name that a mistyped one most likely meant.
#pragma once

#include "common/buffer.h"

// Start with `{.typed = name}` and offer each known name. `best` stays empty if none is close.
typedef struct {
    Bytes typed;
    Bytes best;
    size_t best_distance;
} Spelling;

void spelling_offer(Spelling *self, Bytes known);

// Appends "; did you mean 'NAME'?" if a close name was offered.
void spelling_suggest(const Spelling *self, Buffer *message);
