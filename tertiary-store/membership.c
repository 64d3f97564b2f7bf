// Each step starts by reading the present view from a majority, and does whatever is then left to
// do. So a change that was cut short is finished by asking for it again.
#include "tertiary-store/membership.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/claims.h"

enum {
    POLL_MS = 100,
    STUCK_MS = 10000, // With no majority after a change has begun, or a new node still empty.
};

typedef struct {
    UpkeepTask *task;
    NodeName node;
    bool adds;
    bool has_begun; // The view has been seen to need changing.
    View checked;   // The view for which the change is being found safe.
    uint64_t stuck_ms;
} Change;

static Store *store_of(const Change *self)
{
    return self->task->store;
}

static void finish(Change *self)
{
    self->task->is_finished = true;
    free(self);
}

static void fail(Change *self, Status status, const char *reason)
{
    upkeep_say(self->task, "%s", "");
    upkeep_complain(self->task, "cannot %s %s: %s", self->adds ? "add" : "remove", self->node.text,
                    reason);
    self->task->status = status;
    finish(self);
}

static void succeed(Change *self)
{
    const View *view = &store_of(self)->view;
    Buffer members = {0};
    view_describe(view, &members);
    upkeep_say(self->task, "%s %s. The store is now held by %s, and can spare %zu of them.",
               self->node.text,
               !self->adds       ? "has left the store"
               : self->has_begun ? "has joined the store"
                                 : "was already a member",
               buffer_string(&members), view->count - view_majority(view));
    buffer_release(&members);
    finish(self);
}

static CallDone view_read;

static void step(void *context, const Outcome *outcome)
{
    Change *self = context;
    if (outcome->status == STORE_CLOSED)
        finish(self);
    else
        call_majority(store_of(self), &REQUEST(PROBE, ), view_read, self);
}

static void step_soon(Change *self)
{
    call_later(store_of(self), POLL_MS, step, self);
}

static void keep_hope(Change *self)
{
    self->stuck_ms = store_of(self)->now_ms + STUCK_MS;
}

static void step_unless_stuck(Change *self, StoreStatus status, const char *reason)
{
    if (status == STORE_CLOSED || store_of(self)->now_ms >= self->stuck_ms)
        fail(self, STATUS_CLUSTER, reason);
    else
        step_soon(self);
}

static void decided(void *context, const StoreReply *reply)
{
    Change *self = context;
    if (reply->status != STORE_OK) {
        step_unless_stuck(self, reply->status, reply->reason);
        return;
    }
    Arena arena = {0};
    View next;
    bool is_sound = view_from_wire(&next, wire_unpack(&flex__store__view__descriptor,
                                                      reply->records[0].value, &arena)) &&
                    next.store_id == store_of(self)->view.store_id &&
                    next.epoch == self->checked.epoch + 1 && core_merge_view(store_of(self), &next);
    arena_release(&arena);
    if (!is_sound) {
        fail(self, STATUS_CLUSTER, "the store's record of its next members is damaged");
        return;
    }
    keep_hope(self);
    step(self, &(Outcome){0});
}

static void propose(Change *self)
{
    View next = self->adds ? view_with(&self->checked, self->node.text)
                           : view_without(&self->checked, self->node.text);
    // The control character keeps this out of the reach of the store's callers.
    char key[32];
    snprintf(key, sizeof key, "\x02members/%" PRIu64, next.epoch);
    WireView wire;
    Buffer value = {0};
    packing_append(&value, &view_to_wire(&next, &wire)->base);
    claim_decide(store_of(self), &(StoreRecord){.key = key, .value = buffer_bytes(&value)}, decided,
                 self);
    buffer_release(&value);
}

// A newcomer copies before it is added, so that the store never waits long for it to count.
static void newcomer_asked(void *context, const Outcome *outcome)
{
    Change *self = context;
    if (outcome->status != STORE_OK) {
        // One that has only just started refuses until it has found the store.
        step_unless_stuck(self, outcome->status, outcome->reason);
        return;
    }
    keep_hope(self);
    const Reply *reply = outcome->answers[0].reply;
    bool is_member = view_find(&self->checked, self->node.text);
    if (is_member && reply->state == REPLICA_COUNTING) {
        succeed(self);
    } else if (!is_member && reply->settled_epoch == self->checked.epoch) {
        propose(self);
    } else {
        upkeep_say(self->task, "%s is copying the store", self->node.text);
        step_soon(self);
    }
}

static void newcomer_probed(void *context, const Outcome *outcome)
{
    Change *self = context;
    if (outcome->status != STORE_OK) {
        fail(self, STATUS_CLUSTER, outcome->reason);
        return;
    }
    Audience audience = audience_of_one(self->node.text, UPKEEP_PATIENCE_MS);
    call_nodes(store_of(self), &audience, &REQUEST(PREPARE, ), newcomer_asked, self);
}

static void others_probed(void *context, const Outcome *outcome)
{
    Change *self = context;
    size_t counting = 0;
    for (size_t i = 0; i < outcome->count; i++)
        counting += outcome->answers[i].reply->state == REPLICA_COUNTING;
    if (outcome->status != STORE_CLOSED && counting > (self->checked.count - 1) / 2) {
        propose(self);
        return;
    }
    Buffer reason = {0};
    buffer_format(&reason, "the other members would have no majority without it: %s",
                  outcome->reason ? outcome->reason : "some are still copying the store");
    fail(self, STATUS_CLUSTER, reason.data);
    buffer_release(&reason);
}

static void go_on_adding(Change *self, bool is_member)
{
    if (!is_member && self->checked.count == STORE_MEMBER_LIMIT) {
        fail(self, STATUS_USAGE, "a store has at most 9 members");
        return;
    }
    self->has_begun |= !is_member;
    Audience audience = audience_of_one(self->node.text, UPKEEP_PATIENCE_MS);
    call_nodes(store_of(self), &audience, &REQUEST(PROBE, ), newcomer_probed, self);
}

static void go_on_removing(Change *self, bool is_member)
{
    if (!is_member && self->has_begun) {
        succeed(self);
    } else if (!is_member) {
        Buffer reason = {0};
        buffer_append_string(&reason, "it is not a member; the store is held by ");
        view_describe(&self->checked, &reason);
        fail(self, STATUS_USAGE, reason.data);
        buffer_release(&reason);
    } else if (self->checked.count == 1) {
        fail(self, STATUS_USAGE, "it is the store's only member; add another first");
    } else {
        self->has_begun = true;
        Audience others = {.patience_ms = PATIENCE_MS};
        for (size_t i = 0; i < self->checked.count; i++)
            if (strcmp(self->checked.members[i].name.text, self->node.text) != 0)
                others.names[others.count++] = self->checked.members[i].name;
        call_nodes(store_of(self), &others, &REQUEST(PROBE, ), others_probed, self);
    }
}

static void view_read(void *context, const Outcome *outcome)
{
    Change *self = context;
    if (outcome->status != STORE_OK) {
        step_unless_stuck(self, outcome->status, outcome->reason);
        return;
    }
    self->checked = store_of(self)->view;
    if (self->stuck_ms == 0)
        keep_hope(self);
    const StoreMember *member = view_find(&self->checked, self->node.text);
    const StoreMember *leaver = view_leaver(&self->checked);
    if (leaver) {
        self->has_begun |= leaver == member;
        upkeep_say(self->task, "the other members are copying what %s holds", leaver->name.text);
        keep_hope(self);
        step_soon(self);
    } else if (self->adds) {
        go_on_adding(self, member != NULL);
    } else {
        go_on_removing(self, member != NULL);
    }
}

void membership_change(UpkeepTask *task, const char *node, bool adds)
{
    Change *self = memory_new(1, sizeof *self);
    *self = (Change){.task = task, .adds = adds};
    node_name_read(&self->node, bytes_of_string(node));
    step(self, &(Outcome){0});
}
