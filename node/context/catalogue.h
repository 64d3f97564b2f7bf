// Every context that a user may open: their own, and then those that others have shared.
#pragma once

#include "node/context/history.h"
#include "node/context/sharing.h"

typedef struct {
    ContextName name;
    History history; // Never empty.
} Listed;

// Zeroed, it is empty and ready.
typedef struct {
    Listed *items;
    size_t count;
    size_t capacity;
    Sharings sharings;
} Catalogue;

// `self` must be released even after a failure.
bool catalogue_read(Catalogue *self, StoreClient *client, Error *error);
void catalogue_release(Catalogue *self);
