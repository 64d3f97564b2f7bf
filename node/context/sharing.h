// Who may use whose contexts. The nodes enforce it; see tertiary-store/rights.h.
#pragma once

#include "common/arena.h"
#include "node/context/name.h"
#include "tertiary-store/client.h"
#include "tertiary-store/rights.h"

typedef struct {
    const char *key;
    ContextName context;
    const char *user; // Or EVERY_USER.
    Right right;
} Sharing;

// The grants made by a user or for them, in order of owner and name. Zeroed, it is empty and ready.
typedef struct {
    Sharing *items;
    size_t count;
    size_t capacity;
    Arena arena;
} Sharings;

// `self` must be released even after a failure.
bool sharings_read(Sharings *self, StoreClient *client, Error *error);
void sharings_release(Sharings *self);

// In all that follows, a name must have its owner.

Right sharings_right(const Sharings *self, const ContextName *name, const char *user);

// Whether there is a grant to that very user, rather than to all.
bool sharings_include(const Sharings *self, const ContextName *name, const char *user);

// Gives the user this right in place of any other; RIGHT_NONE only takes it away. A `user` of NULL
// takes away everybody's. `self` is left as it was.
bool sharings_change(const Sharings *self, StoreClient *client, const ContextName *name,
                     const char *user, Right right, Error *error);
