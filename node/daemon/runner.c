#include "node/daemon/runner.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/daemon/plans.h"
#include "scheduler/returns.h"

enum {
    STEPS_BETWEEN_CHECKS = 20000,
    // The scheduler learns a machine's size only when a turn ends, so fast growth ends one.
    TURN_GROWTH_LIMIT_BYTES = 32 * 1024 * 1024,
};

typedef struct KeptTask {
    struct KeptTask *next;
    uint64_t share;
    uint64_t plan;
    Task *task;
} KeptTask;

struct Runner {
    RunnerGauge *gauge;
    Plans plans;
    KeptTask *tasks;
    Buffer piece; // Or a loan's description.
    Buffer pieces;
    Buffer checkpoint;
};

Runner *runner_new(RunnerGauge *gauge, InputFinder *find_input, void *context)
{
    Runner *self = memory_new(1, sizeof *self);
    *self = (Runner){.gauge = gauge, .plans = {.find_input = find_input, .context = context}};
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

static Task *unlink_task(Runner *self, KeptTask **link)
{
    self->gauge->kept_tasks--;
    KeptTask *kept = *link;
    Task *task = kept->task;
    *link = kept->next;
    free(kept);
    return task;
}

static Task *take_kept_task(Runner *self, uint64_t share)
{
    for (KeptTask **link = &self->tasks; *link; link = &(*link)->next) {
        if ((*link)->share == share)
            return unlink_task(self, link);
    }
    return NULL;
}

static void keep_task(Runner *self, const Turn *turn, Task *task)
{
    KeptTask *kept = memory_new(1, sizeof *kept);
    *kept = (KeptTask){self->tasks, turn->share, turn->plan, task};
    self->tasks = kept;
    self->gauge->kept_tasks++;
}

static void hand_in_piece(Runner *self, PieceKind kind)
{
    pieces_append(&self->pieces, kind, buffer_bytes(&self->piece));
    buffer_truncate(&self->piece, 0);
}

static TaskState step(Runner *self, Task *task)
{
    TaskState state = task_run(task, STEPS_BETWEEN_CHECKS, &self->piece);
    if (state == TASK_PIECE)
        hand_in_piece(self, PIECE_MORE);
    else if (state == TASK_DONE)
        hand_in_piece(self, PIECE_LAST);
    else if (state == TASK_FAILED)
        hand_in_piece(self, PIECE_FAILED);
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

// The task that the turn goes on with, or NULL if it starts a new one.
static Task *take_up_task(Runner *self, TurnPlan plan, const Turn *turn)
{
    Task *task = take_kept_task(self, turn->share);
    if (task)
        hand_back(task, turn->returns);
    else if (turn->checkpoint.length > 0)
        task = task_resume(plan.plan, plan.borrowed, turn->task, turn->checkpoint, turn->sequence);
    return task;
}

// `*task` is the one in hand, before and after.
static TaskState run_tasks(Runner *self, TurnPlan plan, const Turn *turn, Task **task)
{
    uint64_t deadline_ns = clock_now_ns() + turn->slice_ms * UINT64_C(1000000);
    size_t ceiling_bytes = (*task ? task_memory_bytes(*task) : 0) + TURN_GROWTH_LIMIT_BYTES;
    for (uint64_t index = turn->task;;) {
        if (!*task) {
            atomic_store_explicit(&self->gauge->task, index, memory_order_relaxed);
            *task = task_new(plan.plan, plan.borrowed, index);
        }
        task_allow_lending(*task, turn->may_lend);
        TaskState state = step(self, *task);
        if (state == TASK_DONE || state == TASK_FAILED) {
            task_destroy(*task);
            *task = NULL;
            index++;
        }
        bool can_go_on = state == TASK_PAUSED || state == TASK_PIECE || state == TASK_DONE;
        if (!can_go_on || index == turn->task_end || self->gauge->must_stop ||
            self->pieces.length >= TURN_BYTES_LIMIT || clock_now_ns() >= deadline_ns ||
            (*task && task_memory_bytes(*task) > ceiling_bytes))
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
        outcome->loan = (Loan){loan.loan, loan.index, buffer_bytes(&self->piece)};
    else if (state == TASK_AWAITS)
        outcome->awaited = (LentTask){loan.loan, loan.index};
}

static void freeze_task(Runner *self, Task *task, TurnOutcome *outcome)
{
    uint64_t start_ns = clock_now_ns();
    if (task_freeze(task, &self->checkpoint) && self->checkpoint.length <= CHECKPOINT_BYTES_LIMIT)
        outcome->checkpoint = buffer_bytes(&self->checkpoint);
    outcome->freezing_us = (clock_now_ns() - start_ns) / 1000;
}

static void use_turn(Runner *self, TurnPlan plan, const Turn *turn, TurnOutcome *outcome)
{
    Task *task = take_up_task(self, plan, turn);
    // The scheduler sizes later shares from this time, so it leaves out compiling and freezing.
    uint64_t start_ns = clock_now_ns();
    TaskState state = turn->slice_ms > 0 ? run_tasks(self, plan, turn, &task) : TASK_PAUSED;
    outcome->elapsed_us = (clock_now_ns() - start_ns + 999) / 1000;
    if (state != TASK_NEEDS_INPUT)
        buffer_truncate(&self->plans.needed_input, 0);
    if (!task)
        return;
    describe_task(self, task, state, outcome);
    if (turn->wants_checkpoint)
        freeze_task(self, task, outcome);
    keep_task(self, turn, task);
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

void runner_drop_share(Runner *self, uint64_t share)
{
    Task *task = take_kept_task(self, share);
    if (task)
        task_destroy(task);
}

void runner_drop_plan(Runner *self, uint64_t plan)
{
    for (KeptTask **link = &self->tasks; *link;) {
        if ((*link)->plan == plan)
            task_destroy(unlink_task(self, link));
        else
            link = &(*link)->next;
    }
    plans_drop(&self->plans, plan);
}
