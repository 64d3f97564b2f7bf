// What a node believes about a store's membership. Every message carries its sender's view, views
// of one store only grow by merging, and replies make a majority only if all were given under the
// very same view. That one rule fences off old memberships and the acknowledgements of lost disks.
#pragma once

#include "tertiary-store/store.h"
#include "tertiary-store/wire.h"
#include "topology/cluster.h"

typedef struct {
    char text[CLUSTER_NAME_LIMIT + 1];
} NodeName;

bool node_name_read(NodeName *self, Bytes bytes);

typedef struct {
    NodeName name;
    uint64_t incarnation; // Raised by a member that has lost its disk.
    bool is_leaving;      // It may still be copied from, but is in no majority.
} StoreMember;

typedef struct {
    uint64_t store_id; // 0 until the store is known.
    uint64_t epoch;    // Counts changes of membership.
    uint64_t cut;      // Counts backups; see backup.c.
    StoreMember members[STORE_MEMBER_LIMIT];
    size_t count;
} View;

// The incarnation under which an empty disk takes part in founding a store.
uint64_t view_founding_incarnation(uint64_t disk_id);

const StoreMember *view_find(const View *self, const char *name);
const StoreMember *view_leaver(const View *self);

static inline size_t view_majority(const View *self)
{
    return self->count / 2 + 1;
}

// So many members always include one from every majority.
static inline size_t view_cover(const View *self)
{
    return self->count - view_majority(self) + 1;
}

bool view_equal(const View *left, const View *right);

// Both are of one store. False if they cannot both be true of it.
bool view_merge(View *self, const View *other);

void view_insert(View *self, const char *name, uint64_t incarnation);
void view_set_incarnation(View *self, const char *name, uint64_t incarnation);

// These give the view of the next epoch.
View view_with(const View *self, const char *name);
View view_without(const View *self, const char *name);

// Appends "n1, n2, n3".
void view_describe(const View *self, Buffer *out);

typedef struct {
    Flex__Store__View view;
    Flex__Store__Member members[STORE_MEMBER_LIMIT];
    Flex__Store__Member *pointers[STORE_MEMBER_LIMIT];
} WireView;

// Gives NULL for an unknown store. The result borrows from both arguments.
Flex__Store__View *view_to_wire(const View *self, WireView *wire);

// False if it is malformed. NULL gives an unknown store.
bool view_from_wire(View *self, const Flex__Store__View *wire);
