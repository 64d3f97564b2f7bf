#include "node/daemon/runner.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/plans.h"
#include "node/daemon/site_guest.h"
#include "node/daemon/site_host.h"
#include "node/experiment/task_sites.h"
#include "scheduler/returns.h"

enum {
    STEPS_BETWEEN_CHECKS = 20000,
    // The scheduler learns a machine's size only when a turn ends, so fast growth ends one.
    TURN_GROWTH_LIMIT_BYTES = 32 * 1024 * 1024,
    // On a node that is stopping, for sites' images to reach the main machine.
    GATHERING_MS = 5000,
};

// What a share has in hand: a task, or a seat.
typedef struct KeptTask {
    struct KeptTask *next;
    uint64_t share;
    uint64_t plan;
    Task *task;
    uint64_t sequence; // Of the task's next piece.
    SiteHost *host;    // Once the task's model has sites.
    SiteGuest *guest;
} KeptTask;

struct Runner {
    RunnerGauge *gauge;
    Courier courier;
    Plans plans;
    KeptTask *tasks;
    Buffer piece; // Or a loan's description.
    Buffer pieces;
    Buffer checkpoint;
};

Runner *runner_new(RunnerGauge *gauge, Courier courier, InputFinder *find_input, void *context)
{
    Runner *self = memory_new(1, sizeof *self);
    *self = (Runner){.gauge = gauge,
                     .courier = courier,
                     .plans = {.find_input = find_input, .context = context}};
    return self;
}

void runner_destroy(Runner *self)
{
    while (self->tasks)
        runner_drop_share(self, self->tasks->share);
    plans_release(&self->plans);
    buffer_release(&self->piece);
    buffer_release(&self->pieces);
    buffer_release(&self->checkpoint);
    free(self);
}

static KeptTask **link_to(Runner *self, uint64_t share)
{
    KeptTask **link = &self->tasks;
    while (*link && (*link)->share != share)
        link = &(*link)->next;
    return link;
}

static KeptTask *kept_for(Runner *self, const Turn *turn)
{
    KeptTask **link = link_to(self, turn->share);
    if (!*link) {
        *link = memory_new(1, sizeof **link);
        **link = (KeptTask){.share = turn->share, .plan = turn->plan};
        self->gauge->kept_tasks++;
    }
    return *link;
}

static void empty(KeptTask *kept)
{
    task_destroy(kept->task);
    site_host_destroy(kept->host);
    site_guest_destroy(kept->guest);
    *kept = (KeptTask){.next = kept->next, .share = kept->share, .plan = kept->plan};
}

static void drop(Runner *self, KeptTask **link)
{
    KeptTask *kept = *link;
    *link = kept->next;
    empty(kept);
    free(kept);
    self->gauge->kept_tasks--;
}

static void hand_in_piece(Runner *self, PieceKind kind)
{
    pieces_append(&self->pieces, kind, buffer_bytes(&self->piece));
    buffer_truncate(&self->piece, 0);
}

static void hand_in_places(Runner *self, const KeptTask *kept, const Turn *turn)
{
    Buffer piece = {0};
    site_host_places(kept->host, kept->task, turn, &piece);
    pieces_append(&self->pieces, PIECE_ASIDE, buffer_bytes(&piece));
    buffer_release(&piece);
}

static void give_host_if_needed(Runner *self, KeptTask *kept, uint64_t index, const Turn *turn)
{
    if (!kept->host && task_sites(kept->task))
        kept->host = site_host_new(&self->courier, kept->task, index, turn);
}

static TaskState step(Runner *self, KeptTask *kept, uint64_t index, const Turn *turn)
{
    task_allow_lending(kept->task, turn->may_lend);
    uint64_t start_ns = kept->host ? self->courier.now_ns() : 0;
    TaskState state = task_run(kept->task, STEPS_BETWEEN_CHECKS, &self->piece);
    if (kept->host)
        site_host_count_work(kept->host, self->courier.now_ns() - start_ns);
    give_host_if_needed(self, kept, index, turn);
    if (state == TASK_DONE && kept->host && index == 0)
        hand_in_places(self, kept, turn);
    if (state == TASK_PIECE)
        hand_in_piece(self, PIECE_MORE);
    else if (state == TASK_DONE)
        hand_in_piece(self, PIECE_LAST);
    else if (state == TASK_FAILED)
        hand_in_piece(self, PIECE_FAILED);
    kept->sequence += state == TASK_PIECE;
    return state;
}

static void hand_back(Task *task, Bytes returns)
{
    for (Return back; returns_take(&returns, &back);) {
        LoanPlace place = {back.loan, back.task};
        task_recall(task, place, back.recalled_end);
        PieceKind kind;
        for (Bytes piece; pieces_take(&back.pieces, &kind, &piece) && kind != PIECE_FAILED;) {
            task_take_back(task, place, piece, kind == PIECE_LAST);
            place.index += kind == PIECE_LAST;
        }
    }
}

// Leaves no task in hand if the turn starts a new one.
static void take_up_task(Runner *self, KeptTask *kept, TurnPlan plan, const Turn *turn)
{
    kept->sequence = turn->sequence;
    if (kept->task) {
        hand_back(kept->task, turn->returns);
    } else if (turn->checkpoint.length > 0) {
        kept->task =
            task_resume(plan.plan, plan.borrowed, turn->task, turn->checkpoint, turn->sequence);
        give_host_if_needed(self, kept, turn->task, turn);
        if (kept->host)
            site_host_keep_checkpoint(kept->host, turn->checkpoint, turn->sequence);
    }
}

static bool can_freeze(const Task *task)
{
    return !task_sites(task) || sites_can_freeze(task_sites(task));
}

static TaskState run_tasks(Runner *self, KeptTask *kept, TurnPlan plan, const Turn *turn,
                           uint64_t deadline_ns, TurnOutcome *outcome)
{
    size_t ceiling_bytes =
        (kept->task ? task_memory_bytes(kept->task) : 0) + TURN_GROWTH_LIMIT_BYTES;
    for (uint64_t index = turn->task;;) {
        if (!kept->task) {
            atomic_store_explicit(&self->gauge->task, index, memory_order_relaxed);
            kept->task = task_new(plan.plan, plan.borrowed, index);
        }
        if (kept->host &&
            !site_host_attend(kept->host, &kept->task, kept->sequence, turn, deadline_ns, outcome))
            return TASK_PAUSED;
        TaskState state = step(self, kept, index, turn);
        if (state == TASK_DONE || state == TASK_FAILED) {
            empty(kept);
            index++;
        }
        bool can_go_on = state == TASK_PAUSED || state == TASK_PIECE || state == TASK_DONE;
        if (!can_go_on || index == turn->task_end || self->gauge->must_stop ||
            self->pieces.length >= TURN_BYTES_LIMIT || self->courier.now_ns() >= deadline_ns ||
            (kept->task && task_memory_bytes(kept->task) > ceiling_bytes))
            return state;
    }
}

static void describe_task(Runner *self, const Task *task, TaskState state, TurnOutcome *outcome)
{
    LoanPlace loan = task_loan(task);
    outcome->progress = task_progress(task);
    outcome->memory_bytes = task_memory_bytes(task);
    outcome->would_lend = task_would_lend(task);
    if (state == TASK_LENDS)
        outcome->loan = (Loan){loan.loan, loan.index, buffer_bytes(&self->piece), false};
    else if (state == TASK_AWAITS)
        outcome->awaited = (LentTask){loan.loan, loan.index};
}

static void freeze_task(Runner *self, const KeptTask *kept, TurnOutcome *outcome)
{
    uint64_t start_ns = self->courier.now_ns();
    outcome->defers_checkpoint = !can_freeze(kept->task);
    if (outcome->defers_checkpoint)
        return;
    bool is_frozen = task_freeze(kept->task, &self->checkpoint);
    if (is_frozen && self->checkpoint.length <= CHECKPOINT_BYTES_LIMIT)
        outcome->checkpoint = buffer_bytes(&self->checkpoint);
    if (is_frozen && kept->host)
        site_host_keep_checkpoint(kept->host, buffer_bytes(&self->checkpoint), kept->sequence);
    if (task_sites(kept->task))
        sites_end_freezing(task_sites(kept->task));
    outcome->freezing_us = (self->courier.now_ns() - start_ns) / 1000;
}

static TaskState keep_seat(Runner *self, KeptTask *kept, TurnPlan plan, const Turn *turn,
                           uint64_t deadline_ns, TurnOutcome *outcome)
{
    if (!kept->guest)
        kept->guest = site_guest_new(&self->courier, turn->share, plan.plan, plan.invitation);
    TaskState state =
        kept->guest ? site_guest_take_turn(kept->guest, turn, deadline_ns) : TASK_DONE;
    if (state == TASK_DONE) {
        hand_in_piece(self, PIECE_LAST);
        empty(kept);
    } else {
        outcome->memory_bytes = site_guest_memory_bytes(kept->guest);
    }
    return state;
}

static void use_turn(Runner *self, TurnPlan plan, const Turn *turn, TurnOutcome *outcome)
{
    KeptTask *kept = kept_for(self, turn);
    take_up_task(self, kept, plan, turn);
    // The scheduler sizes later shares from this time, so it leaves out compiling and freezing.
    uint64_t start_ns = self->courier.now_ns();
    bool must_gather =
        turn->slice_ms == 0 && (kept->guest || (kept->task && !can_freeze(kept->task)));
    uint64_t slice_ns = (must_gather ? GATHERING_MS : turn->slice_ms) * UINT64_C(1000000);
    TaskState state = TASK_PAUSED;
    if (slice_ns > 0)
        state = (turn->seating.is_seat ? keep_seat : run_tasks)(self, kept, plan, turn,
                                                                start_ns + slice_ns, outcome);
    outcome->elapsed_us = (self->courier.now_ns() - start_ns + 999) / 1000;
    if (state != TASK_NEEDS_INPUT)
        buffer_truncate(&self->plans.needed_input, 0);
    if (kept->task)
        describe_task(self, kept->task, state, outcome);
    if (kept->task && turn->wants_checkpoint)
        freeze_task(self, kept, outcome);
    if (!kept->task && !kept->guest)
        runner_drop_share(self, turn->share);
}

TurnOutcome runner_take_turn(Runner *self, const Turn *turn)
{
    self->gauge->task = turn->task;
    buffer_truncate(&self->piece, 0);
    buffer_truncate(&self->pieces, 0);
    buffer_release(&self->checkpoint);
    TurnOutcome outcome = {0};
    TurnPlan plan = plans_open(&self->plans, turn);
    if (plan.plan) {
        use_turn(self, plan, turn, &outcome);
    } else if (plan.failure) {
        task_failure_piece(plan.failure, &self->piece);
        hand_in_piece(self, PIECE_FAILED);
    }
    outcome.pieces = buffer_bytes(&self->pieces);
    if (self->plans.needed_input.length > 0)
        outcome.needs_input = self->plans.needed_input.data;
    return outcome;
}

void runner_deliver(Runner *self, const Letterhead *head, Bytes letter)
{
    const KeptTask *kept = *link_to(self, head->share);
    if (kept && kept->host)
        site_host_deliver(kept->host, head, letter);
    else if (kept && kept->guest)
        site_guest_deliver(kept->guest, head, letter);
}

void runner_drop_share(Runner *self, uint64_t share)
{
    KeptTask **link = link_to(self, share);
    if (*link)
        drop(self, link);
}

void runner_drop_plan(Runner *self, uint64_t plan)
{
    for (KeptTask **link = &self->tasks; *link;) {
        if ((*link)->plan == plan)
            drop(self, link);
        else
            link = &(*link)->next;
    }
    plans_drop(&self->plans, plan);
}
