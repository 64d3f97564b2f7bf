// The tertiary store: records that are written once, and blobs named by their hash, kept on a
// majority of the store's members. docs/store.md explains the design.
//
// Every node has a Store to ask through. A node with a disk also answers the others. It is a state
// machine with no sockets, threads or clock: its driver feeds it messages and the time.
#pragma once

#include <stdint.h>

#include "common/hash.h"
#include "tertiary-store/disk.h"

enum {
    STORE_KEY_LIMIT_BYTES = 1024,
    STORE_VALUE_LIMIT_BYTES = 1280 * 1024,
    STORE_BLOB_LIMIT_BYTES = 1024 * 1024 * 1024,
    STORE_REACH_LIMIT = 4096, // Blobs that one record may reach.
    STORE_MESSAGE_LIMIT_BYTES = 2 * 1024 * 1024,
    STORE_MEMBER_LIMIT = 9,
};

typedef struct Store Store;

// Driving

// May lose, delay, repeat or reorder a message, and must not call the store. `node` is never the
// store's own node, and may be one that the driver does not know.
typedef void StoreSender(void *context, const char *node, Bytes message);

typedef struct {
    const char *name; // This node's.
    StoreSender *send;
    void (*log)(void *context, const char *line); // Tells of changes of state; may be NULL.
    void *context;
    uint64_t seed;    // Must differ at every start: it makes the ids of stores, disks and requests.
    uint64_t now_ms;  // On the steady clock that later calls use.
    uint64_t wall_ms; // The same moment since 1970, for the age of blobs.
} StoreOptions;

Store *store_new(const StoreOptions *options);

// Ends every open request with STORE_CLOSED, so destroy the store before those who ask it.
void store_destroy(Store *self);

typedef struct {
    const char *name;
    bool holds_store;
} StoreNode;

// Gives the nodes of the cluster file, at the start and after each reload. Those that hold the
// store found it, and are where to look for it; after that it keeps its own list of members.
void store_set_nodes(Store *self, const StoreNode *nodes, size_t count);

// Makes this node a replica; call it at most once. The disk must outlive the store.
bool store_use_disk(Store *self, Disk *disk, Error *error);

// `node` is the authenticated sender. False means that the message was malformed and dropped.
bool store_receive(Store *self, const char *node, Bytes message, uint64_t now_ms);

// Sends what has been asked since the last call, starts a sync for all that has been written, and
// runs timers. Call it last in every turn of the driver's loop, and when the disk ends a sync.
void store_advance(Store *self, uint64_t now_ms);

// When store_advance is next due: 0 for at once, UINT64_MAX for never.
uint64_t store_wake_ms(const Store *self);

// Asking
//
// A key is a path such as "jobs/17/results/000042", with no control characters. Arguments are
// copied. Each request gets exactly one reply, from within store_receive, store_advance or
// store_destroy, and never from within the call that made it. A callback may make new requests,
// unless its status is STORE_CLOSED. Requests that are open together finish in any order.

typedef enum {
    STORE_OK,
    STORE_MISSING,     // No such record or blob.
    STORE_DELETED,     // The key, or a path above it, has been deleted.
    STORE_UNAVAILABLE, // No majority, found in about 2 s. A write may yet take effect. Try again.
    STORE_BUSY,        // Too much is open: 65,536 requests or 64 MiB of records. Try again.
    STORE_INVALID,     // A bad key, or past a limit.
    STORE_DAMAGED,     // A blob is incomplete or does not match its hash.
    STORE_CLOSED,
    STORE_FORBIDDEN, // From store_serve_user: it is another user's.
} StoreStatus;

typedef struct {
    const char *key;
    Bytes value;
    const Hash *blobs; // The blobs that this record keeps from being collected as garbage.
    size_t blob_count;
} StoreRecord;

// All of it lasts until the callback returns.
typedef struct {
    StoreStatus status;
    const char *reason;         // For a person, unless the status is STORE_OK.
    const StoreRecord *records; // From get, claim and list, in order of key.
    size_t count;
    bool has_more; // From list: ask again, after the last key.
    Hash hash;     // From put_blob and get_blob.
    Bytes blob;    // From get_blob.
} StoreReply;

// May be NULL.
typedef void StoreCallback(void *context, const StoreReply *reply);

// STORE_OK means that a majority has synced the record. Putting it again is harmless. Puts made
// in one turn share messages and a sync.
//
// If writers put different values under one key, all succeed and all the values are kept: get and
// list then give a record for each, in an order that is the same everywhere but says nothing of
// which came first. Where one value must win, use store_claim.
void store_put(Store *self, const StoreRecord *record, StoreCallback *done, void *context);

// Gives the key this value unless it has one. Either way the status is STORE_OK and `records[0]`
// is the one value that the key will ever have, provided that nobody uses store_put on it. It
// costs three syncs in a row, where a put costs one.
void store_claim(Store *self, const StoreRecord *record, StoreCallback *done, void *context);

// Reads see every write acknowledged before they were asked for, and whatever one read has given,
// every later read gives too, until it is deleted.
void store_get(Store *self, const char *key, StoreCallback *done, void *context);

typedef struct {
    const char *prefix; // Of the keys wanted; "" for all.
    const char *after;  // Only keys that sort after this one, by bytes; may be NULL.
    size_t limit;       // Of keys in the page; 0 for as many as fit in about half a megabyte.
    bool keys_only;     // Leaves the values empty.
} StoreListing;

// Gives one page, which is empty only if there is no more. Deleted keys are just absent.
void store_list(Store *self, const StoreListing *listing, StoreCallback *done, void *context);

// Deletes the key `path` and every key that starts with `path` and a slash, for ever: later puts,
// claims and gets there give STORE_DELETED. Until it is acknowledged, reads may see either state.
void store_delete(Store *self, const char *path, StoreCallback *done, void *context);

// The blob's name is hash_of(contents). Put a record that reaches it within the hour, after which
// `flexm store gc` may collect it. Parts that the store already has are not sent again.
void store_put_blob(Store *self, Bytes contents, StoreCallback *done, void *context);
void store_get_blob(Store *self, Hash hash, StoreCallback *done, void *context);

// Health

typedef enum {
    REPLICA_NONE,     // This node has no disk.
    REPLICA_EMPTY,    // Waiting for the store to be founded, or found.
    REPLICA_COPYING,  // A member that does not count yet.
    REPLICA_COUNTING, // A member that counts toward a majority.
    REPLICA_SPARE,    // Not a member: not yet added, or removed.
    REPLICA_FAILED,   // The disk gives errors.
} ReplicaState;

typedef struct {
    ReplicaState state;
    char summary[512];                       // The state in words, with what it waits for.
    char id[17];                             // Empty until this node has heard of the store.
    uint64_t epoch;                          // Goes up with every change of members.
    const char *members[STORE_MEMBER_LIMIT]; // These last until the store is next called.
    size_t member_count;
} StoreHealth;

StoreHealth store_health(const Store *self);

// Users

// Serves one request of a StoreClient (a Request of proto/counter.proto), whose key has proved it
// to be `user`. The reply's `blob` is the answer to send back, unless the status is STORE_CLOSED.
void store_serve_user(Store *self, const char *user, Bytes request, StoreCallback *done,
                      void *context);

// Upkeep

// Serves one request from `flexm store` (an Upkeep of proto/store.proto). The reply's `blob` is the
// answer to send back, whatever its status, unless that is STORE_CLOSED.
void store_serve(Store *self, Bytes request, StoreCallback *done, void *context);
