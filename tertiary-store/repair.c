#include "tertiary-store/repair.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/calls.h"
#include "tertiary-store/replica.h"

enum { IDLE_PULL_MS = 1000, EAGER_PULL_MS = 200, WANTS_INTERVAL_MS = 1000 };

typedef enum { SOURCE_RESTING, SOURCE_PULLING, SOURCE_LACKING, SOURCE_FETCHING } SourcePhase;

// Another member, as a place to copy from.
typedef struct {
    struct Repair *repair;
    Bookmark *bookmark;
    SourcePhase phase;
    uint64_t due_ms;

    // The page of its log in hand.
    KeyList keys;
    size_t fetched_count;
    uint64_t page_end;
    bool has_more;
    uint64_t page_serial; // This node's view serial, if it was counting under that very view.

    bool is_counting; // As it last said.
    bool has_been_counting;
    uint64_t settled_epoch;
    uint64_t copied_serial; // The view under which its log was last read to the end.
} Source;

typedef struct Repair {
    Store *store;
    Source sources[STORE_MEMBER_LIMIT];
    size_t count;
    uint64_t epoch; // The sources are those of this epoch and generation.
    uint64_t generation;
    uint64_t seen_view_serial;

    bool is_thorough;
    uint64_t new_incarnation; // The one under which this disk means to count.

    KeyList wants;
    Buffer wants_from;
    size_t wants_turn;
    bool is_fetching_wants;
    uint64_t wants_due_ms;
} Repair;

Repair *repair_new(Store *store)
{
    Repair *self = memory_new(1, sizeof *self);
    self->store = store;
    return self;
}

void repair_destroy(Repair *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->count; i++)
        key_list_clear(&self->sources[i].keys);
    key_list_clear(&self->wants);
    buffer_release(&self->wants_from);
    free(self);
}

static bool is_preparing(const Store *store)
{
    return replica_state(store->replica) == REPLICA_SPARE &&
           store->now_ms < store->replica->prepare_until_ms;
}

static bool is_active(const Store *store)
{
    ReplicaState state = replica_state(store->replica);
    return state == REPLICA_COUNTING || state == REPLICA_COPYING || is_preparing(store);
}

static bool must_catch_up(const Store *store)
{
    if (replica_state(store->replica) != REPLICA_COUNTING)
        return is_active(store);
    const StoreMember *leaver = view_leaver(&store->view);
    return leaver && strcmp(leaver->name.text, store->name.text) != 0 &&
           store->replica->settled_epoch < store->view.epoch;
}

// Sources

static void rest(Source *source, uint64_t delay_ms)
{
    key_list_clear(&source->keys);
    source->phase = SOURCE_RESTING;
    source->due_ms = source->repair->store->now_ms + delay_ms;
}

static void rest_until_next_pull(Source *source)
{
    const Store *store = source->repair->store;
    rest(source, must_catch_up(store) || view_leaver(&store->view) ? EAGER_PULL_MS : IDLE_PULL_MS);
}

static void interrupt(Source *source)
{
    calls_cancel(source->repair->store, source);
    rest(source, 0);
    source->copied_serial = 0;
}

static void choose_sources(Repair *self)
{
    const View *view = &self->store->view;
    Replica *replica = self->store->replica;
    for (size_t i = 0; i < self->count; i++)
        interrupt(&self->sources[i]);

    Bookmark kept[STORE_MEMBER_LIMIT];
    self->count = 0;
    for (size_t i = 0; i < view->count; i++) {
        const NodeName *name = &view->members[i].name;
        if (strcmp(name->text, self->store->name.text) == 0)
            continue;
        kept[self->count] = (Bookmark){.node = *name};
        for (size_t j = 0; j < replica->bookmark_count; j++)
            if (strcmp(replica->bookmarks[j].node.text, name->text) == 0)
                kept[self->count] = replica->bookmarks[j];
        self->sources[self->count] =
            (Source){.repair = self, .bookmark = &replica->bookmarks[self->count]};
        self->count++;
    }
    memcpy(replica->bookmarks, kept, self->count * sizeof(Bookmark));
    replica->bookmark_count = self->count;

    if (self->generation != replica->generation)
        self->is_thorough = false;
    self->epoch = view->epoch;
    self->generation = replica->generation;
}

static void become_thorough(Repair *self)
{
    self->is_thorough = true;
    for (size_t i = 0; i < self->count; i++) {
        interrupt(&self->sources[i]);
        self->sources[i].bookmark->position = 0;
    }
}

// Copying

static void finish_page(Source *source)
{
    if (source->bookmark->position != source->page_end) {
        source->bookmark->position = source->page_end;
        source->repair->store->replica->is_unsaved = true;
    }
    if (source->has_more) {
        rest(source, 0);
        return;
    }
    source->copied_serial = source->page_serial;
    rest_until_next_pull(source);
}

// Gives false if the entries may not all have been kept.
static bool keep_entries(Replica *replica, const Reply *reply)
{
    if (!replica_begin(replica))
        return false;
    bool has_room = reply->n_entries == 0 || replica_has_room(replica);
    bool are_kept = true;
    for (size_t i = 0; i < reply->n_entries; i++) {
        const Entry *entry = reply->entries[i];
        if (!entry->is_damaged)
            are_kept &= ledger_add(&replica->ledger, entry, has_room) != FATE_LACKING;
        else if (ledger_lacks(&replica->ledger, entry_key(entry)))
            ledger_want(&replica->ledger, entry_key(entry));
    }
    return replica_end(replica) && are_kept;
}

static void fetched(void *context, const Outcome *outcome)
{
    Source *source = context;
    if (outcome->status == STORE_CLOSED)
        return;
    const Reply *reply = outcome->count ? outcome->answers[0].reply : NULL;
    if (!reply || reply->disk_id != source->bookmark->disk_id ||
        !keep_entries(source->repair->store->replica, reply)) {
        rest(source, IDLE_PULL_MS);
        return;
    }
    // An entry that has gone since was deleted, and the deletion is further on in the log.
    if (memchr(reply->fates.data, FATE_LACKING, reply->fates.len))
        source->has_more = true;
    source->fetched_count += reply->fates.len;
    source->phase = SOURCE_LACKING;
}

// Moves past the keys that are no longer lacking; another source may have supplied them.
static bool skip_held_keys(Source *source, bool looks_at_all)
{
    Replica *replica = source->repair->store->replica;
    KeyList *keys = &source->keys;
    if (!replica_begin(replica))
        return false;
    size_t kept = 0;
    for (size_t i = source->fetched_count; i < keys->count; i++)
        if ((kept > 0 && !looks_at_all) ||
            ledger_lacks(&replica->ledger, bytes_of_binary(keys->items[i])))
            keys->items[kept++] = keys->items[i];
    keys->count = kept;
    source->fetched_count = 0;
    return replica_end(replica);
}

static void fetch(Source *source)
{
    Store *store = source->repair->store;
    if (!skip_held_keys(source, false) ||
        (source->keys.count > 0 && !replica_has_room(store->replica))) {
        rest(source, IDLE_PULL_MS);
    } else if (source->keys.count == 0) {
        finish_page(source);
    } else {
        source->phase = SOURCE_FETCHING;
        Audience audience = audience_of_one(source->bookmark->node.text, PATIENCE_MS);
        call_nodes(store, &audience,
                   &REQUEST(FETCH, .n_keys = source->keys.count, .keys = source->keys.items),
                   fetched, source);
    }
}

static void take_page(Source *source, const Answer *answer)
{
    Store *store = source->repair->store;
    const Reply *reply = answer->reply;
    if (source->bookmark->disk_id != reply->disk_id) {
        source->bookmark->disk_id = reply->disk_id;
        source->bookmark->position = 0;
    }
    source->has_been_counting |= source->is_counting;
    source->settled_epoch = reply->settled_epoch;
    source->page_end = reply->position;
    source->has_more = reply->has_more;
    bool is_current = source->is_counting && view_equal(answer->view, &store->view);
    source->page_serial = is_current ? store->view_serial : 0;
    source->fetched_count = 0;
    for (size_t i = 0; i < reply->n_keys; i++)
        key_list_add(&source->keys, bytes_of_binary(reply->keys[i]));
}

static void pulled(void *context, const Outcome *outcome)
{
    Source *source = context;
    if (outcome->status == STORE_CLOSED)
        return;
    source->is_counting = outcome->count && outcome->answers[0].reply->state == REPLICA_COUNTING;
    if (outcome->count)
        take_page(source, &outcome->answers[0]);
    if (!outcome->count || !skip_held_keys(source, true))
        rest_until_next_pull(source);
    else if (source->keys.count == 0)
        finish_page(source);
    else
        source->phase = SOURCE_LACKING;
}

static void pull(Source *source)
{
    Cursor cursor = FLEX__STORE__CURSOR__INIT;
    cursor.disk_id = source->bookmark->disk_id;
    cursor.position = source->bookmark->position;
    source->phase = SOURCE_PULLING;
    Audience audience = audience_of_one(source->bookmark->node.text, PATIENCE_MS);
    call_nodes(source->repair->store, &audience,
               &REQUEST(PULL, .n_cursors = 1, .cursors = (Cursor *[]){&cursor},
                        .with_blobs = source->repair->is_thorough),
               pulled, source);
}

// One fetch runs at a time, since the sources mostly hold the same entries.
static bool is_fetching(const Repair *self)
{
    for (size_t i = 0; i < self->count; i++)
        if (self->sources[i].phase == SOURCE_FETCHING)
            return true;
    return false;
}

// Wants

static void move_past_want(Repair *self, size_t index)
{
    buffer_truncate(&self->wants_from, 0);
    buffer_append(&self->wants_from, self->wants.items[index].data, self->wants.items[index].len);
    buffer_append_byte(&self->wants_from, '\0');
}

// Each pass over the wants asks the next source.
static void end_pass(Repair *self)
{
    buffer_truncate(&self->wants_from, 0);
    self->wants_turn++;
    self->wants_due_ms = self->store->now_ms + WANTS_INTERVAL_MS;
}

static void wants_fetched(void *context, const Outcome *outcome)
{
    Repair *self = context;
    self->is_fetching_wants = false;
    if (outcome->status == STORE_OK &&
        keep_entries(self->store->replica, outcome->answers[0].reply))
        move_past_want(self, outcome->answers[0].reply->fates.len - 1);
    else
        end_pass(self);
}

static void fetch_wants(Repair *self)
{
    Replica *replica = self->store->replica;
    key_list_clear(&self->wants);
    if (!replica_begin(replica))
        return;
    ledger_list_wants(&replica->ledger, buffer_bytes(&self->wants_from), &self->wants);
    if (!replica_end(replica) || self->wants.count == 0 || !replica_has_room(replica)) {
        end_pass(self);
        return;
    }
    self->is_fetching_wants = true;
    const Source *source = &self->sources[self->wants_turn % self->count];
    Audience audience = audience_of_one(source->bookmark->node.text, PATIENCE_MS);
    call_nodes(self->store, &audience,
               &REQUEST(FETCH, .n_keys = self->wants.count, .keys = self->wants.items),
               wants_fetched, self);
}

static uint64_t wants_wake_ms(const Repair *self)
{
    bool is_due = self->store->replica->ledger.may_have_wants && self->count > 0 &&
                  !self->is_fetching_wants && !self->is_thorough;
    return is_due ? self->wants_due_ms : UINT64_MAX;
}

// Catching up

// The incarnation must exceed any under which a lost disk counted. Each of those was made known to
// a cover of the others, and two covers always share a member.
static bool announce_incarnation(Repair *self)
{
    Store *store = self->store;
    uint64_t known = view_find(&store->view, store->name.text)->incarnation;
    if (self->new_incarnation == known)
        return true;
    size_t witnesses = 0;
    for (size_t i = 0; i < self->count; i++)
        witnesses += self->sources[i].has_been_counting;
    if (witnesses >= view_cover(&store->view)) {
        View view = store->view;
        self->new_incarnation = known + 1;
        view_set_incarnation(&view, store->name.text, self->new_incarnation);
        core_set_view(store, &view);
    }
    return false;
}

static size_t count_copied(const Repair *self)
{
    size_t count = replica_state(self->store->replica) == REPLICA_COUNTING;
    for (size_t i = 0; i < self->count; i++)
        count += self->sources[i].copied_serial == self->store->view_serial;
    return count;
}

static void catch_up(Repair *self)
{
    Store *store = self->store;
    Replica *replica = store->replica;
    bool is_joining = replica_state(replica) == REPLICA_COPYING;
    if (!self->is_thorough)
        become_thorough(self);
    if ((is_joining && !announce_incarnation(self)) ||
        count_copied(self) < view_cover(&store->view))
        return;
    if (is_joining)
        replica_set_incarnation(replica, self->new_incarnation);
    replica->is_unsaved |= replica->settled_epoch != store->view.epoch;
    replica->settled_epoch = store->view.epoch;
}

// Any member may end a leaving, since there is only one way for it to end.
static void let_leaver_go(Repair *self)
{
    Store *store = self->store;
    const StoreMember *leaver = view_leaver(&store->view);
    if (!leaver || replica_state(store->replica) != REPLICA_COUNTING)
        return;
    size_t settled = strcmp(leaver->name.text, store->name.text) != 0 &&
                     store->replica->settled_epoch == store->view.epoch;
    for (const Source *source = self->sources; source < self->sources + self->count; source++)
        settled += source->is_counting && source->settled_epoch == store->view.epoch &&
                   strcmp(source->bookmark->node.text, leaver->name.text) != 0;
    if (settled >= view_majority(&store->view)) {
        View next = view_without(&store->view, leaver->name.text);
        core_set_view(store, &next);
    }
}

static void follow_view(Repair *self)
{
    Store *store = self->store;
    if (self->epoch != store->view.epoch || self->generation != store->replica->generation)
        choose_sources(self);
    if (self->seen_view_serial != store->view_serial)
        for (size_t i = 0; i < self->count; i++)
            self->sources[i].due_ms = 0;
    self->seen_view_serial = store->view_serial;
}

void repair_advance(Repair *self)
{
    Store *store = self->store;
    if (!is_active(store))
        return;
    follow_view(self);
    if (must_catch_up(store))
        catch_up(self);
    self->is_thorough = must_catch_up(store);
    let_leaver_go(self);
    follow_view(self);

    for (Source *source = self->sources; source < self->sources + self->count; source++) {
        if (source->phase == SOURCE_LACKING && !is_fetching(self))
            fetch(source);
        if (source->phase == SOURCE_RESTING && store->now_ms >= source->due_ms)
            pull(source);
    }
    if (store->now_ms >= wants_wake_ms(self))
        fetch_wants(self);
}

uint64_t repair_wake_ms(const Repair *self)
{
    const Store *store = self->store;
    if (!is_active(store))
        return UINT64_MAX;
    if (self->seen_view_serial != store->view_serial ||
        self->generation != store->replica->generation)
        return 0;
    uint64_t wake_ms = wants_wake_ms(self);
    for (const Source *source = self->sources; source < self->sources + self->count; source++) {
        if (source->phase == SOURCE_RESTING)
            wake_ms = earlier_ms(wake_ms, source->due_ms);
        else if (source->phase == SOURCE_LACKING && !is_fetching(self))
            return 0;
    }
    return wake_ms;
}

void repair_explain(const Repair *self, Buffer *out)
{
    size_t counting = 0;
    for (size_t i = 0; i < self->count; i++)
        counting += self->sources[i].is_counting;
    size_t needed = view_cover(&self->store->view);
    buffer_format(out, "it must copy from %zu other%s, and reaches %zu", needed,
                  needed == 1 ? " that counts" : "s that count", counting);
}
