// The machine of a context, for `repl` and `run`: fetching it, and saving it again.
#pragma once

#include "node/context/context.h"

// Start from `{.client = CLIENT}`, which it takes over.
typedef struct {
    StoreClient *client;
    Context *context;
    Buffer image; // As opened, and empty for a new context; then as last offered for saving.
} Keeper;

// Prints the context's news. `self` must be released even after a failure.
bool keeper_open(Keeper *self, const char *name, ContextUse use, Error *error);
void keeper_release(Keeper *self);

// Names the context in an error from thawing its image.
void keeper_explain(const Keeper *self, Error *error);

// Says that a --seed other than the default will have no effect, if that is so.
void keeper_warn_of_seed(const Keeper *self, uint64_t seed);

// Saves `image`.
bool keeper_save(Keeper *self, Bytes note, Error *error);

// After the last save: tells of others' saves or, if it failed, rescues the image into a file.
Status keeper_finish(Keeper *self, bool is_saved, Error *error);
