// A user's blocking client of the tertiary store: the embedded one, or a cluster's. To get one, see
// node/daemon/store_access.h. It belongs to one thread at a time.
//
// Keys are as in store.h, and rights.h says which a user may touch: those under "values/USER/" and
// "contexts/USER/", among others. A failure has STATUS_CLUSTER. After a failed write, the write may
// yet take effect; every call is harmless to repeat.
#pragma once

#include "tertiary-store/store.h"

typedef struct StoreClient StoreClient;

// How requests of proto/counter.proto reach a store.
typedef struct {
    // A store that does not exist need not be made unless the request `writes`: an empty reply
    // says that there is nothing.
    bool (*call)(void *context, Bytes request, bool writes, Buffer *reply, Error *error);
    void (*destroy)(void *context);
    void *context;
    const char *user; // NULL if only the store can tell.
} StoreTransport;

StoreClient *store_client_new(StoreTransport transport);
void store_client_destroy(StoreClient *self); // Accepts NULL.

// The name under which the store knows this client. It lasts as long as the client.
const char *store_client_user(StoreClient *self, Error *error);

// A record whose key has been deleted is dropped, as if it had come just before the deletion.
bool store_client_put(StoreClient *self, const StoreRecord *record, Error *error);

// The record lasts until the visitor returns, and the visitor may not use the client.
typedef void RecordVisitor(void *context, const StoreRecord *record);

// Visits every record whose key starts with `prefix`, in order of key.
bool store_client_list(StoreClient *self, const char *prefix, RecordVisitor *visit, void *context,
                       Error *error);

// Deletes each path and all below it, for ever. If this fails, a later path may be gone while an
// earlier one is not only if they are within a few hundred of each other.
bool store_client_delete(StoreClient *self, const char *const *paths, size_t count, Error *error);

// Cuts the contents where they themselves decide, and sends only the chunks that the store lacks.
// Equal contents get equal names, but a name is NOT hash_of(contents) unless there is only one
// chunk. A node's store_get_blob takes it all the same. Put a record that reaches it within the
// hour.
bool store_client_put_blob(StoreClient *self, Bytes contents, Hash *name, Error *error);

// Appends any blob, from either store_put_blob or the above, having checked it against its name.
bool store_client_get_blob(StoreClient *self, Hash name, Buffer *contents, Error *error);

// The bytes of requests and of replies so far.
uint64_t store_client_traffic_bytes(const StoreClient *self);
