// The scheduler's entrances: each moves the clock, hands its news to the part concerned, and then
// lets all the parts do what has become due.
#include <stdlib.h>

#include "common/memory.h"
#include "scheduler/broods.h"
#include "scheduler/desk.h"
#include "scheduler/post.h"
#include "scheduler/vicinity.h"
#include "scheduler/warden.h"

enum { BUSY_TICK_MS = 25, IDLE_TICK_MS = 200, LEAVING_LIMIT_MS = 2000 };

Scheduler *scheduler_new(const SchedulerOptions *options, uint64_t now_ms)
{
    Scheduler *self = memory_new(1, sizeof *self);
    *self = (Scheduler){
        .host = options->host,
        .cluster = options->cluster,
        .name = name_of(options->name),
        .store = options->store,
        .clock = steady_start(now_ms),
        .calendar_offset_ms = options->calendar_ms - now_ms,
        .is_stirred = true,
        // Leases keep their ids through a takeover, so no two owners may count from the same place.
        .last_id = options->seed * UINT64_C(0x9e3779b97f4a7c15) >> 1,
        .workers = workers_new(options->workers, options->memory_bytes),
        .warden = warden_new(),
    };
    self->vicinity = vicinity_new(self, NULL);
    return self;
}

void scheduler_destroy(Scheduler *self)
{
    if (!self)
        return;
    EACH (Visit, visit, &self->visits)
        visit_destroy(self, visit);
    EACH (Job, job, &self->jobs)
        job_destroy(self, job);
    EACH (Work, work, &self->works) {
        work->has_run = false; // The host frees its own plans, and wants no calls now.
        work_destroy(self, work);
    }
    EACH (Buffer, message, &self->inbox) {
        buffer_release(message);
        free(message);
    }
    list_release(&self->visits);
    list_release(&self->jobs);
    list_release(&self->works);
    list_release(&self->inbox);
    warden_destroy(self->warden);
    workers_destroy(self->workers);
    vicinity_destroy(self->vicinity);
    buffer_release(&self->outgoing);
    buffer_release(&self->newest_path);
    free(self);
}

void send_to_node(Scheduler *self, const char *node, const char *job, const ProtobufCMessage *body)
{
    if (is_own_name(self, node)) {
        Buffer *message = memory_new(1, sizeof *message);
        wire_write(message, job, body);
        list_add(&self->inbox, message);
    } else if (vicinity_find(self->vicinity, node) != NO_NODE) {
        wire_write(&self->outgoing, job, body);
        self->host.send_to_node(self->host.context, node, buffer_bytes(&self->outgoing));
    }
}

void send_to_client(Scheduler *self, ClientId client, const char *job, const ProtobufCMessage *body)
{
    wire_write(&self->outgoing, job, body);
    self->host.send_to_client(self->host.context, client, buffer_bytes(&self->outgoing));
}

static void receive_as_worker(Scheduler *self, const char *node, const WireMessage *message)
{
    Work *work = work_find(self, message->job);
    if (!work || !text_equal(work->notice.owner.text, node))
        return;
    work->notice.heard_ms = now_ms(self);
    if (message->body_case == BODY(GRANT))
        work_on_grant(self, work, message->grant);
    else if (message->body_case == BODY(RECEIPT))
        shares_on_receipt(self, work, message->receipt);
    else
        work_on_part(self, work, message->part);
}

static void receive_as_owner(Scheduler *self, const char *node, const WireMessage *message)
{
    Job *job = job_find(self, message->job);
    if (job_id_is_brood(message->job) && (!job || job->is_gone))
        brood_disown(self, node, message);
    else if (!job)
        return;
    else if (message->body_case == BODY(CLAIM))
        leases_on_claim(self, job, node, message->claim);
    else if (message->body_case == BODY(REPORT))
        leases_on_report(self, job, node, message->report);
    else if (message->body_case == BODY(PULL))
        owner_on_pull(self, job, node, message->pull);
    else if (message->body_case == BODY(YIELD))
        owner_on_yield(job, message->yield);
    else if (message->reminder->ended)
        job->read_ms = 0;
}

static bool dispatch_from_node(Scheduler *self, const char *node, const WireMessage *message)
{
    switch (message->body_case) {
    case BODY(PING):
        vicinity_on_ping(self, node, message->ping);
        return true;
    case BODY(IDLE_NAME):
        notices_on_idle_name(self, node, message->idle_name);
        return true;
    case BODY(NOTICE):
        notices_on_notice(self, message->job, message->notice);
        return true;
    case BODY(POST):
        post_on_message(self, node, message->post);
        return true;
    case BODY(GRANT):
    case BODY(RECEIPT):
    case BODY(PART):
        receive_as_worker(self, node, message);
        return true;
    case BODY(CLAIM):
    case BODY(REPORT):
    case BODY(PULL):
    case BODY(YIELD):
        receive_as_owner(self, node, message);
        return true;
    case BODY(CUSTODY):
        warden_on_custody(self, node, message->job, message->custody);
        return true;
    case BODY(REMINDER):
        warden_on_reminder(self, message->job, message->reminder);
        receive_as_owner(self, node, message);
        return true;
    default:
        return false;
    }
}

static bool receive_from_node(Scheduler *self, const char *node, Bytes bytes)
{
    Arena arena = {0};
    const WireMessage *message = wire_read(&arena, bytes);
    bool is_sound = message && dispatch_from_node(self, node, message);
    arena_release(&arena);
    return is_sound;
}

static void settle(Scheduler *self)
{
    do {
        // Handling these may add more, which are handled in their turn.
        EACH (Buffer, message, &self->inbox) {
            receive_from_node(self, self->name.text, buffer_bytes(message));
            buffer_release(message);
            free(message);
        }
        self->inbox.count = 0;
        owner_advance(self);
        desk_advance(self);
        owner_advance(self); // A client's progress may have made room.
        turns_advance(self);
        work_advance(self);
        notices_advance(self);
    } while (self->inbox.count > 0);
}

bool scheduler_receive_from_node(Scheduler *self, const char *node, Bytes message, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    bool is_sound = !is_own_name(self, node) && receive_from_node(self, node, message);
    settle(self);
    return is_sound;
}

bool scheduler_receive_from_client(Scheduler *self, ClientId client, const char *user, Bytes bytes,
                                   uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    Arena arena = {0};
    const WireMessage *message = wire_read(&arena, bytes);
    bool is_sound = true;
    if (message && message->body_case == BODY(REQUEST))
        desk_on_request(self, client, user, message->job, message->request);
    else if (message && message->body_case == BODY(PULL))
        desk_on_pull(self, client, message->job, message->pull);
    else if (message && message->body_case == BODY(PART))
        desk_on_part(self, client, message->job, user, message->part);
    else
        is_sound = false;
    arena_release(&arena);
    settle(self);
    return is_sound;
}

void scheduler_turn_ended(Scheduler *self, unsigned worker, const TurnOutcome *outcome,
                          uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    turns_on_ended(self, worker, outcome);
    settle(self);
}

void scheduler_post(Scheduler *self, const Letterhead *head, Bytes letter, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    Share *share = share_with_machine(self, head->share);
    if (share)
        post_send(self, share, &head->peer, letter);
    settle(self);
}

void scheduler_worker_crashed(Scheduler *self, unsigned worker, uint64_t task, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    turns_on_crash(self, worker, task);
    settle(self);
}

void scheduler_tick(Scheduler *self, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    self->is_stirred = false;
    self->ticked_ms = now_ms;
    settle(self); // The node's own leases and custodies are renewed before they are judged.
    vicinity_tick(self);
    warden_tick(self);
    EACH (Job, job, &self->jobs)
        leases_expire(self, job);
    settle(self);
}

uint64_t scheduler_deadline_ms(const Scheduler *self)
{
    if (self->is_stirred)
        return self->clock.host_ms;
    bool is_busy = self->jobs.count > 0 || self->visits.count > 0 || is_leaving(self) ||
                   warden_is_watching(self->warden);
    EACH (Work, work, &self->works)
        is_busy |= work->shares.count > 0 || work_is_on_offer(self, work);
    return self->ticked_ms + (is_busy ? BUSY_TICK_MS : IDLE_TICK_MS);
}

void scheduler_reload(Scheduler *self, const Cluster *cluster, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    Vicinity *former = self->vicinity;
    self->cluster = cluster;
    self->vicinity = vicinity_new(self, former);
    vicinity_destroy(former);
    self->has_named_idle = false;
    settle(self);
}

void scheduler_leave(Scheduler *self, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    if (is_leaving(self))
        return;
    self->leaving_since_ms = self->clock.now_ms;
    vicinity_say_goodbye(self);
    settle(self);
}

bool scheduler_has_left(const Scheduler *self)
{
    return is_leaving(self) && (shares_ms_since_handing_over(self) >= LEAVING_LIMIT_MS ||
                                (self->jobs.count == 0 && scheduler_status(self).shares == 0));
}

SchedulerStatus scheduler_status(const Scheduler *self)
{
    SchedulerStatus status = self->counts;
    status.busy_workers = workers_count_busy(self->workers);
    status.memory_bytes = turns_memory_bytes(self);
    status.notice_job = self->newest_job.text;
    status.notice_path = buffer_string(&self->newest_path);
    EACH (Job, job, &self->jobs)
        status.owned_jobs += job_is_running(job) && !job_is_brood(job);
    EACH (Work, work, &self->works) {
        status.shares += (unsigned)work->shares.count;
        status.resting_notices += work_is_on_offer(self, work);
    }
    return status;
}

bool scheduler_believes_alive(const Scheduler *self, NodeIndex node)
{
    return vicinity_is_alive(self->vicinity, node);
}
