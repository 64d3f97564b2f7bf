#include "tertiary-store/reads.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/page.h"
#include "tertiary-store/writes.h"

enum { READ_LIMIT_BYTES = 64 * 1024 * 1024 };

typedef struct {
    Store *store;
    Buffer from;
    Buffer to;
    Buffer guard;
    size_t limit;
    bool heads_only;
    bool needs_values; // If only for writing back.
    bool needs_record;
    bool has_more;

    EntryList found;
    size_t settled_count; // Those after are the present page, which may be waiting on a write-back.
    size_t *doubtful;     // Where in `found` each entry being written back is.
    size_t doubtful_count;
    Buffer next;

    StoreCallback *done;
    void *context;
} Read;

static void read_destroy(Read *self)
{
    buffer_release(&self->from);
    buffer_release(&self->to);
    buffer_release(&self->guard);
    buffer_release(&self->next);
    entry_list_release(&self->found);
    free(self->doubtful);
    free(self);
}

static void fail(Read *self, StoreStatus status, const char *reason)
{
    core_answer(self->done, self->context, status, reason);
    read_destroy(self);
}

static void deliver(Read *self)
{
    if (self->needs_record && self->found.count == 0) {
        fail(self, STORE_MISSING, "it is not in the store");
        return;
    }
    StoreRecord *records = memory_new(self->found.count, sizeof *records);
    for (size_t i = 0; i < self->found.count; i++) {
        const Entry *entry = self->found.items[i];
        records[i] = (StoreRecord){.key = key_path(entry_key(entry)).data,
                                   .value = self->heads_only ? bytes_of_string("")
                                                             : bytes_of_binary(entry->value),
                                   .blobs = (const Hash *)entry->reach.data,
                                   .blob_count = entry_reach_count(entry)};
    }
    self->done(
        self->context,
        &(StoreReply){.records = records, .count = self->found.count, .has_more = self->has_more});
    free(records);
    read_destroy(self);
}

static CallDone scanned;

static void scan(Read *self)
{
    call_majority(self->store,
                  &REQUEST(SCAN, .from = binary_of_bytes(buffer_bytes(&self->from)),
                           .to = binary_of_bytes(buffer_bytes(&self->to)),
                           .path = binary_of_bytes(buffer_bytes(&self->guard)),
                           .limit = (uint32_t)self->limit, .heads_only = !self->needs_values),
                  scanned, self);
}

static void end_page(Read *self)
{
    Bytes next = buffer_bytes(&self->next);
    self->settled_count = self->found.count;
    bool has_some = self->found.count > 0;
    Bytes stem = has_some ? key_stem(entry_key(self->found.items[self->found.count - 1])) : next;
    self->has_more |= has_some && next.length > 0;
    if (next.length == 0 || !key_starts_with(next, stem)) {
        deliver(self);
        return;
    }
    if (self->found.bytes > READ_LIMIT_BYTES) {
        fail(self, STORE_INVALID, "one key has more than 64 MiB of different values");
        return;
    }
    if (has_some) {
        self->limit = 0;
        buffer_truncate(&self->to, 0);
        key_append_end(&self->to, stem);
    }
    buffer_truncate(&self->from, 0);
    buffer_append(&self->from, next.data, next.length);
    scan(self);
}

static void written_back(void *context, const Outcome *outcome)
{
    Read *self = context;
    if (outcome->status != STORE_OK) {
        fail(self, outcome->status, outcome->reason);
        return;
    }
    for (size_t i = 0; i < self->doubtful_count; i++) {
        if (!outcome_has_fate(outcome, i, FATE_DELETED))
            continue;
        if (self->guard.length > 0) {
            fail(self, STORE_DELETED, DELETED_REASON);
            return;
        }
        self->found.items[self->doubtful[i]] = NULL;
    }
    size_t kept = self->settled_count;
    for (size_t i = kept; i < self->found.count; i++)
        if (self->found.items[i])
            self->found.items[kept++] = self->found.items[i];
    self->found.count = kept;
    end_page(self);
}

static void take_page(Read *self, const Page *page)
{
    for (size_t i = 0; i < page->count; i++)
        entry_list_add(&self->found, page->items[i].entry);
    buffer_truncate(&self->next, 0);
    buffer_append(&self->next, page->next.data, page->next.length);
    if (self->doubtful_count == 0) {
        end_page(self);
        return;
    }
    Entry **entries = memory_new(self->doubtful_count, sizeof(Entry *));
    for (size_t i = 0; i < self->doubtful_count; i++)
        entries[i] = self->found.items[self->doubtful[i]];
    call_majority(self->store,
                  &REQUEST(WRITE, .n_entries = self->doubtful_count, .entries = entries),
                  written_back, self);
    free(entries);
}

static void scanned(void *context, const Outcome *outcome)
{
    Read *self = context;
    if (outcome->status != STORE_OK) {
        fail(self, outcome->status, outcome->reason);
        return;
    }
    for (size_t i = 0; i < outcome->count; i++) {
        if (outcome->answers[i].reply->is_deleted) {
            fail(self, STORE_DELETED, DELETED_REASON);
            return;
        }
    }
    Page page = page_merge(outcome, self->limit);
    self->doubtful = memory_resize(self->doubtful, page.count, sizeof *self->doubtful);
    self->doubtful_count = 0;
    for (size_t i = 0; i < page.count; i++)
        if (page.items[i].holders != page_everyone(outcome))
            self->doubtful[self->doubtful_count++] = self->found.count + i;
    if (self->doubtful_count > 0 && !self->needs_values) {
        self->needs_values = true;
        scan(self);
    } else {
        take_page(self, &page);
    }
    page_release(&page);
}

static Read *read_new(Store *store, StoreCallback *done, void *context)
{
    Read *self = memory_new(1, sizeof *self);
    *self = (Read){.store = store, .needs_values = true, .done = done, .context = context};
    return self;
}

void read_listing(Store *store, const Listing *listing, StoreCallback *done, void *context)
{
    Read *self = read_new(store, done, context);
    self->limit = listing->limit < PAGE_ENTRIES ? listing->limit : 0;
    self->heads_only = listing->heads_only;
    self->needs_values = !listing->heads_only;
    buffer_append(&self->guard, listing->guard.data, listing->guard.length);
    buffer_append_byte(&self->from, (char)listing->space);
    buffer_append(&self->from, listing->prefix.data, listing->prefix.length);
    key_append_end(&self->to, buffer_bytes(&self->from));
    if (listing->after.length > 0 && key_compare(listing->after, listing->prefix) >= 0) {
        Buffer stem = {0};
        stem_append(&stem, listing->space, listing->after);
        buffer_truncate(&self->from, 0);
        key_append_end(&self->from, buffer_bytes(&stem));
        buffer_release(&stem);
    }
    scan(self);
}

void read_path(Store *store, Space space, Bytes path, StoreCallback *done, void *context)
{
    Read *self = read_new(store, done, context);
    self->needs_record = true;
    if (space == SPACE_RECORDS)
        buffer_append(&self->guard, path.data, path.length);
    stem_append(&self->from, space, path);
    key_append_end(&self->to, buffer_bytes(&self->from));
    scan(self);
}
