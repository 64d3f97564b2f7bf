// An open context: one version to read, and then any number of new ones, each after the last.
//
// A version is a few named parts, which are only bytes here. A save replaces the parts that it is
// given and keeps the rest, so a machine and a sheet can share a name.
#pragma once

#include "node/context/history.h"

#define MACHINE_PART "machine" // A self-contained image of an interactive simulation.

typedef struct Context Context;

typedef enum {
    CONTEXT_TO_READ,    // It must exist.
    CONTEXT_TO_SAVE,    // It is made by the first save, if it does not exist.
    CONTEXT_TO_REPLACE, // The same, but it never starts as a copy of one that is shared.
} ContextUse;

// `name` is as a user types it. A bare name that the user lacks, but that one other has shared with
// them, opens that one's as a copy: saves never go to another's context unless it is named so.
// The client must outlast the context.
Context *context_open(StoreClient *client, const char *name, ContextUse use, Error *error);
void context_destroy(Context *self); // Accepts NULL.

// What the user should be told, such as that another version was saved at the same time. Each line
// starts with "flexm: ", and ends in a line end. Empty if there is nothing.
const char *context_news(const Context *self);

// Replaces the news with what others have saved meanwhile, if this has saved too.
void context_look_again(Context *self);

// As it was opened or last saved; NULL if there is none yet.
const Version *context_version(const Context *self);

// As it was opened.
const History *context_history(const Context *self);

// Where saves go, with its owner.
const ContextName *context_name(const Context *self);

// Whose the present version is.
const char *context_owner(const Context *self);

// For messages. The second names the present version, and opens just that one again.
ContextTitle context_short_title(const Context *self);
ContextTitle context_full_title(const Context *self);

// Fails if the present version is damaged or of a newer format. Reading and saving do this too.
bool context_check(const Context *self, Error *error);

bool context_has(const Context *self, const char *part);

// Appends the part of the present version.
bool context_read(Context *self, const char *part, Buffer *contents, Error *error);

typedef struct {
    const char *name;
    Bytes contents;
} ContextPart;

// Makes a new version, unless nothing has changed. `note` says what did, for `context history`.
// After a failure the context is as it was, and the save may be tried again.
bool context_save(Context *self, const ContextPart *parts, size_t count, Bytes note, Error *error);
