// How an owner hands out tasks and takes in their pieces.
//
// Results that are neither stored nor, in a local run, delivered must fit in a window. When it is
// full, leases are held and none is granted, except at the head: the task that all the rest wait
// for.
#include <inttypes.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/job.h"

enum {
    LEASE_MS = SILENCE_MS + HEARTBEAT_MS,
    EXCUSE_MS = 3 * LEASE_MS,
    BULKY_BYTES = 64 * 1024,
    LEASE_LIMIT = 65536,
    SHARE_TASK_LIMIT = 65536,
    REPOST_MS = 1000,         // While tasks are waiting, in case a notice is lost.
    NODES_PER_POSTING_MS = 8, // Otherwise postings are spaced by the size of the cluster.
    WINDOW_LEAST_BYTES = 4 * 1024 * 1024,
    WINDOW_MOST_BYTES = 64 * 1024 * 1024,
    HEAD_WINDOW_BYTES = 2 * 1024 * 1024,
    AHEAD_LEAST_TASKS = 16,
    CRASH_LIMIT = 3,
};

static Cursor head_of(const Job *job)
{
    return spans_next_gap(&job->harvest.known, (Cursor){0});
}

static bool has_room(const Scheduler *self, const Job *job)
{
    size_t window = WINDOW_LEAST_BYTES + (job->leases.count - job->held_leases) * TURN_BYTES_LIMIT;
    const Harvest *harvest = &job->harvest;
    return (self->store ? harvest->unstored_bytes : harvest->bytes) <
           MIN(window, WINDOW_MOST_BYTES);
}

static bool has_room_at_head(const Scheduler *self, const Job *job)
{
    Cursor head = head_of(job);
    size_t bytes = 0;
    EACH (Run, run, &job->harvest.runs) {
        if (!cursor_before(run->span.start, head) || bytes >= HEAD_WINDOW_BYTES)
            break;
        bytes += self->store && run->is_stored ? 0 : run_bytes(run);
    }
    return bytes < HEAD_WINDOW_BYTES;
}

static bool can_take_pieces(const Scheduler *self, const Job *job, Cursor start)
{
    return has_room(self, job) ||
           (!cursor_before(head_of(job), start) && has_room_at_head(self, job));
}

// A client that may stop at any task has the job run only a little ahead of it.
static uint64_t lease_horizon(const Scheduler *self, const Job *job)
{
    bool is_followed = !self->store || ms_since(self, job->follower_ms) < SILENCE_MS;
    if (!job->record.may_end_early || !is_followed)
        return job_task_end(job);
    uint64_t ahead = MAX(MAX(job->followed.task / 4, 2 * job->leases.count), AHEAD_LEAST_TASKS);
    return MIN(job->followed.task + ahead, job_task_end(job));
}

bool leases_wait_for_client(const Scheduler *self, const Job *job)
{
    return job->waiting.count > 0 && job->waiting.items[0].start.task >= lease_horizon(self, job);
}

// The earliest waiting tasks that may be leased now; perhaps none.
static Span next_to_lease(const Scheduler *self, const Job *job, bool head_only)
{
    if (!job_is_running(job) || is_leaving(self) || job->waiting.count == 0 ||
        job->leases.count >= LEASE_LIMIT)
        return (Span){0};
    Span span = job->waiting.items[0];
    span.end.task = MAX(MIN(span.end.task, lease_horizon(self, job)), span.start.task);
    if ((head_only || !has_room(self, job)) && span.start.task != head_of(job).task)
        return (Span){0};
    return span;
}

static bool can_lease(const Scheduler *self, const Job *job)
{
    Span span = next_to_lease(self, job, false);
    return span.start.task < span.end.task;
}

void leases_requeue(Job *job, uint64_t first, uint64_t end)
{
    const Spans *known = &job->harvest.known;
    end = MIN(end, job_task_end(job));
    while ((first = spans_next_gap(known, (Cursor){first, 0}).task) < end) {
        const Span *next = spans_next(known, (Cursor){first + 1, 0});
        uint64_t gap_end = next ? MIN(MAX(next->start.task, first + 1), end) : end;
        spans_add(&job->waiting, span_of_tasks(first, gap_end));
        first = gap_end;
    }
}

static Lease *add_lease(Scheduler *self, Job *job, uint64_t id, const char *node, Cursor next,
                        uint64_t task_end)
{
    Lease *lease = memory_new(1, sizeof *lease);
    *lease = (Lease){id, name_of(node), next, task_end, .heard_ms = now_ms(self)};
    list_add(&job->leases, lease);
    spans_remove(&job->waiting, span_of_tasks(next.task, task_end));
    return lease;
}

static void set_held(Job *job, Lease *lease, bool is_held)
{
    job->held_leases += (unsigned)is_held - lease->is_held;
    lease->is_held = is_held;
}

static void end_lease(Job *job, Lease *lease)
{
    leases_requeue(job, lease->next.task, lease->task_end);
    set_held(job, lease, false);
    list_remove(&job->leases, lease);
    free(lease);
}

// How many of the task's first pieces are in the set.
static uint64_t count_pieces(const Spans *set, uint64_t task)
{
    Cursor gap = spans_next_gap(set, (Cursor){task, 0});
    return gap.task == task ? gap.sequence : 0;
}

static void send_receipt(Scheduler *self, const Job *job, const Lease *lease, Verdict verdict)
{
    WireReceipt receipt =
        WIRE(receipt, .lease = lease->id, .verdict = verdict, .task = lease->next.task,
             .sequence = lease->next.sequence, .serial = lease->serial,
             .stored_sequence = count_pieces(&job->harvest.stored, lease->next.task),
             .is_drained = job->waiting.count == 0);
    send_to_node(self, lease->node.text, job->record.id.text, &receipt.base);
}

// Shares shrink toward the end, so that the last ones finish together.
static uint64_t share_size(const Job *job, const WireClaim *claim)
{
    uint64_t left = spans_count_tasks(&job->waiting, job_task_end(job));
    uint64_t fair = left / (2 * (job->leases.count + 1));
    return MAX(MIN(MIN(claim->tasks_each, SHARE_TASK_LIMIT), fair), 1);
}

// A task that has checkpoints is leased alone.
static WireLease grant_lease(Scheduler *self, Job *job, const char *node, uint64_t task,
                             uint64_t end)
{
    const Span *checkpointed = spans_next(&job->checkpointed, (Cursor){task, 0});
    bool has_checkpoint = checkpointed && checkpointed->start.task <= task;
    if (checkpointed)
        end = has_checkpoint ? task + 1 : MIN(end, checkpointed->start.task);
    const Lease *lease = add_lease(self, job, ++self->last_id, node, (Cursor){task, 0}, end);
    return (WireLease)WIRE(lease, .id = lease->id, .task = task, .task_end = end,
                           .has_checkpoint = has_checkpoint,
                           .known_sequence = count_pieces(&job->harvest.known, task));
}

void leases_on_claim(Scheduler *self, Job *job, const char *node, const WireClaim *claim)
{
    if (job->term == 0)
        return;
    WireLease leases[GRANT_LEASE_LIMIT], *pointers[GRANT_LEASE_LIMIT];
    WireGrant grant = WIRE(grant, .leases = pointers, .suspect = job->is_suspect);
    Span span = next_to_lease(self, job, claim->head_only);
    while (span.start.task < span.end.task &&
           grant.n_leases < MIN(claim->shares, GRANT_LEASE_LIMIT)) {
        uint64_t end = MIN(span.start.task + share_size(job, claim), span.end.task);
        leases[grant.n_leases] = grant_lease(self, job, node, span.start.task, end);
        pointers[grant.n_leases] = &leases[grant.n_leases];
        grant.n_leases++;
        span = next_to_lease(self, job, claim->head_only);
    }
    if (!can_lease(self, job)) {
        grant.spent_posting = job_is_running(job) ? job->posting : UINT64_MAX;
        job->has_refused = true;
    }
    send_to_node(self, node, job->record.id.text, &grant.base);
}

void leases_revoke_from(Scheduler *self, Job *job, uint64_t task)
{
    EACH (Lease, lease, &job->leases) {
        if (lease->next.task >= task) {
            send_receipt(self, job, lease, VERDICT(DROP));
            end_lease(job, lease);
        }
    }
    spans_remove(&job->waiting, span_of_tasks(task, UINT64_MAX));
}

static void add_pieces(Scheduler *self, Job *job, const char *node, Cursor start, Bytes pieces)
{
    if (harvest_add(&job->harvest, node, start, pieces, now_ms(self)))
        return;
    self->counts.differing_results++;
    log_event(LOG_ERROR,
              "node %s gave a second result for job %s, at or after task %" PRIu64
              ", that differs from the first; the first stands",
              node, job->record.id.text, start.task);
}

static void fail_task(Scheduler *self, Job *job, uint64_t task)
{
    Cursor at = spans_next_gap(&job->harvest.known, (Cursor){task, 0});
    if (at.task != task)
        return;
    Buffer piece = {0}, pieces = {0};
    self->host.make_failure("the machine crashed each of the three times that it ran this", &piece);
    pieces_append(&pieces, PIECE_FAILED, buffer_bytes(&piece));
    add_pieces(self, job, self->name.text, at, buffer_bytes(&pieces));
    buffer_release(&piece);
    buffer_release(&pieces);
}

// The lowest tasks are remembered, since they are run again first.
static void count_crash(Scheduler *self, Job *job, const Lease *lease, uint64_t task)
{
    Crashes *entry = &job->crashes[0];
    for (Crashes *other = entry; other < job->crashes + CRASH_MEMORY; other++) {
        if (other->count == 0 || other->task == task) {
            entry = other;
            break;
        }
        if (other->task > entry->task)
            entry = other;
    }
    if (entry->count == 0 || entry->task != task)
        *entry = (Crashes){.task = task};
    else if (entry->last_lease == lease->id)
        return;
    entry->last_lease = lease->id;
    job->is_suspect = true;
    log_event(LOG_WARNING, "task %" PRIu64 " of job %s crashed on node %s", task,
              job->record.id.text, lease->node.text);
    if (++entry->count >= CRASH_LIMIT)
        fail_task(self, job, task);
}

static Lease *find_lease(const Job *job, uint64_t id, const char *node)
{
    EACH (Lease, lease, &job->leases)
        if (lease->id == id && text_equal(lease->node.text, node))
            return lease;
    return NULL;
}

// A share outlives its owner, or a lapse, if nobody else has been given its tasks.
static Lease *adopt(Scheduler *self, Job *job, const char *node, const WireReport *report)
{
    Cursor next = wire_run_start(report->run);
    if (next.task >= report->task_end || job->leases.count >= LEASE_LIMIT ||
        !spans_cover(&job->waiting, span_of_tasks(next.task, report->task_end)) ||
        !spans_cover(&job->harvest.known, (Span){{next.task, 0}, next}))
        return NULL;
    return add_lease(self, job, report->lease, node, next, report->task_end);
}

static void turn_away(Scheduler *self, Job *job, const char *node, const WireReport *report)
{
    Span span = {.start = wire_run_start(report->run)};
    Bytes pieces = bytes_of_binary(report->run->pieces);
    bool failed;
    pieces_measure(pieces, span.start, &span.end, &failed);
    if (spans_cover(&job->harvest.known, span))
        add_pieces(self, job, node, span.start, pieces); // Adds nothing, but compares.
    send_receipt(self, job, &(Lease){.id = report->lease, .node = name_of(node)}, VERDICT(DROP));
}

// Takes the pieces that the lease owes, if there is room. False if the report is out of bounds.
static bool take_pieces(Scheduler *self, Job *job, Lease *lease, const WireRun *run)
{
    Cursor start = wire_run_start(run), end;
    Bytes pieces = bytes_of_binary(run->pieces);
    bool failed;
    // A share that resumes from a checkpoint starts in the middle of its task.
    if (start.task == lease->next.task && start.sequence > lease->next.sequence &&
        spans_cover(&job->harvest.known, (Span){lease->next, start}))
        lease->next = start;
    pieces_skip(&pieces, &start, lease->next);
    pieces_measure(pieces, start, &end, &failed);
    if (cursor_before(lease->next, start) || cursor_before((Cursor){lease->task_end, 0}, end))
        return false;
    if (pieces.length == 0)
        return true;
    set_held(job, lease, !can_take_pieces(self, job, start));
    if (lease->is_held)
        return true;
    add_pieces(self, job, lease->node.text, start, pieces);
    lease->next = end;
    // A last piece is dropped if an earlier run of its task got further, and then it is not done.
    leases_requeue(job, start.task, end.task);
    return true;
}

static void trim(Job *job, Lease *lease, uint64_t task_end)
{
    if (task_end >= lease->task_end || task_end <= lease->next.task)
        return;
    leases_requeue(job, task_end, lease->task_end);
    lease->task_end = task_end;
}

// On a slow link, a node's other reports wait behind a bulky one.
static void excuse_leases(const Scheduler *self, Job *job, const char *node)
{
    EACH (Lease, lease, &job->leases)
        if (text_equal(lease->node.text, node) && ms_since(self, lease->heard_ms) < EXCUSE_MS)
            lease->excused_ms = now_ms(self);
}

void leases_on_report(Scheduler *self, Job *job, const char *node, const WireReport *report)
{
    if (job->term == 0 || job->is_gone)
        return;
    Lease *lease = find_lease(job, report->lease, node);
    if (!lease && job_is_running(job))
        lease = adopt(self, job, node, report);
    if (!lease) {
        turn_away(self, job, node, report);
        return;
    }
    uint64_t task_end = job_task_end(job);
    lease->heard_ms = now_ms(self);
    lease->progress = report->progress;
    lease->serial = MAX(lease->serial, report->serial);
    if (report->run->pieces.len >= BULKY_BYTES)
        excuse_leases(self, job, node);
    bool is_sound = take_pieces(self, job, lease, report->run);
    trim(job, lease, report->task_end);
    if (report->has_checkpoint && lease->next.task + 1 == report->task_end)
        spans_add(&job->checkpointed, span_of_tasks(lease->next.task, report->task_end));

    if (is_sound && (lease->is_held || !report->closes)) {
        send_receipt(self, job, lease, lease->is_held ? VERDICT(HOLD) : VERDICT(GO_ON));
    } else {
        if (report->crashed && report->crashed_task >= lease->next.task &&
            report->crashed_task < lease->task_end)
            count_crash(self, job, lease, report->crashed_task);
        send_receipt(self, job, lease, VERDICT(DROP));
        end_lease(job, lease);
    }
    if (job_task_end(job) < task_end)
        leases_revoke_from(self, job, job_task_end(job));
}

void leases_expire(Scheduler *self, Job *job)
{
    EACH (Lease, lease, &job->leases) {
        if (ms_since(self, MAX(lease->heard_ms, lease->excused_ms)) < LEASE_MS)
            continue;
        log_event(LOG_WARNING, "node %s has let a lease on job %s lapse", lease->node.text,
                  job->record.id.text);
        self->counts.leases_lapsed++;
        job->is_suspect = job->has_refused = true;
        end_lease(job, lease);
    }
}

static void release_held(Scheduler *self, Job *job)
{
    EACH (Lease, lease, &job->leases) {
        if (lease->is_held && can_take_pieces(self, job, lease->next)) {
            set_held(job, lease, false);
            send_receipt(self, job, lease, VERDICT(GO_ON));
        }
    }
}

// The notice starts at the owner's own workers, and goes on from there like any other.
static void post_if_due(Scheduler *self, Job *job)
{
    uint64_t gap_ms =
        job->has_refused ? self->cluster->node_count / NODES_PER_POSTING_MS : REPOST_MS;
    if (ms_since(self, job->posted_ms) < gap_ms || !can_lease(self, job))
        return;
    // A repeat goes everywhere, lest a node that cannot reach the owner swallow it each time. So
    // does the first after a takeover, for those who hold the last owner's shares.
    bool is_for_all = !job->has_refused || (job->is_suspect && job->posting == 0);
    uint64_t wanted = is_for_all ? UINT64_MAX : spans_count_tasks(&job->waiting, job_task_end(job));
    WireNotice notice =
        WIRE(notice, .owner = self->name.text, .term = job->term, .posting = ++job->posting,
             .priority = job->record.priority, .wanted = wanted, .root = job->root.text);
    send_to_node(self, self->name.text, job->record.id.text, &notice.base);
    job->posted_ms = now_ms(self);
    job->has_refused = false;
}

void leases_advance(Scheduler *self, Job *job)
{
    if (job->held_leases > 0)
        release_held(self, job);
    post_if_due(self, job);
}
