#include "node/daemon/runner.h"

#include <stdlib.h>

#include "common/arena.h"
#include "common/clock.h"
#include "common/memory.h"

enum {
    STEPS_BETWEEN_CHECKS = 20000,
    // The scheduler learns a machine's size only when a turn ends, so fast growth ends one.
    TURN_GROWTH_LIMIT_BYTES = 32 * 1024 * 1024,
};

typedef struct KnownInput {
    struct KnownInput *next;
    Input input;
} KnownInput;

typedef struct KeptPlan {
    struct KeptPlan *next;
    Runner *runner;
    uint64_t id;
    Plan *plan; // NULL if it could not be opened.
    const char *failure;
    KnownInput *inputs;
    Arena arena;
} KeptPlan;

typedef struct KeptTask {
    struct KeptTask *next;
    uint64_t share;
    uint64_t plan;
    Task *task;
} KeptTask;

struct Runner {
    RunnerGauge *gauge;
    InputFinder *find_input;
    void *context;
    KeptPlan *plans;
    KeptTask *tasks;
    Buffer piece;
    Buffer pieces;
    Buffer needed_input;
};

Runner *runner_new(RunnerGauge *gauge, InputFinder *find_input, void *context)
{
    Runner *self = memory_new(1, sizeof *self);
    *self = (Runner){.gauge = gauge, .find_input = find_input, .context = context};
    return self;
}

void runner_destroy(Runner *self)
{
    while (self->plans)
        runner_drop_plan(self, self->plans->id);
    buffer_release(&self->piece);
    buffer_release(&self->pieces);
    buffer_release(&self->needed_input);
    free(self);
}

static const Input *find_known_input(const KeptPlan *plan, const char *name)
{
    for (const KnownInput *known = plan->inputs; known; known = known->next) {
        if (strcmp(known->input.name, name) == 0)
            return &known->input;
    }
    return NULL;
}

static void learn_input(KeptPlan *plan, const Input *input)
{
    if (find_known_input(plan, input->name))
        return;
    KnownInput *known = arena_allocate(&plan->arena, sizeof *known);
    known->input = (Input){.name = arena_copy(&plan->arena, bytes_of_string(input->name)).data,
                           .refused = input->refused,
                           .contents = arena_copy(&plan->arena, input->contents)};
    known->next = plan->inputs;
    plan->inputs = known;
}

static InputAnswer find_input(void *context, const char *name, Buffer *contents)
{
    KeptPlan *plan = context;
    Runner *self = plan->runner;
    if (self->find_input)
        return self->find_input(self->context, name, contents);
    const Input *input = find_known_input(plan, name);
    if (input) {
        buffer_append(contents, input->contents.data, input->contents.length);
        return input->refused ? INPUT_REFUSED : INPUT_READY;
    }
    buffer_truncate(&self->needed_input, 0);
    buffer_append_string(&self->needed_input, name);
    return INPUT_PENDING;
}

static KeptPlan *plan_for(Runner *self, const Turn *turn)
{
    for (KeptPlan *kept = self->plans; kept; kept = kept->next) {
        if (kept->id == turn->plan)
            return kept;
    }
    KeptPlan *kept = memory_new(1, sizeof *kept);
    *kept = (KeptPlan){.next = self->plans, .runner = self, .id = turn->plan};
    self->plans = kept;
    Error error;
    kept->plan = plan_open(arena_copy(&kept->arena, turn->description), find_input, kept, &error);
    if (!kept->plan)
        kept->failure = arena_copy(&kept->arena, bytes_of_string(error.message)).data;
    return kept;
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

static void run_tasks(Runner *self, Plan *plan, const Turn *turn, uint64_t deadline_ns,
                      TurnOutcome *outcome)
{
    Task *task = take_kept_task(self, turn->share);
    size_t ceiling_bytes = (task ? task_memory_bytes(task) : 0) + TURN_GROWTH_LIMIT_BYTES;
    TaskState state = TASK_PAUSED;
    for (uint64_t index = turn->task; index < turn->task_end;) {
        if (!task) {
            atomic_store_explicit(&self->gauge->task, index, memory_order_relaxed);
            task = task_new(plan, index);
        }
        state = step(self, task);
        if (state == TASK_DONE || state == TASK_FAILED) {
            task_destroy(task);
            task = NULL;
            index++;
        }
        if (state == TASK_FAILED || state == TASK_NEEDS_INPUT || self->gauge->must_stop ||
            self->pieces.length >= TURN_BYTES_LIMIT || clock_now_ns() >= deadline_ns ||
            (task && task_memory_bytes(task) > ceiling_bytes))
            break;
    }
    if (state == TASK_NEEDS_INPUT && self->needed_input.data)
        outcome->needs_input = self->needed_input.data;
    if (task) {
        outcome->progress = task_progress(task);
        outcome->memory_bytes = task_memory_bytes(task);
        keep_task(self, turn, task);
    }
}

TurnOutcome runner_take_turn(Runner *self, const Turn *turn)
{
    self->gauge->task = turn->task;
    buffer_truncate(&self->pieces, 0);
    KeptPlan *kept = plan_for(self, turn);
    if (turn->input)
        learn_input(kept, turn->input);

    // Compiling is left out of the time, from which the scheduler sizes later shares.
    uint64_t start_ns = clock_now_ns();
    TurnOutcome outcome = {0};
    if (kept->plan) {
        run_tasks(self, kept->plan, turn, start_ns + turn->slice_ms * UINT64_C(1000000), &outcome);
    } else {
        task_failure_piece(kept->failure, &self->piece);
        hand_in_piece(self, PIECE_FAILED);
    }
    outcome.pieces = buffer_bytes(&self->pieces);
    outcome.elapsed_us = (clock_now_ns() - start_ns + 999) / 1000;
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
    for (KeptPlan **link = &self->plans; *link; link = &(*link)->next) {
        KeptPlan *kept = *link;
        if (kept->id != plan)
            continue;
        *link = kept->next;
        if (kept->plan)
            plan_destroy(kept->plan);
        arena_release(&kept->arena);
        free(kept);
        return;
    }
}
