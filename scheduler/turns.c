// Which share each worker runs next, and what is learnt from its turn.
//
// A worker divides its time equally among jobs: each is charged for what it uses, and the one
// charged least goes next. One that comes late starts level with the rest, with no credit for the
// time it was away.
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/broods.h"
#include "scheduler/vicinity.h"

enum {
    SHARE_TARGET_US = 800 * SLICE_MS,   // A share should fit in one turn.
    SHARE_OVERRUN_US = 2000 * SLICE_MS, // After this, it keeps only the task in hand.
    SHARE_GROWTH = 4,
    SHARE_TASK_LIMIT = 4096,
    SQUELCHED_COST = 8, // How much dearer time is while a more urgent job wants the worker.
    EVICTION_LIMIT = 3,
    EVICTION_PAUSE_MS = 5000,
    // How far other shares must have gone past a quarter of a worker's time, for it to be crowded.
    CROWDED_MS = 2 * SLICE_MS,
};

typedef struct {
    Share *share;      // Whose turn it is, or NULL.
    uint64_t level_us; // What the last job to start had been charged.
    uint64_t last_share;
    int32_t last_priority;

    // For the turn in hand.
    Input input;
    Buffer returns;
    bool wants_checkpoint;
} Worker;

struct Workers {
    Worker *all;
    unsigned count;
    uint64_t memory_bytes;
};

Workers *workers_new(unsigned count, uint64_t memory_bytes)
{
    Workers *workers = memory_new(1, sizeof *workers);
    *workers = (Workers){memory_new(count, sizeof(Worker)), count, memory_bytes};
    return workers;
}

void workers_destroy(Workers *workers)
{
    for (unsigned i = 0; i < workers->count; i++)
        buffer_release(&workers->all[i].returns);
    free(workers->all);
    free(workers);
}

unsigned workers_count(const Workers *workers)
{
    return workers->count;
}

unsigned workers_count_busy(const Workers *workers)
{
    unsigned busy = 0;
    for (unsigned i = 0; i < workers->count; i++)
        busy += workers->all[i].share != NULL;
    return busy;
}

// The share of this job that the worker would run: one that it has begun before a new one, and
// then the earliest.
static Share *offer(const Work *work, unsigned worker)
{
    Share *begun = NULL, *fresh = NULL;
    EACH (Share, share, &work->shares) {
        if (!share_can_run(share) || (share->worker != NO_WORKER && share->worker != (int)worker))
            continue;
        Share **best = share->worker == NO_WORKER ? &fresh : &begun;
        if (!*best || share->made.task < (*best)->made.task)
            *best = share;
    }
    return begun ? begun : fresh;
}

static bool is_outranked(const Scheduler *self, const Work *work, unsigned worker)
{
    EACH (Work, other, &self->works)
        if (other->notice.priority < work->notice.priority && offer(other, worker))
            return true;
    return false;
}

static bool keeps_active_share(const Scheduler *self, unsigned worker)
{
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (share->worker == (int)worker && share_is_active(share))
                return true;
    return false;
}

static bool may_begin(const Scheduler *self, const Work *work, unsigned worker)
{
    if (job_id_is_seats(work->id.text))
        return !keeps_active_share(self, worker);
    return work_is_starved(self, work) || !is_outranked(self, work, worker);
}

static Share *choose(const Scheduler *self, unsigned worker)
{
    Share *best = NULL;
    uint64_t best_us = UINT64_MAX;
    EACH (Work, work, &self->works) {
        uint64_t charged_us = MAX(work->charged_us[worker], self->workers->all[worker].level_us);
        Share *share = charged_us < best_us ? offer(work, worker) : NULL;
        if (!share || (share->worker == NO_WORKER && !may_begin(self, work, worker)))
            continue;
        best = share;
        best_us = charged_us;
    }
    return best;
}

static void note_crowding(const Scheduler *self, Worker *worker, Share *share)
{
    const Work *work = share->work;
    bool follows_rival =
        worker->last_share != share->id && worker->last_priority <= work->notice.priority;
    if (follows_rival && share->ended_ms > 0)
        share->crowding_ms += MIN(ms_since(self, share->ended_ms), CROWDED_MS);
    share->crowding_ms -= MIN(share->crowding_ms, now_ms(self) / 4 - share->started_ms / 4);
    share->crowding_ms = MIN(share->crowding_ms, 2 * CROWDED_MS);
    share->started_ms = now_ms(self);
    worker->last_share = share->id;
    worker->last_priority = work->notice.priority;
}

static Seating seating_of(const Scheduler *self, const Share *share)
{
    Seating seating = {
        .is_seat = job_id_is_seats(share->work->id.text),
        .address.share = share->id,
        .near_workers = self->workers->count - 1,
        .far_workers = vicinity_far_workers(self->vicinity),
        .seats_taken = broods_count_seats_taken(share),
        .is_crowded = share->crowding_ms >= CROWDED_MS,
    };
    memcpy(seating.address.node, self->name.text, sizeof seating.address.node);
    return seating;
}

static void start(Scheduler *self, unsigned index, Share *share)
{
    Worker *worker = &self->workers->all[index];
    Work *work = share->work;
    worker->share = share;
    worker->level_us = MAX(worker->level_us, work->charged_us[index]);
    work->served_ms = now_ms(self);
    work->has_run = true;
    share->worker = (int)index;
    share->is_running = true;
    share->awaited = (LentTask){0};
    share->checkpoints.has_handed_over = is_leaving(self);
    worker->wants_checkpoint = is_leaving(self) || checkpoints_are_due(self, share);
    broods_collect(self, share, &worker->returns);
    note_crowding(self, worker, share);

    Turn turn = {
        .share = share->id,
        .plan = work->plan,
        .description = buffer_bytes(&work->description.contents),
        .is_lent = job_id_is_brood(work->id.text),
        .task = share->made.task,
        .sequence = share->made.sequence,
        .task_end = share->task_end,
        .slice_ms = is_leaving(self) ? 0 : SLICE_MS,
        .suspect = share->is_suspect,
        .may_lend = broods_are_wanted(self, share),
        .returns = buffer_bytes(&worker->returns),
        .checkpoint = buffer_bytes(&share->checkpoints.found),
        .wants_checkpoint = worker->wants_checkpoint,
        .seating = seating_of(self, share),
    };
    memcpy(turn.job, work->root.text, sizeof turn.job);
    if (share->input && share->input->is_whole) {
        const Parcel *input = share->input;
        worker->input = (Input){input->input_name, input->refused, buffer_bytes(&input->contents)};
        turn.input = &worker->input;
    }
    self->host.start_turn(self->host.context, index, &turn);
}

static void start_last_turns(Scheduler *self)
{
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (checkpoints_need_last_turn(self, share) && !self->workers->all[share->worker].share)
                start(self, (unsigned)share->worker, share);
}

void turns_advance(Scheduler *self)
{
    if (is_leaving(self)) {
        start_last_turns(self);
        return;
    }
    // Empty workers choose first, since a share stays with the worker that begins it.
    for (int round = 0; round < 2; round++) {
        for (unsigned worker = 0; worker < self->workers->count; worker++) {
            Share *share = self->workers->all[worker].share ? NULL : choose(self, worker);
            if (share && (round == 1 || !keeps_active_share(self, worker)))
                start(self, worker, share);
        }
    }
}

// The next share should take about a turn on this node, and fill about one report.
static void size_next_share(const Share *share)
{
    Work *work = share->work;
    if (job_id_is_seats(work->id.text))
        return;
    uint64_t tasks = MAX(share->made.task - share->first_task, 1);
    uint64_t by_time = SHARE_TARGET_US * tasks / MAX(share->elapsed_us, 1);
    uint64_t by_bytes = TURN_BYTES_LIMIT * tasks / MAX(share->bytes_made, 1);
    uint64_t ceiling = MIN(MAX(SHARE_GROWTH * tasks, work->tasks_each), SHARE_TASK_LIMIT);
    work->tasks_each = (uint32_t)MAX(MIN(MIN(by_time, by_bytes), ceiling), 1);
    work->is_brief = by_time > 0;
}

uint64_t turns_memory_bytes(const Scheduler *self)
{
    uint64_t total = 0;
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            total += share->memory_bytes;
    return total;
}

// The oldest job's earliest machine is never evicted, so that something finishes.
static Share *find_spared(const Scheduler *self)
{
    Share *spared = NULL;
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (share->memory_bytes > 0 &&
                (!spared || (spared->work == work && share->made.task < spared->made.task)))
                spared = share;
    return spared;
}

static Share *find_largest_at_rest(const Scheduler *self, const Share *except)
{
    Share *largest = NULL;
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (share != except && !share->is_running &&
                share->memory_bytes > (largest ? largest->memory_bytes : 0))
                largest = share;
    return largest;
}

static void fail_for_memory(Scheduler *self, Share *share, const char *how_much)
{
    Buffer message = {0};
    buffer_format(&message, "the model needs %s the %" PRIu64 " MiB that node %s allows", how_much,
                  self->workers->memory_bytes >> 20, self->name.text);
    share_fail(self, share, message.data);
    buffer_release(&message);
}

// A hungry machine might wait for ever beside a modest one of another job, so in the end it fails.
static void evict(Scheduler *self, Share *share, const Share *spared)
{
    Work *work = share->work;
    bool is_to_blame = work != spared->work && share->memory_bytes > spared->memory_bytes &&
                       share->memory_bytes + spared->memory_bytes > self->workers->memory_bytes;
    if (is_to_blame && ++work->evictions >= EVICTION_LIMIT) {
        fail_for_memory(self, share, "more than other jobs leave of");
        return;
    }
    log_event(LOG_WARNING, "handing back task %" PRIu64 " of job %s for want of memory",
              share->made.task, work->id.text);
    work->crowded_until_ms = now_ms(self) + EVICTION_PAUSE_MS;
    share_close(self, share);
}

static void bound_memory(Scheduler *self, Share *grown)
{
    uint64_t limit = self->workers->memory_bytes;
    if (limit == 0)
        return;
    if (grown->memory_bytes > limit)
        fail_for_memory(self, grown, "more than");
    while (turns_memory_bytes(self) > limit) {
        const Share *spared = find_spared(self);
        Share *largest = find_largest_at_rest(self, spared);
        if (!largest)
            return;
        evict(self, largest, spared);
    }
}

static void ask_for_input(Scheduler *self, Share *share, const char *name)
{
    if (strlen(name) > INPUT_NAME_BYTES_LIMIT)
        share_fail(self, share, "the model asked for a file whose name is too long");
    else if (!(share->input = work_input(share->work, name)))
        share_fail(self, share, "the model asked for too many different files");
}

static void note_loans(Scheduler *self, Share *share, const TurnOutcome *outcome)
{
    if (outcome->setback != SETBACK_NONE) {
        log_event(LOG_WARNING,
                  "task %" PRIu64 " of job %s has lost some sites, and goes back to %s",
                  share->made.task, share->work->id.text,
                  outcome->setback == SETBACK_TO_START ? "its start" : "its last checkpoint");
        broods_end(self, share);
    }
    if (outcome->withdraws_seats)
        broods_end_seats(self, share);
    if (outcome->loan.number)
        brood_start(self, share, &outcome->loan);
    broods_await(self, share, outcome->awaited);
    share->would_lend = outcome->would_lend;
    // The receipt will tell whether the job's own tasks have run out.
    share->has_news |= outcome->would_lend;
}

static void pause_share(Scheduler *self, Share *share, const TurnOutcome *outcome)
{
    note_loans(self, share, outcome);
    share->progress = outcome->progress > 0 ? MIN(outcome->progress, 1) : 0;
    share->memory_bytes = outcome->memory_bytes;
    if (share->memory_bytes > 0)
        buffer_release(&share->checkpoints.found);
    if (share->elapsed_us >= SHARE_OVERRUN_US || share->bytes_made >= 2 * TURN_BYTES_LIMIT ||
        share->broods.count > 0) {
        size_next_share(share);
        share->has_news |= share->task_end > share->made.task + 1;
        share->task_end = share->made.task + 1;
    }
    if (self->workers->all[share->worker].wants_checkpoint && !outcome->defers_checkpoint)
        checkpoints_write(self, share, outcome->checkpoint, outcome->freezing_us);
    if (outcome->needs_input)
        ask_for_input(self, share, outcome->needs_input);
    bound_memory(self, share);
}

static Share *end_turn(Scheduler *self, unsigned worker)
{
    Share *share = self->workers->all[worker].share;
    self->workers->all[worker].share = NULL;
    buffer_release(&self->workers->all[worker].returns);
    share->is_running = false;
    share->ended_ms = now_ms(self);
    share->input = NULL;
    if (!share->is_dropped)
        return share;
    share_drop(self, share);
    return NULL;
}

void turns_on_ended(Scheduler *self, unsigned worker, const TurnOutcome *outcome)
{
    assert(self->workers->all[worker].share);
    Cursor end;
    bool failed;
    const Share *running = self->workers->all[worker].share;
    if (!pieces_measure(outcome->pieces, running->made, &end, &failed) ||
        cursor_before((Cursor){running->task_end, 0}, end)) {
        turns_on_crash(self, worker, running->made.task);
        return;
    }
    Share *share = end_turn(self, worker);
    if (!share)
        return;

    Work *work = share->work;
    uint64_t elapsed_us = MAX(outcome->elapsed_us, 1);
    bool is_dear = is_outranked(self, work, worker) || work_is_squelched(self, work);
    work->charged_us[worker] =
        self->workers->all[worker].level_us + elapsed_us * (is_dear ? SQUELCHED_COST : 1);
    bool is_lent = job_id_is_brood(work->id.text);
    *(is_lent ? &self->counts.lent_tasks_run : &self->counts.tasks_run) +=
        end.task - share->made.task;
    share->made = end;
    share->elapsed_us += elapsed_us;
    share->bytes_made += outcome->pieces.length;
    buffer_append(&share->outbox, outcome->pieces.data, outcome->pieces.length);

    if (failed || end.task == share->task_end) {
        size_next_share(share);
        share_close(self, share);
    } else {
        pause_share(self, share, outcome);
    }
}

void turns_on_crash(Scheduler *self, unsigned worker, uint64_t task)
{
    Share *culprit = self->workers->all[worker].share ? end_turn(self, worker) : NULL;
    if (culprit) {
        culprit->has_crashed = true;
        culprit->crashed_task = MIN(MAX(task, culprit->made.task), culprit->task_end - 1);
        culprit->work->tasks_each = 1;
    }
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (share->worker == (int)worker)
                share_close(self, share);
}
