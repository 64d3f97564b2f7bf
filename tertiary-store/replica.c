#include "tertiary-store/replica.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"

enum {
    HELD_LIMIT_BYTES = 32 * 1024 * 1024,
    SLOW_SYNC_MS = 200,
    BUSY_RETRY_MS = 50,
    REOPEN_INTERVAL_MS = 2000,
    COMPLAINT_INTERVAL_MS = 60000,
};

typedef struct HeldReply {
    STAILQ_ENTRY(HeldReply) link;
    NodeName node;
    Buffer message;
    uint64_t write_count; // It may leave when so many writes are synced.
    uint64_t since_ms;
} HeldReply;

// The state on disk

static Bytes state_key(Replica *self)
{
    return rows_key(&self->ledger.rows, TABLE_STATE, (Bytes){0});
}

static void save_state(Replica *self)
{
    if (!self->is_unsaved && self->saved_view_serial == self->store->view_serial)
        return;
    Cursor cursors[STORE_MEMBER_LIMIT];
    Cursor *pointers[STORE_MEMBER_LIMIT];
    for (size_t i = 0; i < self->bookmark_count; i++) {
        flex__store__cursor__init(pointers[i] = &cursors[i]);
        cursors[i].node = binary_of_string(self->bookmarks[i].node.text);
        cursors[i].disk_id = self->bookmarks[i].disk_id;
        cursors[i].position = self->bookmarks[i].position;
    }
    WireView view;
    Flex__Store__State state = FLEX__STORE__STATE__INIT;
    state.disk_id = self->disk_id;
    state.view = view_to_wire(&self->store->view, &view);
    state.incarnation = self->incarnation;
    state.settled_epoch = self->settled_epoch;
    state.n_cursors = self->bookmark_count;
    state.cursors = pointers;

    Buffer packed = {0};
    packing_append(&packed, &state.base);
    rows_put(&self->ledger.rows, state_key(self), buffer_bytes(&packed));
    buffer_release(&packed);
    if (!self->ledger.rows.trouble) {
        self->is_unsaved = false;
        self->incarnation_count = MIN(self->incarnation_count, self->ledger.rows.write_count);
        self->saved_view_serial = self->store->view_serial;
    }
}

static bool take_state(Replica *self, const Flex__Store__State *state)
{
    View view;
    if (!state || !state->disk_id || state->n_cursors > STORE_MEMBER_LIMIT ||
        !view_from_wire(&view, state->view))
        return false;
    self->disk_id = state->disk_id;
    self->incarnation = state->incarnation;
    self->settled_epoch = state->settled_epoch;
    for (size_t i = 0; i < state->n_cursors; i++) {
        const Cursor *cursor = state->cursors[i];
        Bookmark *bookmark = &self->bookmarks[self->bookmark_count++];
        *bookmark = (Bookmark){.disk_id = cursor->disk_id, .position = cursor->position};
        if (!node_name_read(&bookmark->node, bytes_of_binary(cursor->node)))
            return false;
    }
    if (view.store_id &&
        (view.store_id != self->store->view.store_id || !core_merge_view(self->store, &view)))
        core_set_view(self->store, &view);
    return true;
}

static bool load(Replica *self, Error *error)
{
    Rows *rows = &self->ledger.rows;
    rows->trouble = ROWS_FINE;
    self->generation++;
    self->bookmark_count = 0;
    self->is_syncing = false;
    self->synced_count = rows->write_count;
    self->incarnation_count = 0;
    self->is_unsaved = true;
    ledger_load(&self->ledger);

    Bytes packed;
    if (rows_get(rows, state_key(self), &packed)) {
        Arena arena = {0};
        bool is_read =
            take_state(self, wire_unpack(&flex__store__state__descriptor, packed, &arena));
        arena_release(&arena);
        if (!is_read)
            return error_set(error, STATUS_CLUSTER, "the store's record of itself is damaged");
    } else {
        self->disk_id = core_random(self->store);
        self->incarnation = view_founding_incarnation(self->disk_id);
        self->settled_epoch = 0;
    }
    self->cut = self->store->view.cut;
    self->cut_position = 0;
    return !rows->trouble ||
           error_set(error, STATUS_CLUSTER, "cannot read the store: %s", rows->error.message);
}

// Replies

static void drop_first_reply(Replica *self)
{
    HeldReply *reply = STAILQ_FIRST(&self->held);
    STAILQ_REMOVE_HEAD(&self->held, link);
    self->held_bytes -= sizeof *reply + reply->message.length;
    buffer_release(&reply->message);
    free(reply);
}

static void drop_replies(Replica *self)
{
    while (!STAILQ_EMPTY(&self->held))
        drop_first_reply(self);
}

static void send_synced_replies(Replica *self)
{
    for (HeldReply *reply;
         (reply = STAILQ_FIRST(&self->held)) && reply->write_count <= self->synced_count;) {
        core_send(self->store, reply->node.text, buffer_bytes(&reply->message));
        drop_first_reply(self);
    }
}

bool replica_can_reply(Replica *self, const char *node)
{
    const HeldReply *oldest = STAILQ_FIRST(&self->held);
    if (self->store->now_ms < self->retry_ms ||
        (oldest && self->store->now_ms >= oldest->since_ms + SLOW_SYNC_MS)) {
        Buffer message = {0};
        core_pack(self->store, 0, NULL, &message);
        core_send(self->store, node, buffer_bytes(&message));
        buffer_release(&message);
    }
    return self->held_bytes < HELD_LIMIT_BYTES;
}

void replica_reply(Replica *self, const char *node, uint64_t call, const Reply *reply)
{
    HeldReply *held = memory_new(1, sizeof *held);
    node_name_read(&held->node, bytes_of_string(node));
    core_pack(self->store, call, reply, &held->message);
    held->write_count = self->failure.length ? 0 : self->ledger.rows.write_count;
    held->since_ms = self->store->now_ms;
    self->held_bytes += sizeof *held + held->message.length;
    STAILQ_INSERT_TAIL(&self->held, held, link);
    send_synced_replies(self);
}

// Life

Replica *replica_new(Store *store, Disk *disk, Error *error)
{
    Replica *self = memory_new(1, sizeof *self);
    self->store = store;
    self->ledger.rows.disk = disk;
    STAILQ_INIT(&self->held);
    if (load(self, error))
        return self;
    replica_destroy(self);
    return NULL;
}

void replica_destroy(Replica *self)
{
    if (!self)
        return;
    drop_replies(self);
    ledger_release(&self->ledger);
    buffer_release(&self->failure);
    free(self);
}

ReplicaState replica_state(const Replica *self)
{
    if (!self)
        return REPLICA_NONE;
    if (self->failure.length)
        return REPLICA_FAILED;
    if (!self->store->view.store_id)
        return REPLICA_EMPTY;
    const StoreMember *member = view_find(&self->store->view, self->store->name.text);
    if (!member)
        return REPLICA_SPARE;
    return member->incarnation == self->incarnation ? REPLICA_COUNTING : REPLICA_COPYING;
}

ReplicaState replica_lasting_state(const Replica *self)
{
    ReplicaState state = replica_state(self);
    bool is_fresh = state == REPLICA_COUNTING && self->synced_count < self->incarnation_count;
    return is_fresh ? REPLICA_COPYING : state;
}

void replica_set_incarnation(Replica *self, uint64_t incarnation)
{
    self->incarnation = incarnation;
    self->incarnation_count = UINT64_MAX;
    self->is_unsaved = true;
}

// After a failed write or sync nobody knows what the disk holds, so this is treated as a crash.
static void fail(Replica *self, const Error *error)
{
    drop_replies(self);
    buffer_truncate(&self->failure, 0);
    wire_quote(&self->failure, bytes_of_string(error->message[0] ? error->message : "no reason"));
    self->retry_ms = self->store->now_ms + REOPEN_INTERVAL_MS;
}

static void complain(Replica *self, const char *trouble, const char *detail)
{
    if (self->store->now_ms < self->quiet_until_ms)
        return;
    self->quiet_until_ms = self->store->now_ms + COMPLAINT_INTERVAL_MS;
    core_log(self->store, "%s: %s", trouble, detail);
}

bool replica_begin(Replica *self)
{
    if (self->failure.length)
        return false;
    self->ledger.rows.trouble = ROWS_FINE;
    self->ledger.wall_ms = core_wall_ms(self->store);
    if (self->cut != self->store->view.cut) {
        self->cut = self->store->view.cut;
        self->cut_position = replica_state(self) == REPLICA_COUNTING ? self->ledger.log_end : 0;
    }
    save_state(self);
    return true;
}

bool replica_end(Replica *self)
{
    const Rows *rows = &self->ledger.rows;
    if (rows->trouble == ROWS_BROKEN)
        fail(self, &rows->error);
    else if (rows->trouble == ROWS_UNREADABLE)
        complain(self, "part of the store cannot be read", rows->error.message);
    if (rows->trouble == ROWS_BUSY)
        self->retry_ms = self->store->now_ms + BUSY_RETRY_MS;
    return !rows->trouble;
}

bool replica_has_room(Replica *self)
{
    Disk *disk = self->ledger.rows.disk;
    self->was_full = disk->is_full(disk);
    if (!self->was_full)
        return true;
    complain(self, "the store's disk is full", "this node takes nothing new until there is room");
    return false;
}

void replica_start_turn(Replica *self)
{
    Disk *disk = self->ledger.rows.disk;
    Error error;
    DiskResult result = self->is_syncing ? disk->poll_sync(disk, &error) : DISK_BUSY;
    if (result != DISK_BUSY)
        self->is_syncing = false;
    if (result == DISK_FAILED) {
        fail(self, &error);
    } else if (result == DISK_OK) {
        self->synced_count = self->syncing_count;
        send_synced_replies(self);
    }
    if (self->failure.length && self->store->now_ms >= self->retry_ms) {
        self->is_syncing = false;
        if (disk->reopen(disk, &error) && load(self, &error))
            buffer_truncate(&self->failure, 0);
        else
            fail(self, &error);
    }
}

static bool has_chores(const Replica *self)
{
    return self->is_unsaved || self->saved_view_serial != self->store->view_serial ||
           self->ledger.is_purging;
}

static bool needs_sync(const Replica *self)
{
    return !self->failure.length && !self->is_syncing &&
           self->ledger.rows.write_count > self->synced_count;
}

void replica_end_turn(Replica *self)
{
    if (has_chores(self) && self->store->now_ms >= self->retry_ms && replica_begin(self)) {
        if (self->ledger.is_purging)
            ledger_purge(&self->ledger);
        if (!replica_end(self) && self->ledger.rows.trouble == ROWS_UNREADABLE)
            self->retry_ms = self->store->now_ms + REOPEN_INTERVAL_MS;
    }
    if (needs_sync(self)) {
        self->is_syncing = true;
        self->syncing_count = self->ledger.rows.write_count;
        self->ledger.rows.disk->start_sync(self->ledger.rows.disk);
    }
}

uint64_t replica_wake_ms(const Replica *self)
{
    if (needs_sync(self))
        return 0;
    return self->failure.length || has_chores(self) ? self->retry_ms : UINT64_MAX;
}
