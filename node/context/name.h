// How a user names a context: [OWNER/]NAME[@VERSION].
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"
#include "topology/cluster.h"

enum { CONTEXT_NAME_LIMIT_BYTES = 200 };

// Written "7-a3f9c2d1". The tag tells apart versions that were saved at once.
typedef struct {
    uint64_t number; // From 1, and above that of every version that its maker knew. 0 is none.
    uint32_t tag;
} VersionId;

typedef struct {
    char text[32];
} VersionText;

VersionText version_text(VersionId id);

// A number alone is allowed only if there is a `has_tag` to say so.
bool version_from_text(const char *text, VersionId *id, bool *has_tag);

typedef struct {
    char owner[CLUSTER_NAME_LIMIT + 1]; // Empty for the user's own.
    char name[CONTEXT_NAME_LIMIT_BYTES + 1];
    VersionId version; // With the number 0 for the latest.
    bool has_tag;
} ContextName;

// Fails with STATUS_USAGE.
bool context_name_read(ContextName *self, const char *text, Error *error);

// Takes the parts of a key in the store. False if they are not well formed.
bool context_name_make(ContextName *self, Bytes owner, Bytes name);

// Whatever their versions.
bool context_name_equal(const ContextName *left, const ContextName *right);

typedef struct {
    char text[sizeof(ContextName) + sizeof(VersionText)];
} ContextTitle;

// As `user` would type it.
ContextTitle context_title(const ContextName *self, const char *user);
