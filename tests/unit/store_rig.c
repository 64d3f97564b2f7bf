#include "tests/unit/store_rig.h"

#include <ftw.h>
#include <poll.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/replica.h"
#include "tertiary-store/rocks_disk.h"

enum { WAIT_LIMIT_MS = 120000, IDLE_STEP_MS = 100, OPEN_FOLDERS = 16 };

// Life

int rig_set_up(void **state)
{
    Rig *self = *state = memory_new(1, sizeof *self);
    const char *temporary = getenv("TMPDIR");
    buffer_format(&self->folder, "%s/flex-store-XXXXXX", temporary ? temporary : "/tmp");
    self->now_ms = 1000;
    return mkdtemp(self->folder.data) ? 0 : -1;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static void remove_folder(const Buffer *folder)
{
    nftw(folder->data, remove_one, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

int rig_tear_down(void **state)
{
    Rig *self = *state;
    for (int i = 1; i <= self->count; i++) {
        rig_stop(self, i);
        buffer_release(&self->nodes[i].folder);
    }
    remove_folder(&self->folder);
    buffer_release(&self->folder);
    buffer_release(&self->post);
    buffer_release(&self->result.text);
    buffer_release(&self->report);
    free(self);
    return 0;
}

void rig_declare(Rig *self, int node_count, int store_count)
{
    self->count = node_count;
    for (int i = 1; i <= node_count; i++) {
        RigNode *node = &self->nodes[i];
        *node =
            (RigNode){.rig = self, .name = {'n', (char)('0' + i)}, .holds_store = i <= store_count};
        buffer_format(&node->folder, "%s/%s", self->folder.data, node->name);
    }
}

Rig *rig_found(void **state, int node_count, int store_count)
{
    Rig *self = *state;
    rig_declare(self, node_count, store_count);
    for (int i = 1; i <= node_count; i++)
        rig_start(self, i);
    for (int i = 1; i <= store_count; i++)
        rig_await_state(self, i, REPLICA_COUNTING);
    return self;
}

static void post(void *context, const char *to, Bytes message)
{
    const RigNode *node = context;
    Rig *self = node->rig;
    assert_true(message.length <= STORE_MESSAGE_LIMIT_BYTES);
    self->sent_count++;
    self->sent_bytes += message.length;
    buffer_append_byte(&self->post, (char)(node - self->nodes));
    buffer_append_byte(&self->post, (char)(to[1] - '0'));
    wire_append_number(&self->post, message.length, sizeof(uint32_t));
    buffer_append(&self->post, message.data, message.length);
}

static void load_file(RigNode *node)
{
    Rig *self = node->rig;
    StoreNode nodes[RIG_NODE_LIMIT];
    for (int i = 1; i <= self->count; i++)
        nodes[i - 1] = (StoreNode){self->nodes[i].name, self->nodes[i].holds_store};
    store_set_nodes(node->store, nodes, (size_t)self->count);
    if (node->disk || !(node->holds_store || rocks_disk_exists(node->folder.data)))
        return;
    node->disk = rocks_disk_open(node->folder.data, &self->error);
    if (!node->disk || !store_use_disk(node->store, node->disk, &self->error))
        fail_msg("%s", self->error.message);
}

void rig_start(Rig *self, int node)
{
    RigNode *started = &self->nodes[node];
    started->store = store_new(&(StoreOptions){.name = started->name,
                                               .send = post,
                                               .context = started,
                                               .seed = ++self->start_count << 32,
                                               .now_ms = self->now_ms,
                                               .wall_ms = self->now_ms + 1700000000000});
    load_file(started);
}

void rig_stop(Rig *self, int node)
{
    RigNode *stopped = &self->nodes[node];
    store_destroy(stopped->store);
    rocks_disk_close(stopped->disk);
    stopped->store = NULL;
    stopped->disk = NULL;
}

void rig_wipe(Rig *self, int node)
{
    rig_stop(self, node);
    remove_folder(&self->nodes[node].folder);
}

void rig_set_holder(Rig *self, int node, bool holds_store)
{
    self->nodes[node].holds_store = holds_store;
    for (int i = 1; i <= self->count; i++)
        if (self->nodes[i].store)
            load_file(&self->nodes[i]);
}

// Running

static bool passes_filter(Rig *self, int from, int to, Bytes bytes)
{
    Arena arena = {0};
    bool passes =
        !self->filter ||
        self->filter(self, from, to, wire_unpack(&flex__store__message__descriptor, bytes, &arena));
    arena_release(&arena);
    return passes;
}

static void deliver(Rig *self)
{
    Buffer letters = self->post;
    self->post = (Buffer){0};
    for (const char *at = letters.data; at != letters.data + letters.length;) {
        int from = (unsigned char)at[0];
        int to = (unsigned char)at[1];
        Bytes message = {at + 2 + sizeof(uint32_t), wire_number(at + 2, sizeof(uint32_t))};
        if (to <= self->count && self->nodes[to].store && passes_filter(self, from, to, message))
            assert_true(store_receive(self->nodes[to].store, self->nodes[from].name, message,
                                      self->now_ms));
        at = message.data + message.length;
    }
    buffer_release(&letters);
}

// Waiting for every sync in every step makes a test run the same way each time.
void rig_step(Rig *self)
{
    if (self->post.length > 0)
        deliver(self);
    uint64_t wake_ms = self->now_ms + IDLE_STEP_MS;
    for (RigNode *node = self->nodes + 1; node <= self->nodes + self->count; node++) {
        if (node->store) {
            store_advance(node->store, self->now_ms);
            wake_ms = earlier_ms(wake_ms, store_wake_ms(node->store));
        }
    }
    for (RigNode *node = self->nodes + 1; node <= self->nodes + self->count; node++) {
        if (node->store && node->disk && node->store->replica->is_syncing) {
            struct pollfd synced = {.fd = rocks_disk_descriptor(node->disk), .events = POLLIN};
            assert_int_equal(poll(&synced, 1, WAIT_LIMIT_MS), 1);
            wake_ms = 0;
        }
    }
    if (self->post.length == 0 && wake_ms > self->now_ms)
        self->now_ms = wake_ms;
}

void rig_run_for(Rig *self, uint64_t duration_ms)
{
    for (uint64_t end_ms = self->now_ms + duration_ms; self->now_ms < end_ms;)
        rig_step(self);
}

void rig_await(Rig *self, const Result *result)
{
    for (uint64_t end_ms = self->now_ms + WAIT_LIMIT_MS; !result->has_come; rig_step(self))
        assert_true(self->now_ms < end_ms);
}

void rig_await_state(Rig *self, int node, ReplicaState state)
{
    const Store *store = self->nodes[node].store;
    for (uint64_t end_ms = self->now_ms + WAIT_LIMIT_MS;
         store_health(store).state != state || (store->replica && store->replica->is_syncing);
         rig_step(self))
        if (self->now_ms >= end_ms)
            fail_msg("n%d is stuck: %s", node, store_health(store).summary);
}

// Asking

void result_take(void *context, const StoreReply *reply)
{
    Result *self = context;
    assert_false(self->has_come);
    *self = (Result){true, reply->status, self->text, reply->has_more, reply->hash};
    buffer_truncate(&self->text, 0);
    if (reply->status != STORE_OK)
        buffer_append_string(&self->text, reply->reason);
    buffer_append(&self->text, reply->blob.data, reply->blob.length);
    for (size_t i = 0; i < reply->count; i++)
        buffer_format(&self->text, "%s%s=%.*s", i ? " " : "", reply->records[i].key,
                      BYTES_FORMAT(reply->records[i].value));
}

static Store *asked(Rig *self, int node)
{
    self->result.has_come = false;
    return self->nodes[node].store;
}

static StoreStatus awaited(Rig *self)
{
    assert_false(self->result.has_come);
    rig_await(self, &self->result);
    return self->result.status;
}

StoreStatus rig_put_record(Rig *self, int node, const StoreRecord *record)
{
    store_put(asked(self, node), record, result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_put(Rig *self, int node, const char *key, const char *value)
{
    return rig_put_record(self, node, &(StoreRecord){.key = key, .value = bytes_of_string(value)});
}

StoreStatus rig_claim(Rig *self, int node, const char *key, const char *value)
{
    store_claim(asked(self, node), &(StoreRecord){.key = key, .value = bytes_of_string(value)},
                result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_get(Rig *self, int node, const char *key)
{
    store_get(asked(self, node), key, result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_list(Rig *self, int node, StoreListing listing)
{
    store_list(asked(self, node), &listing, result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_delete(Rig *self, int node, const char *path)
{
    store_delete(asked(self, node), path, result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_put_blob(Rig *self, int node, Bytes contents)
{
    store_put_blob(asked(self, node), contents, result_take, &self->result);
    return awaited(self);
}

StoreStatus rig_get_blob(Rig *self, int node, Hash hash)
{
    store_get_blob(asked(self, node), hash, result_take, &self->result);
    return awaited(self);
}

static void count_down(void *context, const StoreReply *reply)
{
    assert_int_equal(reply->status, STORE_OK);
    --*(int *)context;
}

void rig_put_many(Rig *self, int node, const char *prefix, int count)
{
    int open = count;
    for (int i = 0; i < count; i++) {
        char key[64];
        snprintf(key, sizeof key, "%s%05d", prefix, i);
        store_put(self->nodes[node].store,
                  &(StoreRecord){.key = key, .value = bytes_of_string("x")}, count_down, &open);
    }
    while (open > 0)
        rig_step(self);
}

size_t rig_count_listed(Rig *self, int node, const char *prefix)
{
    size_t count = 0;
    char after[64] = "";
    do {
        StoreListing listing = {.prefix = prefix, .after = after, .keys_only = true};
        assert_int_equal(rig_list(self, node, listing), STORE_OK);
        for (const char *key = rig_text(self); *key; count++) {
            int length = (int)strcspn(key, "=");
            snprintf(after, sizeof after, "%.*s", length, key);
            key += length + strspn(key + length, "= ");
        }
    } while (self->result.has_more);
    return count;
}

Hash rig_keep_noise(Rig *self, int node, const char *key, uint64_t seed, size_t length)
{
    char *noise = memory_new(length, 1);
    Hash spread = hash_of((Bytes){(const char *)&seed, sizeof seed});
    randombytes_buf_deterministic(noise, length, spread.bytes);
    Hash hash = hash_of((Bytes){noise, length});
    assert_int_equal(rig_put_blob(self, node, (Bytes){noise, length}), STORE_OK);
    assert_true(hash_equal(self->result.hash, hash));
    free(noise);
    if (key)
        assert_int_equal(
            rig_put_record(self, node, &(StoreRecord){.key = key, .blobs = &hash, .blob_count = 1}),
            STORE_OK);
    return hash;
}

// Disks

static bool count_row(void *context, Bytes key, Bytes value)
{
    (void)key;
    (void)value;
    ++*(size_t *)context;
    return true;
}

size_t rig_count_rows(Rig *self, int node, const char *prefix)
{
    size_t count = 0;
    Rows rows = {.disk = self->nodes[node].disk};
    rows_scan_prefix(&rows, bytes_of_string(prefix), count_row, &count);
    assert_int_equal(rows.trouble, ROWS_FINE);
    return count;
}

void rig_damage(Rig *self, int node, const char *prefix)
{
    Rows rows = {.disk = self->nodes[node].disk};
    Buffer key = {0};
    assert_true(rows_first(&rows, bytes_of_string(prefix), &key));
    assert_true(rows_get(&rows, buffer_bytes(&key), NULL));
    rows.found.data[rows.found.length - 1] ^= 1;
    rows_put(&rows, buffer_bytes(&key), buffer_bytes(&rows.found));
    assert_int_equal(rows.trouble, ROWS_FINE);
    rows_release(&rows);
    buffer_release(&key);
}

// Upkeep

static bool call_node(void *context, Bytes request, Buffer *reply, Error *error)
{
    (void)error;
    RigNode *node = context;
    Result result = {.text = *reply};
    store_serve(node->store, request, result_take, &result);
    rig_await(node->rig, &result);
    *reply = result.text;
    return true;
}

static bool pass_time(void *context, const char *progress, int pause_ms, Error *error)
{
    (void)progress;
    (void)error;
    rig_run_for(((RigNode *)context)->rig, (uint64_t)pause_ms);
    return true;
}

const UpkeepClient *rig_client(Rig *self, int node)
{
    static UpkeepClient client;
    client = (UpkeepClient){call_node, pass_time, &self->nodes[node], client.task_id + 1};
    buffer_truncate(&self->report, 0);
    return &client;
}
