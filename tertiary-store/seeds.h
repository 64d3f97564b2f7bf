// The nodes that the cluster file says hold the store. They are where a node looks for the store
// when it knows of none, or when the members that it knows of do not answer.
#pragma once

#include "tertiary-store/core.h"

enum { SEED_LIMIT = 32 };

typedef struct {
    NodeName name;
    uint64_t store_id; // As it last said.
    ReplicaState state;
    uint64_t silent_from_ms; // When it will have been silent too long; 0 if never heard.
} Seed;

typedef struct Seeds {
    Seed items[SEED_LIMIT];
    size_t count;
    NodeName others[SEED_LIMIT]; // Some other nodes, which may hold a store from an earlier file.
    size_t other_count;
    uint64_t next_search_ms;
} Seeds;

void seeds_set(Store *store, const StoreNode *nodes, size_t count);
bool seeds_include(const Store *store, const char *node);

// The members that a new store would have, with no incarnations; and a hash of their names.
View seeds_founders(const Store *store);
uint64_t seeds_founders_hash(const Store *store);

// Asks the seeds that are not members for their views, unless it has just done so.
void seeds_search(Store *store);

// Takes note of any reply. This is how a node with no disk learns of the store.
void seeds_hear(Store *store, const char *node, const Reply *reply, const View *view);

// Says why no store is known.
void seeds_explain(const Store *store, Buffer *out);
