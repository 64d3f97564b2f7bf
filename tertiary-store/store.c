#include "tertiary-store/store.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/asking.h"
#include "tertiary-store/checks.h"
#include "tertiary-store/founding.h"
#include "tertiary-store/repair.h"
#include "tertiary-store/replica.h"
#include "tertiary-store/seeds.h"
#include "tertiary-store/serving.h"
#include "tertiary-store/upkeep.h"
#include "tertiary-store/writes.h"

Store *store_new(const StoreOptions *options)
{
    Store *self = memory_new(1, sizeof *self);
    bool is_named = node_name_read(&self->name, bytes_of_string(options->name));
    assert(is_named);
    (void)is_named;
    self->options = *options;
    self->options.name = self->name.text;
    self->random_state = options->seed;
    self->now_ms = options->now_ms;
    self->view_serial = 1;
    self->admission = memory_new(1, sizeof(Admission));
    self->seeds = memory_new(1, sizeof(Seeds));
    self->calls = calls_new(self);
    self->writes = writes_new();
    return self;
}

void store_destroy(Store *self)
{
    if (!self)
        return;
    do
        writes_flush(self);
    while (calls_close_one(self));
    upkeep_task_destroy(self->task);
    repair_destroy(self->repair);
    founding_destroy(self->founding);
    replica_destroy(self->replica);
    writes_destroy(self->writes);
    calls_destroy(self->calls);
    free(self->seeds);
    free(self->admission);
    buffer_release(&self->loopback);
    free(self);
}

void store_set_nodes(Store *self, const StoreNode *nodes, size_t count)
{
    seeds_set(self, nodes, count);
}

bool store_use_disk(Store *self, Disk *disk, Error *error)
{
    assert(!self->replica);
    self->replica = replica_new(self, disk, error);
    if (!self->replica)
        return false;
    self->founding = founding_new(self);
    self->repair = repair_new(self);
    return true;
}

static bool take_message(Store *self, const char *node, const Message *message, Arena *arena)
{
    View *view = arena_allocate(arena, sizeof *view);
    if (!message || !view_from_wire(view, message->view) || (message->request && message->reply) ||
        (message->request && !check_request(message->request)) ||
        (message->reply && message->reply->state > REPLICA_FAILED))
        return false;
    if (view->store_id && view->store_id == self->view.store_id && !core_merge_view(self, view))
        return false;
    if (message->request) {
        if (self->founding)
            founding_hear(self->founding, node, view);
        serve_request(self, node, message, view);
        return true;
    }
    if (message->reply)
        seeds_hear(self, node, message->reply, view);
    return calls_receive(self, node, message, view, arena);
}

static void set_time(Store *self, uint64_t now_ms)
{
    if (now_ms > self->now_ms)
        self->now_ms = now_ms;
}

bool store_receive(Store *self, const char *node, Bytes message, uint64_t now_ms)
{
    set_time(self, now_ms);
    NodeName name;
    if (message.length > STORE_MESSAGE_LIMIT_BYTES || !node_name_read(&name, bytes_of_string(node)))
        return false;
    Arena arena = {0};
    bool is_taken = take_message(
        self, name.text, wire_unpack(&flex__store__message__descriptor, message, &arena), &arena);
    arena_release(&arena);
    return is_taken;
}

// Takes only the messages that are waiting now, so that one turn's work has a bound.
static void receive_own_messages(Store *self)
{
    Buffer messages = self->loopback;
    self->loopback = (Buffer){0};
    for (size_t at = 0; at < messages.length;) {
        Bytes message = {messages.data + at + LOOPBACK_LENGTH_BYTES,
                         wire_number(messages.data + at, LOOPBACK_LENGTH_BYTES)};
        store_receive(self, self->name.text, message, self->now_ms);
        at += LOOPBACK_LENGTH_BYTES + message.length;
    }
    buffer_release(&messages);
}

static void log_changes(Store *self)
{
    ReplicaState state = replica_lasting_state(self->replica);
    if (state == self->logged_state && self->view.epoch == self->logged_epoch)
        return;
    self->logged_state = state;
    self->logged_epoch = self->view.epoch;
    // Every store starts out empty for a moment, which is no news.
    if (state != REPLICA_EMPTY)
        core_log(self, "%s", store_health(self).summary);
}

void store_advance(Store *self, uint64_t now_ms)
{
    set_time(self, now_ms);
    if (self->replica)
        replica_start_turn(self->replica);
    receive_own_messages(self);
    if (self->replica) {
        founding_advance(self->founding);
        repair_advance(self->repair);
    }
    writes_flush(self);
    calls_advance(self);
    receive_own_messages(self);
    if (self->replica) {
        replica_end_turn(self->replica);
        log_changes(self);
    }
}

uint64_t store_wake_ms(const Store *self)
{
    if (self->loopback.length > 0 || writes_are_pending(self))
        return 0;
    uint64_t wake_ms = calls_wake_ms(self);
    if (self->replica) {
        wake_ms = earlier_ms(wake_ms, replica_wake_ms(self->replica));
        wake_ms = earlier_ms(wake_ms, founding_wake_ms(self->founding));
        wake_ms = earlier_ms(wake_ms, repair_wake_ms(self->repair));
    }
    return wake_ms;
}

static void summarise(const Store *self, ReplicaState state, Buffer *out)
{
    switch (state) {
    case REPLICA_NONE:
        buffer_append_string(out, "holds no part of the store");
        return;
    case REPLICA_EMPTY:
        seeds_explain(self, out);
        return;
    case REPLICA_FAILED:
        buffer_format(out, "the store's disk is failing: %s", self->replica->failure.data);
        return;
    case REPLICA_COPYING:
        buffer_append_string(out, "copying the store, and does not count yet: ");
        repair_explain(self->repair, out);
        break;
    case REPLICA_COUNTING:
        buffer_append_string(out, "counts toward the store's majority");
        if (self->replica->was_full)
            buffer_append_string(out, ", but its disk is full");
        break;
    case REPLICA_SPARE:
        buffer_format(out, "not a member of the store ('flexm store add %s' makes it one)",
                      self->name.text);
        break;
    }
    buffer_append_string(out, "; the members are ");
    view_describe(&self->view, out);
}

StoreHealth store_health(const Store *self)
{
    StoreHealth health = {.state = replica_lasting_state(self->replica),
                          .epoch = self->view.epoch,
                          .member_count = self->view.count};
    Buffer summary = {0};
    summarise(self, health.state, &summary);
    snprintf(health.summary, sizeof health.summary, "%s", buffer_string(&summary));
    buffer_release(&summary);
    if (self->view.store_id)
        snprintf(health.id, sizeof health.id, "%016" PRIx64, self->view.store_id);
    for (size_t i = 0; i < self->view.count; i++)
        health.members[i] = self->view.members[i].name.text;
    return health;
}
