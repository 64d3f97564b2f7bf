#include "tertiary-store/client.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/clock.h"
#include "common/memory.h"
#include "tertiary-store/chunking.h"
#include "tertiary-store/claims.h"
#include "tertiary-store/counter.h"

enum {
    BATCH_BYTES = 1024 * 1024,
    RETRY_PAUSE_MS = 50,
    // A store that has just started, or just lost a member, needs a moment to find its majority.
    UNAVAILABLE_PATIENCE_MS = 4000,
    BUSY_PATIENCE_MS = 30000,
    JOIN_ATTEMPTS = 5,
};

#define ASKING(name, ...)                                                                    \
    (&(CounterRequest){.base = PROTOBUF_C_MESSAGE_INIT(&flex__counter__request__descriptor), \
                       .verb = FLEX__COUNTER__VERB__##name,                                  \
                       __VA_ARGS__})

struct StoreClient {
    StoreTransport transport;
    char *user;
    Arena arena; // Holds the latest reply.
    uint64_t traffic_bytes;
};

StoreClient *store_client_new(StoreTransport transport)
{
    StoreClient *self = memory_new(1, sizeof *self);
    self->transport = transport;
    self->user = transport.user ? memory_copy_string(transport.user) : NULL;
    return self;
}

void store_client_destroy(StoreClient *self)
{
    if (!self)
        return;
    self->transport.destroy(self->transport.context);
    arena_release(&self->arena);
    free(self->user);
    free(self);
}

uint64_t store_client_traffic_bytes(const StoreClient *self)
{
    return self->traffic_bytes;
}

// Asking

static bool complain_of_reply(Error *error)
{
    return error_set(error, STATUS_CLUSTER, "the store's reply makes no sense");
}

static const CounterReply *exchange(StoreClient *self, Bytes request, bool writes, Error *error)
{
    Buffer packed = {0};
    const CounterReply *reply = NULL;
    arena_release(&self->arena);
    if (self->transport.call(self->transport.context, request, writes, &packed, error)) {
        self->traffic_bytes += request.length + packed.length;
        reply = wire_unpack(&flex__counter__reply__descriptor, buffer_bytes(&packed), &self->arena);
        if (!reply)
            complain_of_reply(error);
    }
    buffer_release(&packed);
    return reply;
}

static bool deserves_retry(const CounterReply *reply, uint64_t waited_ms)
{
    return (reply->status == STORE_BUSY && waited_ms < BUSY_PATIENCE_MS) ||
           (reply->status == STORE_UNAVAILABLE && waited_ms < UNAVAILABLE_PATIENCE_MS);
}

// The reply lasts until the next one.
static const CounterReply *ask(StoreClient *self, const CounterRequest *request, Error *error)
{
    bool writes = request->verb == FLEX__COUNTER__VERB__PUT ||
                  request->verb == FLEX__COUNTER__VERB__DELETE ||
                  request->verb == FLEX__COUNTER__VERB__PUT_CHUNKS ||
                  request->verb == FLEX__COUNTER__VERB__JOIN;
    Buffer packed = {0};
    packing_append(&packed, &request->base);
    uint64_t start_ms = clock_now_ms();
    const CounterReply *reply;
    while ((reply = exchange(self, buffer_bytes(&packed), writes, error)) &&
           deserves_retry(reply, clock_now_ms() - start_ms))
        poll(NULL, 0, RETRY_PAUSE_MS);
    buffer_release(&packed);
    if (!reply || reply->status == STORE_OK)
        return reply;
    Buffer reason = {0};
    wire_quote(&reason, bytes_of_binary(reply->reason));
    error_format(error, STATUS_CLUSTER, "%s", buffer_string(&reason));
    buffer_release(&reason);
    return NULL;
}

const char *store_client_user(StoreClient *self, Error *error)
{
    const CounterReply *reply = self->user ? NULL : ask(self, ASKING(GREET, ), error);
    NodeName name;
    if (reply && node_name_read(&name, bytes_of_binary(reply->user)))
        self->user = memory_copy_string(name.text);
    else if (reply)
        complain_of_reply(error);
    return self->user;
}

// Records

bool store_client_put(StoreClient *self, const StoreRecord *record, Error *error)
{
    if (record->value.length > STORE_VALUE_LIMIT_BYTES || record->blob_count > STORE_REACH_LIMIT)
        return error_set(error, STATUS_CLUSTER,
                         "a record may hold at most 1.25 MiB, and reach at most 4,096 blobs");
    CounterRecord sent = FLEX__COUNTER__RECORD__INIT;
    sent.key = binary_of_string(record->key);
    sent.value = binary_of_bytes(record->value);
    sent.reach = binary_of_bytes(record_reach(record));
    return ask(self, ASKING(PUT, .n_records = 1, .records = (CounterRecord *[]){&sent}), error);
}

bool store_client_list(StoreClient *self, const char *prefix, RecordVisitor *visit, void *context,
                       Error *error)
{
    // A request is packed before the reply that it quotes is released.
    CounterRequest *request = ASKING(LIST, .prefix = binary_of_string(prefix));
    do {
        const CounterReply *page = ask(self, request, error);
        if (!page)
            return false;
        for (size_t i = 0; i < page->n_records; i++) {
            const CounterRecord *found = page->records[i];
            visit(context,
                  &(StoreRecord){arena_copy(&self->arena, bytes_of_binary(found->key)).data,
                                 bytes_of_binary(found->value), (const Hash *)found->reach.data,
                                 found->reach.len / HASH_BYTES});
        }
        request->after = page->next;
    } while (request->after.len > 0);
    return true;
}

bool store_client_delete(StoreClient *self, const char *const *paths, size_t count, Error *error)
{
    CounterRecord records[COUNTER_BATCH_LIMIT];
    CounterRecord *pointers[COUNTER_BATCH_LIMIT];
    for (size_t first = 0; first < count; first += COUNTER_BATCH_LIMIT) {
        size_t batch = MIN(count - first, COUNTER_BATCH_LIMIT);
        for (size_t i = 0; i < batch; i++) {
            flex__counter__record__init(pointers[i] = &records[i]);
            records[i].key = binary_of_string(paths[first + i]);
        }
        if (!ask(self, ASKING(DELETE, .n_records = batch, .records = pointers), error))
            return false;
    }
    return true;
}

// Putting blobs

static ProtobufCBinaryData binary_of_hashes(const Hash *hashes, size_t count)
{
    return binary_of_bytes((Bytes){(const char *)hashes, count * HASH_BYTES});
}

// A long run of one byte is a run of one chunk.
static bool repeats_last(const Chunks *chunks, size_t index)
{
    return index > 0 && hash_equal(chunks->hashes[index], chunks->hashes[index - 1]);
}

static bool send_lacking(StoreClient *self, const Chunks *chunks, const char *lacking, Error *error)
{
    ProtobufCBinaryData batch[COUNTER_BATCH_LIMIT];
    for (size_t next = 0; next < chunks->count;) {
        size_t count = 0;
        for (size_t bytes = 0;
             next < chunks->count && count < COUNTER_BATCH_LIMIT && bytes < BATCH_BYTES; next++) {
            if (!lacking[next] || repeats_last(chunks, next))
                continue;
            batch[count++] = binary_of_bytes(chunks->parts[next]);
            bytes += chunks->parts[next].length;
        }
        if (count > 0 && !ask(self, ASKING(PUT_CHUNKS, .n_chunks = count, .chunks = batch), error))
            return false;
    }
    return true;
}

// Another majority may answer the second offer, and lack what the first had from before.
static bool put_chunks(StoreClient *self, const Chunks *chunks, Error *error)
{
    char lacking[STORE_REACH_LIMIT];
    for (int attempt = 0; attempt < JOIN_ATTEMPTS; attempt++) {
        const CounterReply *reply = ask(
            self, ASKING(JOIN, .hashes = binary_of_hashes(chunks->hashes, chunks->count)), error);
        if (!reply)
            return false;
        if (reply->lacking.len != chunks->count)
            return complain_of_reply(error);
        memcpy(lacking, reply->lacking.data, chunks->count);
        if (!memchr(lacking, true, chunks->count))
            return true;
        if (!send_lacking(self, chunks, lacking, error))
            return false;
        if (chunks->count == 1)
            return true;
    }
    return error_set(error, STATUS_CLUSTER,
                     "the store keeps losing what it is sent; is 'flexm store gc --grace 0' "
                     "running?");
}

bool store_client_put_blob(StoreClient *self, Bytes contents, Hash *name, Error *error)
{
    if (contents.length > STORE_BLOB_LIMIT_BYTES)
        return error_set(error, STATUS_CLUSTER, "the store takes at most 1 GiB in one piece");
    Chunks chunks = chunks_cut(contents);
    *name = chunks_name(chunks.hashes, chunks.count);
    bool is_put = put_chunks(self, &chunks, error);
    chunks_release(&chunks);
    return is_put;
}

// Getting blobs

static bool complain_of_damage(Error *error)
{
    return error_set(error, STATUS_CLUSTER,
                     "what the store holds is incomplete or damaged; see 'flexm store verify'");
}

static bool take_chunk(ProtobufCBinaryData chunk, Hash name, Buffer *contents, Error *error)
{
    if (!hash_equal(hash_of(bytes_of_binary(chunk)), name))
        return complain_of_damage(error);
    buffer_append(contents, bytes_of_binary(chunk).data, chunk.len);
    return true;
}

static bool get_chunks(StoreClient *self, const Hash *hashes, size_t count, Buffer *contents,
                       Error *error)
{
    for (size_t next = 0; next < count;) {
        size_t asked = MIN(count - next, COUNTER_BATCH_LIMIT);
        const CounterReply *reply =
            ask(self, ASKING(GET_CHUNKS, .hashes = binary_of_hashes(hashes + next, asked)), error);
        if (!reply)
            return false;
        if (reply->n_chunks == 0 || reply->n_chunks > asked)
            return complain_of_damage(error);
        for (size_t i = 0; i < reply->n_chunks; i++)
            if (!take_chunk(reply->chunks[i], hashes[next++], contents, error))
                return false;
    }
    return true;
}

bool store_client_get_blob(StoreClient *self, Hash name, Buffer *contents, Error *error)
{
    const CounterReply *head =
        ask(self, ASKING(OPEN_BLOB, .hashes = binary_of_hashes(&name, 1)), error);
    if (!head)
        return false;
    if (head->n_chunks == 1)
        return take_chunk(head->chunks[0], name, contents, error);
    size_t count = head->hashes.len / HASH_BYTES;
    if (count == 0 || count > STORE_REACH_LIMIT)
        return complain_of_damage(error);
    size_t start = contents->length;
    Hash *hashes = memory_copy(head->hashes.data, head->hashes.len);
    bool is_whole = get_chunks(self, hashes, count, contents, error);
    if (is_whole && !hash_equal(chunks_name(hashes, count), name)) {
        Bytes whole = {buffer_string(contents) + start, contents->length - start};
        is_whole = hash_equal(hash_of(whole), name) || complain_of_damage(error);
    }
    free(hashes);
    return is_whole;
}
