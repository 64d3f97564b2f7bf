// Reads entries from a majority. What only some of them hold is written back before it is given
// out, so that no later read can miss it.
#pragma once

#include "tertiary-store/core.h"

typedef struct {
    Space space;
    Bytes prefix; // Of the paths wanted.
    Bytes after;  // Leaves out this path and those before it; may be empty.
    Bytes guard;  // If this path is deleted, the read gives STORE_DELETED; may be empty.
    size_t limit; // 0 for a page.
    bool heads_only;
} Listing;

// Never ends a page between two values of one path.
void read_listing(Store *store, const Listing *listing, StoreCallback *done, void *context);

// Gives every value of the path, or STORE_MISSING, or STORE_DELETED.
void read_path(Store *store, Space space, Bytes path, StoreCallback *done, void *context);
