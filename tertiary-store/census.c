#include "tertiary-store/census.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/ledger.h"
#include "tertiary-store/page.h"
#include "tertiary-store/reach.h"
#include "tertiary-store/tally.h"
#include "tertiary-store/writes.h"

// Blobs come last: one is stored before the record that reaches it, so if the walk saw the record,
// it will see the blob. The first range takes in the replica's own tables, which puts RocksDB's
// checksums to work on those too.
static const char *const RANGES[][2] = {{"c", "\xff"}, {"b", "c"}};

typedef struct {
    NodeName name;
    uint64_t disk_id;
    bool is_in; // It has answered everything so far.
    uint64_t lacking_count;
    KeyList wants;
} Witness;

typedef struct {
    UpkeepTask *task;
    bool collects;
    uint64_t grace_ms;
    uint64_t started_ms;
    uint64_t epoch;
    Witness witnesses[STORE_MEMBER_LIMIT];
    size_t count;

    size_t range;
    Reach reach;
    Tally found;

    size_t next_blob;
    size_t sweeping[PAGE_KEYS]; // Places among the blobs.
    size_t sweeping_count;
    Tally removed;
    Tally spared;
} Census;

static Store *store_of(const Census *self)
{
    return self->task->store;
}

static void finish(Census *self)
{
    self->task->is_finished = true;
    for (size_t i = 0; i < self->count; i++)
        key_list_clear(&self->witnesses[i].wants);
    reach_release(&self->reach);
    free(self);
}

// The reason may be NULL if it has been given.
static void give_up(Census *self, const char *reason)
{
    if (reason)
        upkeep_complain(self->task, "%s", reason);
    if (self->collects)
        upkeep_complain(self->task, "gc has stopped: it needs every store node up and sound");
    upkeep_say(self->task, "%s", "");
    finish(self);
}

static Witness *find_witness(Census *self, const char *node)
{
    Witness *witness = self->witnesses;
    while (strcmp(witness->name.text, node) != 0)
        witness++;
    return witness;
}

static Audience audience_of(const Census *self)
{
    Audience audience = {.patience_ms = UPKEEP_PATIENCE_MS};
    for (size_t i = 0; i < self->count; i++)
        if (self->witnesses[i].is_in)
            audience.names[audience.count++] = self->witnesses[i].name;
    return audience;
}

// Leaves out those who did not answer. Gives false, having ended the census, if it cannot go on.
static bool take_attendance(Census *self, const Outcome *outcome)
{
    if (outcome->status != STORE_OK)
        upkeep_complain(self->task, "%s", outcome->reason);
    for (size_t i = 0; i < self->count; i++)
        self->witnesses[i].is_in = false;
    for (size_t i = 0; i < outcome->count; i++)
        find_witness(self, outcome->answers[i].node)->is_in = true;
    if (outcome->status == STORE_CLOSED || outcome->count == 0 ||
        (self->collects && self->task->status != STATUS_DONE))
        give_up(self, NULL);
    else if (self->collects && store_of(self)->view.epoch != self->epoch)
        give_up(self, "the store's members changed meanwhile");
    else
        return true;
    return false;
}

// Mending

// A want that goes astray is made again by the next census.
static void ignore(void *context, const Outcome *outcome)
{
    (void)context;
    (void)outcome;
}

static void send_wants(Census *self, Witness *witness)
{
    if (witness->wants.count == 0)
        return;
    Audience audience = audience_of_one(witness->name.text, UPKEEP_PATIENCE_MS);
    call_nodes(store_of(self), &audience,
               &REQUEST(WANT, .n_keys = witness->wants.count, .keys = witness->wants.items), ignore,
               NULL);
    key_list_clear(&witness->wants);
}

static void mend(Census *self, Bytes key, unsigned holders)
{
    for (size_t i = 0; i < self->count && holders; i++) {
        Witness *witness = &self->witnesses[i];
        if (!witness->is_in || holders & 1U << i)
            continue;
        witness->lacking_count++;
        key_list_add(&witness->wants, key);
        if (witness->wants.count == PAGE_KEYS)
            send_wants(self, witness);
    }
}

static void report(Census *self)
{
    Buffer key = {0};
    for (size_t i = 0; i < self->reach.blob_count; i++) {
        const BlobNote *blob = &self->reach.blobs[i];
        tally_blob(&self->found, blob->size);
        buffer_truncate(&key, 0);
        stem_append_blob(&key, blob->hash);
        if (blob->is_reached)
            mend(self, buffer_bytes(&key), blob->holders);
    }
    buffer_release(&key);
    for (size_t i = 0; i < self->reach.missing.count; i++)
        upkeep_complain(self->task, "blob %s is in use, but no node that was checked has it",
                        hash_text(self->reach.missing.items[i]).text);

    Buffer *text = &self->task->text;
    upkeep_say(self->task, "Checked ");
    tally_describe(&self->found, text);
    Audience audience = audience_of(self);
    for (size_t i = 0; i < audience.count; i++)
        buffer_format(text, "%s%s", i ? ", " : " on ", audience.names[i].text);
    buffer_append_string(text, self->task->status == STATUS_DONE ? ": all sound." : ".");
    for (Witness *witness = self->witnesses; witness < self->witnesses + self->count; witness++) {
        send_wants(self, witness);
        if (witness->is_in && witness->lacking_count > 0)
            buffer_format(text, "\n%s lacks %" PRIu64 " of them, and is fetching those now.",
                          witness->name.text, witness->lacking_count);
    }
    finish(self);
}

// Sweeping

static void reclaimed(void *context, const Outcome *outcome)
{
    Census *self = context;
    if (!take_attendance(self, outcome))
        return;
    Buffer *text = &self->task->text;
    upkeep_say(self->task, "Removed ");
    tally_describe_blobs(&self->removed, text);
    buffer_append_string(text, ". Kept ");
    tally_describe_blobs(&self->found, text);
    buffer_append_string(text, " in use, and ");
    tally_describe_blobs(&self->spared, text);
    buffer_append_string(text, " within the grace period.");
    finish(self);
}

static void sweep(Census *self);

static void swept(void *context, const Outcome *outcome)
{
    Census *self = context;
    if (!take_attendance(self, outcome))
        return;
    for (size_t i = 0; i < self->sweeping_count; i++) {
        const BlobNote *blob = &self->reach.blobs[self->sweeping[i]];
        bool is_spared = outcome_has_fate(outcome, i, FATE_HELD);
        tally_blob(is_spared ? &self->spared : &self->removed, blob->size);
    }
    sweep(self);
}

// A blob used since the walk began may be reached by a record that the walk missed, so the grace
// period is counted back from then.
static void sweep(Census *self)
{
    enum { BLOBS_AT_ONCE = 64 };
    KeyList keys = {0};
    Buffer stem = {0};
    for (; self->next_blob < self->reach.blob_count && keys.count < BLOBS_AT_ONCE;
         self->next_blob++) {
        const BlobNote *blob = &self->reach.blobs[self->next_blob];
        if (blob->is_reached) {
            tally_blob(&self->found, blob->size);
            continue;
        }
        self->sweeping[keys.count] = self->next_blob;
        buffer_truncate(&stem, 0);
        stem_append_blob(&stem, blob->hash);
        key_list_add(&keys, buffer_bytes(&stem));
    }
    self->sweeping_count = keys.count;
    Audience audience = audience_of(self);
    uint64_t spare_ms = self->grace_ms + (store_of(self)->now_ms - self->started_ms);
    call_nodes(store_of(self), &audience,
               &REQUEST(SWEEP, .n_keys = keys.count, .keys = keys.items, .spare_ms = spare_ms),
               keys.count > 0 ? swept : reclaimed, self);
    key_list_clear(&keys);
    buffer_release(&stem);
}

// Walking

// Turns a bit for each answer into a bit for each witness.
static unsigned witnesses_among(Census *self, const Outcome *outcome, unsigned answers)
{
    unsigned witnesses = 0;
    for (size_t i = 0; i < outcome->count; i++)
        if (answers & 1U << i)
            witnesses |= 1U << (find_witness(self, outcome->answers[i].node) - self->witnesses);
    return witnesses;
}

static void report_damage(Census *self, const Outcome *outcome, const PageItem *item)
{
    Buffer name = {0};
    key_describe(&name, entry_key(item->entry));
    for (size_t i = 0; i < outcome->count; i++)
        if (item->damaged & 1U << i)
            upkeep_complain(self->task, "%s has a damaged copy of %s, %s", outcome->answers[i].node,
                            name.data,
                            item->holders ? "and is replacing it; verify again"
                                          : "and no node that was checked has a sound one");
    buffer_release(&name);
}

static void count_item(Census *self, const Outcome *outcome, const PageItem *item)
{
    if (item->damaged)
        report_damage(self, outcome, item);
    unsigned holders = witnesses_among(self, outcome, item->holders);
    if (item->entry->key.data[0] == SPACE_BLOBS) {
        reach_note_blob(&self->reach, item->entry, holders);
        return;
    }
    reach_note_record(&self->reach, item->entry);
    tally_entry(&self->found, item->entry);
    if (!self->collects)
        mend(self, entry_key(item->entry), holders);
}

static CallDone walked;

static void walk(Census *self, Bytes from)
{
    Cursor cursors[STORE_MEMBER_LIMIT];
    Cursor *pointers[STORE_MEMBER_LIMIT];
    for (size_t i = 0; i < self->count; i++) {
        flex__store__cursor__init(pointers[i] = &cursors[i]);
        cursors[i].disk_id = self->witnesses[i].disk_id;
        cursors[i].position = UINT64_MAX;
    }
    Audience audience = audience_of(self);
    call_nodes(store_of(self), &audience,
               &REQUEST(SCAN, .from = binary_of_bytes(from),
                        .to = binary_of_string(RANGES[self->range][1]), .heads_only = true,
                        .n_cursors = self->count, .cursors = pointers),
               walked, self);
}

static void walked(void *context, const Outcome *outcome)
{
    Census *self = context;
    if (!take_attendance(self, outcome))
        return;
    Page page = page_merge(outcome, 0);
    for (size_t i = 0; i < page.count; i++)
        count_item(self, outcome, &page.items[i]);
    upkeep_say(self->task, "checked %" PRIu64 " records and %zu blobs", self->found.record_count,
               self->reach.blob_count);
    if (reach_bytes(&self->reach) > REACH_LIMIT_BYTES) {
        give_up(self, "the store has more blobs than can be traced in 1 GiB of memory");
    } else if (page.next.length > 0) {
        walk(self, page.next);
    } else if (++self->range < COUNT_OF(RANGES)) {
        walk(self, bytes_of_string(RANGES[self->range][0]));
    } else if (self->collects && self->task->status != STATUS_DONE) {
        give_up(self, NULL);
    } else {
        reach_trace(&self->reach);
        (self->collects ? sweep : report)(self);
    }
    page_release(&page);
}

static void members_probed(void *context, const Outcome *outcome)
{
    Census *self = context;
    Answer counting[STORE_MEMBER_LIMIT];
    Outcome present = {outcome->status, outcome->reason, counting, 0};
    for (const Answer *answer = outcome->answers; answer < outcome->answers + outcome->count;
         answer++) {
        find_witness(self, answer->node)->disk_id = answer->reply->disk_id;
        if (answer->reply->state == REPLICA_COUNTING)
            counting[present.count++] = *answer;
        else
            upkeep_complain(self->task, "%s has not finished copying the store", answer->node);
    }
    if (take_attendance(self, &present))
        walk(self, bytes_of_string(RANGES[0][0]));
}

// With no majority, the members that are up can still be checked.
static void view_read(void *context, const Outcome *outcome)
{
    Census *self = context;
    Audience members = upkeep_members(store_of(self));
    if (outcome->status == STORE_CLOSED || members.count == 0 ||
        (self->collects && outcome->status != STORE_OK)) {
        give_up(self, outcome->reason);
        return;
    }
    self->epoch = store_of(self)->view.epoch;
    for (; self->count < members.count; self->count++)
        self->witnesses[self->count].name = members.names[self->count];
    call_nodes(store_of(self), &members, &REQUEST(PROBE, ), members_probed, self);
}

static Census *start(UpkeepTask *task)
{
    Census *self = memory_new(1, sizeof *self);
    self->task = task;
    self->started_ms = task->store->now_ms;
    call_majority(task->store, &REQUEST(PROBE, ), view_read, self);
    return self;
}

void census_verify(UpkeepTask *task)
{
    start(task);
}

void census_collect(UpkeepTask *task, uint64_t grace_ms)
{
    Census *self = start(task);
    self->collects = true;
    self->grace_ms = earlier_ms(grace_ms, INT64_MAX);
}
