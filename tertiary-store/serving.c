#include "tertiary-store/serving.h"

#include "tertiary-store/replica.h"
#include "tertiary-store/seeds.h"

enum { PREPARE_MS = 10000 };

// A reply in the making, and what it points into.
typedef struct {
    Reply reply;
    Buffer refusal; // Reads as a sentence after the node's name.
    Buffer fates;
    Buffer next;
    EntryList entries;
    KeyList keys;
} Response;

static void add_fate(Response *response, Fate fate)
{
    buffer_append_byte(&response->fates, (char)fate);
}

static void serve_write(Replica *replica, const Request *request, Response *response)
{
    bool has_room = replica_has_room(replica);
    for (size_t i = 0; i < request->n_entries; i++) {
        Fate fate = ledger_add(&replica->ledger, request->entries[i], has_room);
        if (fate == FATE_LACKING) {
            buffer_append_string(&response->refusal, "has a full disk");
            return;
        }
        add_fate(response, fate);
    }
}

static void serve_keys(Replica *replica, const Request *request, Response *response)
{
    Ledger *ledger = &replica->ledger;
    for (size_t i = 0; i < request->n_keys; i++) {
        Bytes key = bytes_of_binary(request->keys[i]);
        if (request->verb == FLEX__STORE__VERB__OFFER)
            add_fate(response, ledger_touch(ledger, key) ? FATE_HELD : FATE_LACKING);
        else if (request->verb == FLEX__STORE__VERB__SWEEP)
            add_fate(response, ledger_sweep(ledger, key, request->spare_ms));
        else
            ledger_want(ledger, key);
    }
    if (request->verb == FLEX__STORE__VERB__SWEEP && request->n_keys == 0)
        ledger->rows.disk->reclaim(ledger->rows.disk);
}

static const Cursor *own_cursor(const Replica *replica, const Request *request)
{
    for (size_t i = 0; i < request->n_cursors; i++)
        if (request->cursors[i]->disk_id == replica->disk_id)
            return request->cursors[i];
    return NULL;
}

static void serve_scan(Replica *replica, const Request *request, Response *response)
{
    const Cursor *cursor = own_cursor(replica, request);
    if (request->n_cursors > 0 && !cursor) {
        buffer_append_string(&response->refusal, "has lost its disk since this began");
        return;
    }
    response->reply.is_deleted =
        ledger_is_deleted(&replica->ledger, bytes_of_binary(request->path));
    Scan scan = {.from = bytes_of_binary(request->from),
                 .to = bytes_of_binary(request->to),
                 .limit = request->limit,
                 .before = cursor ? cursor->position : UINT64_MAX,
                 .heads_only = request->heads_only};
    ledger_scan(&replica->ledger, &scan, &response->entries, &response->next);
}

static void serve_pull(Replica *replica, const Request *request, Response *response)
{
    Ledger *ledger = &replica->ledger;
    const Cursor *cursor = own_cursor(replica, request);
    uint64_t from = cursor && cursor->position <= ledger->log_end ? cursor->position : 0;
    response->reply.position = ledger_read_log(ledger, from, request->with_blobs, &response->keys);
    response->reply.has_more = response->reply.position < ledger->log_end;
}

static void serve_fetch(Replica *replica, const Request *request, Response *response)
{
    Buffer end = {0};
    for (size_t i = 0; i < request->n_keys; i++) {
        size_t count_before = response->entries.count;
        Scan scan = {.from = bytes_of_binary(request->keys[i]), .before = UINT64_MAX};
        buffer_truncate(&end, 0);
        key_append_end(&end, scan.from);
        scan.to = buffer_bytes(&end);
        ledger_scan(&replica->ledger, &scan, &response->entries, &response->next);
        bool is_found = response->entries.count > count_before;
        if (!is_found && response->next.length > 0)
            break;
        add_fate(response, is_found ? FATE_HELD : FATE_LACKING);
        buffer_truncate(&response->next, 0);
    }
    buffer_release(&end);
}

static void carry_out(Replica *replica, const Request *request, Response *response)
{
    switch (request->verb) {
    case FLEX__STORE__VERB__WRITE:
        serve_write(replica, request, response);
        break;
    case FLEX__STORE__VERB__SCAN:
        serve_scan(replica, request, response);
        break;
    case FLEX__STORE__VERB__PULL:
        serve_pull(replica, request, response);
        break;
    case FLEX__STORE__VERB__FETCH:
        serve_fetch(replica, request, response);
        break;
    case FLEX__STORE__VERB__PREPARE:
        replica->prepare_until_ms = replica->store->now_ms + PREPARE_MS;
        if (!replica_has_room(replica))
            buffer_append_string(&response->refusal, "has a full disk");
        break;
    case FLEX__STORE__VERB__PROBE:
        break;
    default:
        serve_keys(replica, request, response);
    }
}

// Gives false if the request should go unanswered, so that it is sent again.
static bool respond(Replica *replica, const Request *request, const View *view, Response *response)
{
    const View *own = &replica->store->view;
    const Rows *rows = &replica->ledger.rows;
    if (!replica_begin(replica)) {
        buffer_format(&response->refusal, "has a failing disk (%s)", replica->failure.data);
        return true;
    }
    if (own->store_id && own->store_id == view->store_id)
        carry_out(replica, request, response);
    else if (request->verb != FLEX__STORE__VERB__PROBE)
        buffer_append_string(&response->refusal, own->store_id
                                                     ? "belongs to another store"
                                                     : "is empty, and has not found the store yet");
    if (replica_end(replica))
        return true;
    if (rows->trouble == ROWS_BUSY)
        return false;
    buffer_truncate(&response->refusal, 0);
    buffer_format(&response->refusal, "has %s (%s)",
                  rows->trouble == ROWS_BROKEN ? "a failing disk" : "damaged files",
                  rows->error.message);
    return true;
}

static const Reply *finish_reply(const Replica *replica, Response *response)
{
    Reply *reply = &response->reply;
    reply->state = replica_state(replica);
    reply->refusal = binary_of_bytes(buffer_bytes(&response->refusal));
    if (response->refusal.length > 0)
        return reply;
    if (reply->state == REPLICA_EMPTY)
        reply->founders = seeds_founders_hash(replica->store);
    reply->disk_id = replica->disk_id;
    reply->settled_epoch = replica->settled_epoch;
    reply->cut_position = replica->cut_position;
    reply->fates = binary_of_bytes(buffer_bytes(&response->fates));
    reply->next = binary_of_bytes(buffer_bytes(&response->next));
    reply->n_entries = response->entries.count;
    reply->entries = response->entries.items;
    reply->n_keys = response->keys.count;
    reply->keys = response->keys.items;
    return reply;
}

static void refuse_without_disk(Store *store, const char *node, uint64_t call)
{
    Reply reply = FLEX__STORE__REPLY__INIT;
    reply.state = REPLICA_NONE;
    reply.refusal = binary_of_string("has not opened a store (its own cluster file must give it "
                                     "'store: true', and be reloaded)");
    Buffer message = {0};
    core_pack(store, call, &reply, &message);
    core_send(store, node, buffer_bytes(&message));
    buffer_release(&message);
}

void serve_request(Store *store, const char *node, const Message *message, const View *view)
{
    Replica *replica = store->replica;
    if (!replica) {
        refuse_without_disk(store, node, message->call);
        return;
    }
    if (!replica_can_reply(replica, node))
        return;
    Response response = {.reply = FLEX__STORE__REPLY__INIT};
    if (respond(replica, message->request, view, &response))
        replica_reply(replica, node, message->call, finish_reply(replica, &response));
    buffer_release(&response.refusal);
    buffer_release(&response.fates);
    buffer_release(&response.next);
    entry_list_release(&response.entries);
    key_list_clear(&response.keys);
}
