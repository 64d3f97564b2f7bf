#include "tertiary-store/asking.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/blobs.h"
#include "tertiary-store/claims.h"
#include "tertiary-store/reads.h"
#include "tertiary-store/writes.h"

enum {
    OPEN_REQUEST_LIMIT = 65536,
    OPEN_RECORD_LIMIT_BYTES = 64 * 1024 * 1024,
    OPEN_BLOB_LIMIT = 256,
    REFUSAL_DELAY_MS = 10, // So that a caller who tries again at once does not spin.
};

static const char BAD_KEY[] = "a key must have 1 to 1,024 bytes, and no control characters";

typedef struct {
    Store *store;
    Admission cost;
    StoreStatus refusal;
    const char *reason;
    StoreCallback *done;
    void *context;
} Ticket;

static void redeem(void *context, const StoreReply *reply)
{
    Ticket ticket = *(Ticket *)context;
    free(context);
    Admission *open = ticket.store->admission;
    open->request_count -= ticket.cost.request_count;
    open->record_bytes -= ticket.cost.record_bytes;
    open->blob_count -= ticket.cost.blob_count;
    open->blob_bytes -= ticket.cost.blob_bytes;
    if (ticket.done)
        ticket.done(ticket.context, reply);
}

static void refused(void *context, const Outcome *outcome)
{
    const Ticket *ticket = context;
    if (outcome->status == STORE_OK)
        core_answer(redeem, context, ticket->refusal, ticket->reason);
    else
        core_answer(redeem, context, outcome->status, outcome->reason);
}

// Gives NULL, having arranged a refusal, if there is a `mistake` or too much is open.
static Ticket *admit(Store *store, const char *mistake, Admission cost, StoreCallback *done,
                     void *context)
{
    Ticket *ticket = memory_new(1, sizeof *ticket);
    *ticket = (Ticket){.store = store, .done = done, .context = context};
    cost.request_count = 1;
    const Admission *open = store->admission;
    Admission total = *open;
    total.request_count++;
    total.record_bytes += cost.record_bytes;
    total.blob_count += cost.blob_count;
    total.blob_bytes += cost.blob_bytes;
    if (mistake || total.request_count > OPEN_REQUEST_LIMIT ||
        total.record_bytes > OPEN_RECORD_LIMIT_BYTES || total.blob_count > OPEN_BLOB_LIMIT ||
        total.blob_bytes > STORE_BLOB_LIMIT_BYTES) {
        ticket->refusal = mistake ? STORE_INVALID : STORE_BUSY;
        ticket->reason = mistake ? mistake : BUSY_REASON;
        call_later(store, REFUSAL_DELAY_MS, refused, ticket);
        return NULL;
    }
    ticket->cost = cost;
    *store->admission = total;
    return ticket;
}

static const char *key_mistake(const char *key)
{
    return path_is_valid(bytes_of_string(key)) ? NULL : BAD_KEY;
}

static Ticket *admit_key(Store *store, const char *key, StoreCallback *done, void *context)
{
    return admit(store, key_mistake(key), (Admission){.record_bytes = strlen(key)}, done, context);
}

static Ticket *admit_record(Store *store, const StoreRecord *record, StoreCallback *done,
                            void *context)
{
    const char *mistake = key_mistake(record->key);
    if (record->value.length > STORE_VALUE_LIMIT_BYTES)
        mistake = "a record may hold at most 1.25 MiB";
    if (record->blob_count > STORE_REACH_LIMIT)
        mistake = "a record may reach at most 4,096 blobs";
    size_t bytes = strlen(record->key) + record->value.length + record_reach(record).length;
    return admit(store, mistake, (Admission){.record_bytes = bytes}, done, context);
}

static void write_record(Store *store, Space space, const StoreRecord *record, Ticket *ticket)
{
    Arena arena = {0};
    Entry entry = entry_make(&arena, space, bytes_of_string(record->key), record->value,
                             record_reach(record));
    write_entry(store, &entry, redeem, ticket);
    arena_release(&arena);
}

void store_put(Store *self, const StoreRecord *record, StoreCallback *done, void *context)
{
    Ticket *ticket = admit_record(self, record, done, context);
    if (ticket)
        write_record(self, SPACE_RECORDS, record, ticket);
}

void store_claim(Store *self, const StoreRecord *record, StoreCallback *done, void *context)
{
    Ticket *ticket = admit_record(self, record, done, context);
    if (ticket)
        claim_record(self, record, redeem, ticket);
}

void store_get(Store *self, const char *key, StoreCallback *done, void *context)
{
    Ticket *ticket = admit_key(self, key, done, context);
    if (ticket)
        read_path(self, SPACE_RECORDS, bytes_of_string(key), redeem, ticket);
}

void store_list(Store *self, const StoreListing *listing, StoreCallback *done, void *context)
{
    Listing wanted = {.space = SPACE_RECORDS,
                      .prefix = bytes_of_string(listing->prefix),
                      .after = bytes_of_string(listing->after ? listing->after : ""),
                      .limit = listing->limit,
                      .heads_only = listing->keys_only};
    bool is_valid = (wanted.prefix.length == 0 || path_is_valid(wanted.prefix)) &&
                    (wanted.after.length == 0 || path_is_valid(wanted.after));
    Ticket *ticket = admit(self, is_valid ? NULL : BAD_KEY, (Admission){0}, done, context);
    if (ticket)
        read_listing(self, &wanted, redeem, ticket);
}

void store_delete(Store *self, const char *path, StoreCallback *done, void *context)
{
    // Taken as written, "jobs/17/" would delete none of "jobs/17/about".
    size_t length = strlen(path);
    char *trimmed = memory_copy(path, length > 0 && path[length - 1] == '/' ? length - 1 : length);
    Ticket *ticket = admit_key(self, trimmed, done, context);
    if (ticket)
        write_record(self, SPACE_DELETIONS, &(StoreRecord){.key = trimmed}, ticket);
    free(trimmed);
}

void store_put_blob(Store *self, Bytes contents, StoreCallback *done, void *context)
{
    bool is_too_long = contents.length > STORE_BLOB_LIMIT_BYTES;
    Ticket *ticket =
        admit(self, is_too_long ? "a blob may hold at most 1 GiB" : NULL,
              (Admission){.blob_count = 1, .blob_bytes = contents.length}, done, context);
    if (ticket)
        blob_put(self, contents, redeem, ticket);
}

void store_get_blob(Store *self, Hash hash, StoreCallback *done, void *context)
{
    Ticket *ticket = admit(self, NULL, (Admission){.blob_count = 1}, done, context);
    if (ticket)
        blob_get(self, hash, redeem, ticket);
}
