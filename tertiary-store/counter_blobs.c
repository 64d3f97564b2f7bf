#include <sys/param.h>

#include "tertiary-store/blobs.h"
#include "tertiary-store/chunking.h"
#include "tertiary-store/claims.h"
#include "tertiary-store/counter.h"
#include "tertiary-store/writes.h"

static const Hash *hashes_of(const Order *order)
{
    return (const Hash *)order->request->hashes.data;
}

static size_t hash_count(const Order *order)
{
    return order->request->hashes.len / HASH_BYTES;
}

static ProtobufCBinaryData *make_stems(Order *order, const Hash *hashes, size_t count)
{
    ProtobufCBinaryData *stems = arena_allocate(&order->arena, count * sizeof *stems);
    Buffer stem = {0};
    for (size_t i = 0; i < count; i++) {
        buffer_truncate(&stem, 0);
        stem_append_blob(&stem, hashes[i]);
        stems[i] = binary_of_bytes(arena_copy(&order->arena, buffer_bytes(&stem)));
    }
    buffer_release(&stem);
    return stems;
}

// Putting

static bool put_chunks(Order *order)
{
    const CounterRequest *request = order->request;
    for (size_t i = 0; i < request->n_chunks; i++)
        if (request->chunks[i].len > CHUNK_BYTES)
            return false;
    if (request->n_chunks == 0 || request->n_chunks > COUNTER_BATCH_LIMIT)
        return false;
    order->open_steps = request->n_chunks;
    for (size_t i = 0; i < request->n_chunks; i++) {
        Bytes chunk = bytes_of_binary(request->chunks[i]);
        blob_write_entry(order->store, hash_of(chunk), chunk, (Bytes){0}, order_end_step, order);
    }
    return true;
}

static size_t next_offer_count(const Order *order)
{
    return MIN(hash_count(order) - order->reply.lacking.len, PAGE_KEYS);
}

static void offer_chunks(Order *order);

static void offered(void *context, const Outcome *outcome)
{
    Order *order = context;
    ProtobufCBinaryData *lacking = &order->reply.lacking;
    if (outcome->status != STORE_OK) {
        order_refuse(order, outcome->status, outcome->reason);
        return;
    }
    for (size_t i = 0, count = next_offer_count(order); i < count; i++)
        lacking->data[lacking->len++] = outcome_has_fate(outcome, i, FATE_LACKING);
    if (lacking->len < hash_count(order)) {
        offer_chunks(order);
    } else if (lacking->len == 1 || memchr(lacking->data, true, lacking->len)) {
        order_finish(order);
    } else {
        order->open_steps = 1;
        blob_write_entry(order->store, chunks_name(hashes_of(order), hash_count(order)), (Bytes){0},
                         bytes_of_binary(order->request->hashes), order_end_step, order);
    }
}

static void offer_chunks(Order *order)
{
    size_t count = next_offer_count(order);
    ProtobufCBinaryData *stems =
        make_stems(order, hashes_of(order) + order->reply.lacking.len, count);
    call_majority(order->store, &REQUEST(OFFER, .n_keys = count, .keys = stems), offered, order);
}

// Getting

static void add_chunk(Order *order, Bytes chunk)
{
    CounterReply *reply = &order->reply;
    if (!reply->chunks)
        reply->chunks = arena_allocate(&order->arena, hash_count(order) * sizeof *reply->chunks);
    reply->chunks[reply->n_chunks++] = binary_of_bytes(chunk);
}

static void first_read(void *context, const StoreReply *reply)
{
    Order *order = context;
    order_note(order, reply->status, reply->reason);
    if (reply->status == STORE_OK && reply->records[0].blob_count > 0)
        order->reply.hashes = binary_of_bytes(record_reach(&reply->records[0]));
    else if (reply->status == STORE_OK)
        add_chunk(order, reply->records[0].value);
    order_finish(order);
}

static void fetched(void *context, const Outcome *outcome)
{
    Order *order = context;
    if (outcome->status == STORE_CLOSED) {
        order_refuse(order, outcome->status, outcome->reason);
        return;
    }
    const Reply *reply = outcome->count ? outcome->answers[0].reply : NULL;
    for (size_t i = 0; reply && i < reply->n_entries && i < hash_count(order); i++) {
        if (!blob_entry_is_chunk(reply->entries[i], hashes_of(order)[i]))
            break;
        add_chunk(order, bytes_of_binary(reply->entries[i]->value));
    }
    if (order->reply.n_chunks > 0)
        order_finish(order);
    else
        blob_read_entry(order->store, hashes_of(order)[0], first_read, order);
}

// A chunk vouches for itself, so one member's copy will do. A majority is asked if that fails.
static void get_chunks(Order *order)
{
    size_t count = MIN(hash_count(order), PAGE_KEYS);
    Audience audience = audience_of_one(calls_nearest(order->store), PATIENCE_MS);
    call_nodes(order->store, &audience,
               &REQUEST(FETCH, .n_keys = count, .keys = make_stems(order, hashes_of(order), count)),
               fetched, order);
}

bool counter_serve_blobs(Order *order)
{
    if (order->request->verb == FLEX__COUNTER__VERB__PUT_CHUNKS)
        return put_chunks(order);
    if (order->request->hashes.len % HASH_BYTES != 0 || hash_count(order) == 0 ||
        hash_count(order) > STORE_REACH_LIMIT)
        return false;
    switch (order->request->verb) {
    case FLEX__COUNTER__VERB__JOIN:
        order->reply.lacking.data = arena_allocate(&order->arena, hash_count(order));
        offer_chunks(order);
        return true;
    case FLEX__COUNTER__VERB__GET_CHUNKS:
        if (*calls_nearest(order->store))
            get_chunks(order);
        else
            blob_read_entry(order->store, hashes_of(order)[0], first_read, order);
        return true;
    case FLEX__COUNTER__VERB__OPEN_BLOB:
        blob_read_entry(order->store, hashes_of(order)[0], first_read, order);
        return true;
    default:
        return false;
    }
}
