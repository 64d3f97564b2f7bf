// Stores n1, n2, ... in one process, each on its own RocksDB. Messages arrive at once and in
// order, and time passes only when nothing else can happen. tests/simulated is for worse weather.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "tertiary-store/ledger.h"
#include "tertiary-store/upkeep_client.h"

enum { RIG_NODE_LIMIT = 6 };

typedef struct Rig Rig;

typedef struct {
    Rig *rig;
    char name[8];
    Buffer folder;
    bool holds_store; // In the cluster file.
    Disk *disk;
    Store *store; // NULL while it is stopped.
} RigNode;

// Gives false to lose the message.
typedef bool RigFilter(Rig *rig, int from, int to, const Message *message);

// What a request gave.
typedef struct {
    bool has_come;
    StoreStatus status;
    Buffer text; // "key=value key=value", or a blob, or the reason for a failure.
    bool has_more;
    Hash hash;
} Result;

struct Rig {
    Buffer folder;
    RigNode nodes[RIG_NODE_LIMIT + 1]; // From 1.
    int count;
    uint64_t now_ms;
    uint64_t start_count;
    Buffer post;
    RigFilter *filter;
    size_t sent_count;
    size_t sent_bytes;
    Result result;
    Buffer report; // Of the latest upkeep command, with its `error`.
    Error error;
};

// As cmocka's set-up and tear-down.
int rig_set_up(void **state);
int rig_tear_down(void **state);
#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_set_up, rig_tear_down)

// Writes the cluster file, in which the first `store_count` nodes hold the store.
void rig_declare(Rig *self, int node_count, int store_count);

// Declares and starts them all, and waits until the store nodes count.
Rig *rig_found(void **state, int node_count, int store_count);

void rig_start(Rig *self, int node);
void rig_stop(Rig *self, int node);
void rig_wipe(Rig *self, int node); // Stops it too.

// Changes the cluster file for every node, and reloads it.
void rig_set_holder(Rig *self, int node, bool holds_store);

void rig_step(Rig *self);
void rig_run_for(Rig *self, uint64_t duration_ms);
void rig_await(Rig *self, const Result *result);
void rig_await_state(Rig *self, int node, ReplicaState state);

// A StoreCallback whose context is a Result.
void result_take(void *context, const StoreReply *reply);

// These wait for the reply, and leave it in `result`.
StoreStatus rig_put(Rig *self, int node, const char *key, const char *value);
StoreStatus rig_put_record(Rig *self, int node, const StoreRecord *record);
StoreStatus rig_claim(Rig *self, int node, const char *key, const char *value);
StoreStatus rig_get(Rig *self, int node, const char *key);
StoreStatus rig_list(Rig *self, int node, StoreListing listing);
StoreStatus rig_delete(Rig *self, int node, const char *path);
StoreStatus rig_put_blob(Rig *self, int node, Bytes contents);
StoreStatus rig_get_blob(Rig *self, int node, Hash hash);

// Puts PREFIX00000 and so on, all at once.
void rig_put_many(Rig *self, int node, const char *prefix, int count);
size_t rig_count_listed(Rig *self, int node, const char *prefix);

// Stores a blob of seeded noise, and a record that reaches it unless `key` is NULL.
Hash rig_keep_noise(Rig *self, int node, const char *key, uint64_t seed, size_t length);

// Straight from the node's disk.
size_t rig_count_rows(Rig *self, int node, const char *prefix);

// Flips the last bit of the first row whose key has the prefix.
void rig_damage(Rig *self, int node, const char *prefix);

// Gives a client for one command through that node, and empties `report`.
const UpkeepClient *rig_client(Rig *self, int node);

#define assert_contains(text, part)                          \
    do {                                                     \
        if (!strstr((text), (part)))                         \
            fail_msg("'%s' is not in '%s'", (part), (text)); \
    } while (0)

static inline const char *rig_text(const Rig *self)
{
    return buffer_string(&self->result.text);
}
