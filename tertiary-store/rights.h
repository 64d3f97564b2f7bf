// Which records a user may touch. A node asks this with the name that the user's key has proved.
//
//     values/USER/...                        USER's alone
//     contexts/OWNER/NAME/...                OWNER's, and those whom OWNER has granted it
//     grants/OWNER/NAME/USER/RIGHT/NONCE     written by OWNER; USER may see it
//
// A blob is open to whoever knows its name, which only a record or its contents can tell.
#pragma once

#include "common/buffer.h"

#define VALUES_AREA "values"
#define CONTEXTS_AREA "contexts"
#define GRANTS_AREA "grants"
#define EVERY_USER "*"

// Each includes those before it. Only an owner may delete.
typedef enum { RIGHT_NONE, RIGHT_READ, RIGHT_WRITE, RIGHT_OWN } Right;

// As in a grant's key.
const char *right_name(Right right);

// Whether everything that starts with `key` is the user's own.
bool rights_is_own(Bytes key, const char *user);

// If everything that starts with `key` is of one context, appends the prefix of its grants.
bool rights_find_grants(Bytes key, Buffer *prefix);

typedef struct {
    Bytes owner;
    Bytes name;
    Bytes user;
    Right right;
} Grant;

// The grant borrows from the key.
bool grant_read(Bytes key, Grant *grant);

bool grant_is_for(const Grant *self, const char *user);

// Takes what comes before the next slash off the front of `rest`. False if there is no slash.
bool key_take_part(Bytes *rest, Bytes *part);
