#include "tertiary-store/calls.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "common/memory.h"
#include "tertiary-store/checks.h"
#include "tertiary-store/seeds.h"

enum {
    FIRST_RESEND_MS = 300,
    RESEND_MS = 600,
    FEWEST_SENDS = 3,      // Before a node counts as silent; this one may have been the one frozen.
    CALL_LIMIT_MS = 20000, // Even for nodes that keep saying they are alive.
    WINDOW_CALLS = 64,     // Further calls to a majority wait their turn.
    WINDOW_BYTES = 4 * 1024 * 1024,
};

typedef struct {
    NodeName name;
    unsigned sends;
    uint64_t resend_ms;
    uint64_t heard_ms;
    Buffer problem; // Why its latest reply was of no use.
    const Reply *reply;
    const View *view;
    Arena arena;
} Target;

typedef struct Call {
    TAILQ_ENTRY(Call) link;
    uint64_t id;
    Buffer body;
    Expectation expected;
    bool needs_majority;
    uint64_t view_serial; // Of the view that a majority's targets came from.
    uint64_t patience_ms;
    uint64_t started_ms;
    uint64_t due_ms; // For a call with no targets.
    Target *targets;
    size_t target_count;
    CallDone *done;
    void *context;
} Call;

typedef TAILQ_HEAD(CallList, Call) CallList;

typedef struct Calls {
    CallList running;
    CallList waiting;
    CallList timers; // In order of time.
    size_t window_calls;
    size_t window_bytes;
    uint64_t next_id;
    NodeName nearest;
} Calls;

// Making and ending

Calls *calls_new(Store *store)
{
    Calls *self = memory_new(1, sizeof *self);
    TAILQ_INIT(&self->running);
    TAILQ_INIT(&self->waiting);
    TAILQ_INIT(&self->timers);
    // A reply to a call made before a restart must match none made after it.
    self->next_id = core_random(store) >> 1;
    return self;
}

void calls_destroy(Calls *self)
{
    free(self);
}

static Call *call_new(Calls *self, const Request *request, CallDone *done, void *context)
{
    Call *call = memory_new(1, sizeof *call);
    *call = (Call){.id = ++self->next_id, .done = done, .context = context};
    if (request) {
        Message body = FLEX__STORE__MESSAGE__INIT;
        body.request = (Request *)request;
        packing_append(&call->body, &body.base);
        call->expected = expectation_of(request);
    }
    return call;
}

static void drop_targets(Call *call)
{
    for (size_t i = 0; i < call->target_count; i++) {
        buffer_release(&call->targets[i].problem);
        arena_release(&call->targets[i].arena);
    }
    free(call->targets);
    call->targets = NULL;
    call->target_count = 0;
}

static void call_destroy(Call *call)
{
    drop_targets(call);
    buffer_release(&call->body);
    expectation_release(&call->expected);
    free(call);
}

void call_majority(Store *store, const Request *request, CallDone *done, void *context)
{
    Call *call = call_new(store->calls, request, done, context);
    call->needs_majority = true;
    call->patience_ms = PATIENCE_MS;
    TAILQ_INSERT_TAIL(&store->calls->waiting, call, link);
}

Audience audience_of_one(const char *node, uint64_t patience_ms)
{
    Audience audience = {.count = 1, .patience_ms = patience_ms};
    node_name_read(&audience.names[0], bytes_of_string(node));
    return audience;
}

void call_nodes(Store *store, const Audience *audience, const Request *request, CallDone *done,
                void *context)
{
    Call *call = call_new(store->calls, request, done, context);
    call->patience_ms = audience->patience_ms;
    call->started_ms = store->now_ms;
    call->targets = memory_new(audience->count, sizeof(Target));
    for (size_t i = 0; i < audience->count; i++)
        call->targets[call->target_count++].name = audience->names[i];
    TAILQ_INSERT_TAIL(&store->calls->running, call, link);
}

void call_later(Store *store, uint64_t delay_ms, CallDone *done, void *context)
{
    CallList *timers = &store->calls->timers;
    Call *call = call_new(store->calls, NULL, done, context);
    call->due_ms = store->now_ms + delay_ms;
    Call *before = TAILQ_LAST(timers, CallList);
    while (before && before->due_ms > call->due_ms)
        before = TAILQ_PREV(before, CallList, link);
    if (before)
        TAILQ_INSERT_AFTER(timers, before, call, link);
    else
        TAILQ_INSERT_HEAD(timers, call, link);
}

void calls_cancel(Store *store, const void *context)
{
    for (Call *call = TAILQ_FIRST(&store->calls->running), *next; call; call = next) {
        next = TAILQ_NEXT(call, link);
        if (call->context == context && !call->needs_majority) {
            TAILQ_REMOVE(&store->calls->running, call, link);
            call_destroy(call);
        }
    }
}

const char *calls_nearest(const Store *store)
{
    return store->calls->nearest.text;
}

static void finish(Calls *self, CallList *list, Call *call, StoreStatus status, const char *reason)
{
    TAILQ_REMOVE(list, call, link);
    assert(TAILQ_FIRST(list) != call); // The analyser cannot see this through the macro.
    if (list == &self->running && call->needs_majority) {
        self->window_calls--;
        self->window_bytes -= call->body.length;
    }
    Answer answers[STORE_MEMBER_LIMIT];
    Outcome outcome = {.status = status, .reason = reason, .answers = answers};
    for (size_t i = 0; i < call->target_count; i++) {
        const Target *target = &call->targets[i];
        if (target->reply)
            answers[outcome.count++] = (Answer){target->name.text, target->reply, target->view};
    }
    call->done(call->context, &outcome);
    call_destroy(call);
}

bool calls_close_one(Store *store)
{
    Calls *self = store->calls;
    CallList *lists[] = {&self->running, &self->waiting, &self->timers};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        if (!TAILQ_EMPTY(lists[i])) {
            finish(self, lists[i], TAILQ_FIRST(lists[i]), STORE_CLOSED, "the node is stopping");
            return true;
        }
    }
    return false;
}

// Judging

// Answers given under an earlier view are void.
static void aim_at_members(const Store *store, Call *call)
{
    drop_targets(call);
    call->view_serial = store->view_serial;
    call->targets = memory_new(store->view.count, sizeof(Target));
    for (size_t i = 0; i < store->view.count; i++)
        if (!store->view.members[i].is_leaving)
            call->targets[call->target_count++].name = store->view.members[i].name;
}

static void follow_view(const Store *store, Call *call)
{
    if (call->needs_majority && call->view_serial != store->view_serial)
        aim_at_members(store, call);
}

static bool is_hopeless(const Store *store, const Call *call, const Target *target)
{
    bool is_silent =
        target->sends >= FEWEST_SENDS && store->now_ms >= target->heard_ms + call->patience_ms;
    return !target->reply && (is_silent || target->problem.length > 0 ||
                              store->now_ms >= call->started_ms + CALL_LIMIT_MS);
}

typedef enum { VERDICT_OPEN, VERDICT_SUCCEEDED, VERDICT_FAILED } Verdict;

static Verdict judge(const Store *store, const Call *call)
{
    size_t answered = 0;
    size_t hopeless = 0;
    for (size_t i = 0; i < call->target_count; i++) {
        answered += call->targets[i].reply != NULL;
        hopeless += is_hopeless(store, call, &call->targets[i]);
    }
    if (!call->needs_majority) {
        if (answered + hopeless < call->target_count)
            return VERDICT_OPEN;
        return hopeless ? VERDICT_FAILED : VERDICT_SUCCEEDED;
    }
    size_t needed = view_majority(&store->view);
    if (answered >= needed)
        return VERDICT_SUCCEEDED;
    // A member that refuses may soon be ready, as when the cluster has just started.
    bool has_waited = store->now_ms >= call->started_ms + call->patience_ms;
    return has_waited && call->target_count - hopeless < needed ? VERDICT_FAILED : VERDICT_OPEN;
}

static void explain(const Store *store, const Call *call, Buffer *out)
{
    if (call->needs_majority && !store->view.store_id) {
        seeds_explain(store, out);
        return;
    }
    if (call->needs_majority && call->target_count == 1)
        buffer_append_string(out, "the store's only node ");
    else if (call->needs_majority)
        buffer_format(out, "the store has no majority (it needs %zu of %zu nodes): ",
                      view_majority(&store->view), call->target_count);
    const char *separator = "";
    for (size_t i = 0; i < call->target_count; i++) {
        const Target *target = &call->targets[i];
        if (!is_hopeless(store, call, target))
            continue;
        bool is_silent = store->now_ms >= target->heard_ms + call->patience_ms;
        buffer_format(out, "%s%s %s", separator, target->name.text,
                      target->problem.length > 0 ? target->problem.data
                      : is_silent                ? "does not answer"
                                                 : "is too slow");
        separator = "; ";
    }
}

// Gives true if the call has ended.
static bool conclude(Store *store, Call *call)
{
    Calls *self = store->calls;
    Verdict verdict = judge(store, call);
    if (verdict == VERDICT_SUCCEEDED)
        finish(self, &self->running, call, STORE_OK, NULL);
    if (verdict != VERDICT_FAILED)
        return verdict == VERDICT_SUCCEEDED;

    Buffer reason = {0};
    explain(store, call, &reason);
    // Those behind a full window would otherwise each wait as long again.
    CallList doomed = TAILQ_HEAD_INITIALIZER(doomed);
    if (call->needs_majority)
        TAILQ_CONCAT(&doomed, &self->waiting, link);
    finish(self, &self->running, call, STORE_UNAVAILABLE, buffer_string(&reason));
    while (!TAILQ_EMPTY(&doomed))
        finish(self, &doomed, TAILQ_FIRST(&doomed), STORE_UNAVAILABLE, buffer_string(&reason));
    buffer_release(&reason);
    return true;
}

// Receiving

static Target *find_target(Call *call, const char *node)
{
    for (size_t i = 0; i < call->target_count; i++)
        if (strcmp(call->targets[i].name.text, node) == 0)
            return &call->targets[i];
    return NULL;
}

static void find_problem(const Store *store, const Call *call, const Reply *reply, const View *view,
                         Buffer *problem)
{
    if (reply->refusal.len > 0) {
        wire_quote(problem, bytes_of_binary(reply->refusal));
    } else if (store->view.store_id && view->store_id && view->store_id != store->view.store_id) {
        buffer_append_string(problem, "belongs to another store");
    } else if (call->needs_majority && reply->state != REPLICA_COUNTING) {
        buffer_append_string(problem, reply->state == REPLICA_COPYING
                                          ? "is still copying the store, and does not count yet"
                                          : "does not hold the store");
    } else if (call->needs_majority && call->expected.verb == FLEX__STORE__VERB__SCAN) {
        for (size_t i = 0; i < reply->n_entries && problem->length == 0; i++) {
            if (reply->entries[i]->is_damaged) {
                buffer_append_string(problem, "has a damaged copy of ");
                key_describe(problem, entry_key(reply->entries[i]));
            }
        }
    }
}

static bool take_reply(Store *store, Call *call, Target *target, const Reply *reply,
                       const View *view, Arena *arena)
{
    if (!check_reply(&call->expected, reply))
        return false;
    buffer_truncate(&target->problem, 0);
    find_problem(store, call, reply, view, &target->problem);
    bool is_outdated = call->needs_majority && !view_equal(view, &store->view);
    if (target->problem.length == 0 && !is_outdated) {
        bool is_first = true;
        for (size_t i = 0; i < call->target_count; i++)
            is_first &= !call->targets[i].reply;
        if (is_first && call->needs_majority)
            store->calls->nearest = target->name;
        target->reply = reply;
        target->view = view;
        target->arena = *arena;
        *arena = (Arena){0};
    }
    conclude(store, call);
    return true;
}

bool calls_receive(Store *store, const char *node, const Message *message, const View *view,
                   Arena *arena)
{
    Call *answered = NULL;
    Target *answerer = NULL;
    for (Call *call = TAILQ_FIRST(&store->calls->running); call; call = TAILQ_NEXT(call, link)) {
        follow_view(store, call);
        Target *target = find_target(call, node);
        if (!target || target->reply)
            continue;
        target->heard_ms = store->now_ms;
        if (message->reply && message->call == call->id) {
            answered = call;
            answerer = target;
        } else if (message->call && message->call < call->id && target->sends > 0) {
            // The node is still working through earlier requests, so this one is not yet late.
            if (target->resend_ms < store->now_ms + FIRST_RESEND_MS)
                target->resend_ms = store->now_ms + FIRST_RESEND_MS;
        }
    }
    return !answered || take_reply(store, answered, answerer, message->reply, view, arena);
}

// Sending

static void send_due(Store *store, Call *call)
{
    if (call->target_count == 0 && store->now_ms >= call->due_ms) {
        call->due_ms = store->now_ms + FIRST_RESEND_MS;
        seeds_search(store);
    }
    Buffer message = {0};
    for (size_t i = 0; i < call->target_count; i++) {
        Target *target = &call->targets[i];
        if (target->reply || store->now_ms < target->resend_ms)
            continue;
        if (message.length == 0) {
            core_pack(store, call->id, NULL, &message);
            buffer_append(&message, call->body.data, call->body.length);
        }
        core_send(store, target->name.text, buffer_bytes(&message));
        if (target->sends++ == 0)
            target->heard_ms = store->now_ms;
        else if (store->view.store_id)
            seeds_search(store);
        target->resend_ms = store->now_ms + (target->sends == 1 ? FIRST_RESEND_MS : RESEND_MS);
    }
    buffer_release(&message);
}

static bool can_start_one(const Calls *self)
{
    return !TAILQ_EMPTY(&self->waiting) && self->window_calls < WINDOW_CALLS &&
           self->window_bytes < WINDOW_BYTES;
}

static void start_waiting(Store *store)
{
    Calls *self = store->calls;
    while (can_start_one(self)) {
        Call *call = TAILQ_FIRST(&self->waiting);
        TAILQ_REMOVE(&self->waiting, call, link);
        TAILQ_INSERT_TAIL(&self->running, call, link);
        self->window_calls++;
        self->window_bytes += call->body.length;
        call->started_ms = store->now_ms;
        aim_at_members(store, call);
    }
}

void calls_advance(Store *store)
{
    Calls *self = store->calls;
    for (Call *timer; (timer = TAILQ_FIRST(&self->timers)) && timer->due_ms <= store->now_ms;)
        finish(self, &self->timers, timer, STORE_OK, NULL);

    start_waiting(store);
    for (Call *call = TAILQ_FIRST(&self->running); call;) {
        follow_view(store, call); // NOLINT(clang-analyzer-unix.Malloc): an ended call is unlisted.
        // A callback may have ended any other call, so the search starts over.
        call = conclude(store, call) ? TAILQ_FIRST(&self->running) : TAILQ_NEXT(call, link);
    }
    start_waiting(store);
    for (Call *call = TAILQ_FIRST(&self->running); call; call = TAILQ_NEXT(call, link))
        send_due(store, call);
}

uint64_t calls_wake_ms(const Store *store)
{
    const Calls *self = store->calls;
    if (can_start_one(self))
        return 0;
    uint64_t wake_ms = TAILQ_EMPTY(&self->timers) ? UINT64_MAX : TAILQ_FIRST(&self->timers)->due_ms;
    for (const Call *call = TAILQ_FIRST(&self->running); call; call = TAILQ_NEXT(call, link)) {
        if (call->needs_majority && call->view_serial != store->view_serial)
            return 0;
        if (call->target_count == 0)
            wake_ms = earlier_ms(wake_ms, call->due_ms);
        for (size_t i = 0; i < call->target_count; i++)
            if (!call->targets[i].reply)
                wake_ms = earlier_ms(wake_ms, call->targets[i].resend_ms);
    }
    return wake_ms;
}
