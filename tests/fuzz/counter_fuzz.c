// A user's requests to a store of one node, which holds another user's secret.
//
// The input is a series of requests, each after a byte of length.
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#include "tertiary-store/store.h"
#include "tests/simulated/fake_disk.h"

enum { TURN_MS = 20, TURN_LIMIT = 1000 };

static const char SECRET[] = "what only ann may read";

typedef struct {
    FakeDisk *disk;
    Store *store;
    uint64_t now_ms;
    bool is_answered;
    size_t record_count;
} Node;

static void note_records(void *context, const StoreReply *reply)
{
    Node *node = context;
    node->is_answered = true;
    node->record_count = reply->count;
}

static void check_reply(void *context, const StoreReply *reply)
{
    ((Node *)context)->is_answered = true;
    if (memmem(reply->blob.data, reply->blob.length, SECRET, strlen(SECRET)))
        abort();
}

static void await_answer(Node *node)
{
    for (int turn = 0; !node->is_answered; turn++) {
        if (turn == TURN_LIMIT)
            abort();
        fake_disk_finish_sync(node->disk);
        store_advance(node->store, node->now_ms += TURN_MS);
    }
    node->is_answered = false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 0 && memmem(data, size, SECRET, strlen(SECRET)))
        return 0;
    Node node = {.disk = fake_disk_new(), .store = store_new(&(StoreOptions){.name = "a"})};
    Error error;
    store_set_nodes(node.store, &(StoreNode){"a", true}, 1);
    store_use_disk(node.store, fake_disk_disk(node.disk), &error);
    StoreRecord secret = {.key = "contexts/ann/a/1", .value = bytes_of_string(SECRET)};
    store_put(node.store, &secret, note_records, &node);
    await_answer(&node);

    for (size_t at = 0; at < size && at + 1 + data[at] <= size; at += 1 + data[at]) {
        Bytes request = {(const char *)data + at + 1, data[at]};
        store_serve_user(node.store, "bo", request, check_reply, &node);
        await_answer(&node);
    }

    store_list(node.store, &(StoreListing){.prefix = "contexts/ann"}, note_records, &node);
    await_answer(&node);
    if (node.record_count != 1)
        abort();
    store_destroy(node.store);
    fake_disk_destroy(node.disk);
    return 0;
}
