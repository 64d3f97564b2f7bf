// A store node in the middle of every kind of work, fed messages from its peer and its client.
//
// The input is a series of parts, each a byte that says what it is, a byte of length, and a
// message. Most are given a true view and the id of an open call, without which little would be
// reached.
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/core.h"
#include "tests/simulated/fake_disk.h"

enum { CALLS_REMEMBERED = 32, TURN_MS = 100, SET_UP_TURNS = 12, TURN_LIMIT = 1000 };

typedef enum { PART_AS_IT_IS, PART_IN_A_CALL, PART_UPKEEP, PART_PAUSE, PART_KINDS } PartKind;

typedef struct Pair Pair;

typedef struct {
    Pair *pair;
    FakeDisk *disk;
    Store *store;
    Buffer inbox;
} Side;

struct Pair {
    Side sides[2];
    bool is_linked;
    uint64_t now_ms;
    uint64_t calls[CALLS_REMEMBERED];
    size_t call_count;
};

static void post(void *context, const char *node, Bytes bytes)
{
    Pair *pair = ((Side *)context)->pair;
    if (bytes.length > STORE_MESSAGE_LIMIT_BYTES)
        abort();
    Arena arena = {0};
    const Message *message = wire_unpack(&flex__store__message__descriptor, bytes, &arena);
    if (message->request)
        pair->calls[pair->call_count++ % CALLS_REMEMBERED] = message->call;
    arena_release(&arena);
    if (pair->is_linked) {
        Buffer *inbox = &pair->sides[node[0] == 'b'].inbox;
        wire_append_number(inbox, bytes.length, sizeof(uint32_t));
        buffer_append(inbox, bytes.data, bytes.length);
    }
}

static void run_side(Pair *pair, size_t index)
{
    Side *side = &pair->sides[index];
    for (size_t at = 0; at < side->inbox.length;) {
        Bytes message = {side->inbox.data + at + sizeof(uint32_t),
                         wire_number(side->inbox.data + at, sizeof(uint32_t))};
        store_receive(side->store, index ? "a" : "b", message, pair->now_ms);
        at += sizeof(uint32_t) + message.length;
    }
    buffer_truncate(&side->inbox, 0);
    int turns = 0;
    do {
        if (++turns == TURN_LIMIT)
            abort(); // It would spin for ever.
        fake_disk_finish_sync(side->disk);
        store_advance(side->store, pair->now_ms);
    } while (store_wake_ms(side->store) <= pair->now_ms || fake_disk_is_syncing(side->disk));
}

static void set_up(Pair *pair)
{
    static const StoreNode NODES[] = {{"a", true}, {"b", true}};
    for (size_t i = 0; i < COUNT_OF(NODES); i++) {
        Side *side = &pair->sides[i];
        *side = (Side){.pair = pair, .disk = fake_disk_new()};
        side->store = store_new(
            &(StoreOptions){.name = NODES[i].name, .send = post, .context = side, .seed = i << 32});
        store_set_nodes(side->store, NODES, COUNT_OF(NODES));
        Error error;
        store_use_disk(side->store, fake_disk_disk(side->disk), &error);
    }
    pair->is_linked = true;
    for (int turn = 0; turn < SET_UP_TURNS; turn++, pair->now_ms += TURN_MS / 4) {
        run_side(pair, 0);
        run_side(pair, 1);
    }
    if (store_health(pair->sides[0].store).state != REPLICA_COUNTING)
        abort();
    pair->is_linked = false;
    pair->call_count = 0;
}

static void ask_for_everything(Store *store)
{
    StoreRecord record = {.key = "a/b", .value = bytes_of_string("value")};
    store_put(store, &record, NULL, NULL);
    store_claim(store, &(StoreRecord){.key = "c"}, NULL, NULL);
    store_get(store, record.key, NULL, NULL);
    store_list(store, &(StoreListing){.prefix = "", .limit = 1, .keys_only = true}, NULL, NULL);
    store_delete(store, "d", NULL, NULL);
    store_put_blob(store, record.value, NULL, NULL);
    store_get_blob(store, hash_of(record.value), NULL, NULL);
}

static void feed(Pair *pair, uint8_t choice, Bytes part)
{
    Store *store = pair->sides[0].store;
    Buffer message = {0};
    if (choice % PART_KINDS == PART_IN_A_CALL)
        core_pack(store, pair->calls[choice / PART_KINDS % CALLS_REMEMBERED], NULL, &message);
    buffer_append(&message, part.data, part.length);
    if (choice % PART_KINDS == PART_UPKEEP)
        store_serve(store, part, NULL, NULL);
    else if (choice % PART_KINDS == PART_PAUSE)
        pair->now_ms += choice / PART_KINDS * (uint64_t)TURN_MS;
    else
        store_receive(store, "b", buffer_bytes(&message), pair->now_ms);
    buffer_release(&message);
    run_side(pair, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Pair pair = {0};
    set_up(&pair);
    ask_for_everything(pair.sides[0].store);
    run_side(&pair, 0);
    for (size_t at = 0; at + 2 <= size && at + 2 + data[at + 1] <= size; at += 2 + data[at + 1])
        feed(&pair, data[at], (Bytes){(const char *)data + at + 2, data[at + 1]});
    for (size_t i = 0; i < COUNT_OF(pair.sides); i++) {
        store_destroy(pair.sides[i].store);
        fake_disk_destroy(pair.sides[i].disk);
        buffer_release(&pair.sides[i].inbox);
    }
    return 0;
}
