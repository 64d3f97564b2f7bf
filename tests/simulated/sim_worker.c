#include "tests/simulated/sim_worker.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "node/daemon/runner.h"
#include "tests/simulated/sim_forks.h"

typedef struct {
    uint64_t id;
    Recipe recipe;
    uint64_t edition; // Of the input; 0 until it has come.
} SimPlan;

typedef struct {
    uint64_t share;
    uint64_t plan;
    Cursor at;
    uint64_t spent_us;
    SimForks forks;
} SimMachine;

typedef struct {
    uint64_t salt;
    Cursor at;
    uint64_t spent_us; // At the usual speed.
    uint64_t forks_joined;
    uint64_t fork_spent_us;
} SimCheckpoint;

static SimPlan *open_plan(SimWorker *self, const Turn *turn)
{
    EACH (SimPlan, plan, &self->plans)
        if (plan->id == turn->plan)
            return plan;
    SimPlan *plan = memory_new(1, sizeof *plan);
    plan->id = turn->plan;
    if (!recipe_read(turn->description, &plan->recipe))
        world_fail(self->world, "a worker was given an altered description");
    list_add(&self->plans, plan);
    return plan;
}

static void take_input(SimWorker *self, SimPlan *plan, const Input *input)
{
    Buffer expected = {0};
    plan->edition = recipe_edition(input->contents);
    recipe_input(&plan->recipe, plan->edition, &expected);
    if (input->refused || !bytes_equal(input->contents, buffer_bytes(&expected)))
        world_fail(self->world, "a worker was given an altered input");
    buffer_release(&expected);
}

static SimMachine *open_machine(SimWorker *self, const Turn *turn)
{
    EACH (SimMachine, machine, &self->machines) {
        if (machine->share != turn->share)
            continue;
        if (machine->at.task != turn->task)
            world_fail(self->world, "a share did not go on where it had stopped");
        return machine;
    }
    SimMachine *machine = memory_new(1, sizeof *machine);
    *machine = (SimMachine){.share = turn->share, .plan = turn->plan, .at = {turn->task, 0}};
    list_add(&self->machines, machine);
    return machine;
}

static void freeze(SimWorker *self, const SimPlan *plan, const SimMachine *machine,
                   uint64_t slowness)
{
    SimCheckpoint checkpoint = {plan->recipe.salt, machine->at, machine->spent_us / slowness,
                                machine->forks.joined, machine->forks.spent_us};
    buffer_truncate(&self->checkpoint, 0);
    buffer_append(&self->checkpoint, &checkpoint, sizeof checkpoint);
    self->outcome.checkpoint = buffer_bytes(&self->checkpoint);
}

static void thaw(SimWorker *self, const SimPlan *plan, SimMachine *machine, const Turn *turn,
                 uint64_t slowness)
{
    SimCheckpoint checkpoint = {0};
    memcpy(&checkpoint, turn->checkpoint.data, MIN(turn->checkpoint.length, sizeof checkpoint));
    if (checkpoint.salt != plan->recipe.salt || checkpoint.at.task != turn->task)
        world_fail(self->world, "a worker was given another task's checkpoint");
    machine->at = checkpoint.at;
    machine->spent_us = checkpoint.spent_us * slowness;
    machine->forks =
        (SimForks){.joined = checkpoint.forks_joined, .spent_us = checkpoint.fork_spent_us};
}

// Runs to the next piece. False if the turn ends instead, or with it.
static bool step(SimWorker *self, const SimPlan *plan, SimMachine *machine, uint64_t slice_us,
                 uint64_t slowness, Buffer *piece)
{
    const Recipe *recipe = &plan->recipe;
    uint64_t task_us = MAX(recipe_task_us(recipe, machine->at.task) * slowness, 1);
    uint64_t due_us = task_us * (machine->at.sequence + 1) / (recipe->more_pieces + 1);
    uint64_t run_us = MIN(due_us - machine->spent_us, slice_us - self->outcome.elapsed_us);
    self->outcome.elapsed_us += run_us;
    machine->spent_us += run_us;
    self->outcome.progress = (double)machine->spent_us / (double)task_us;
    if (machine->spent_us < due_us)
        return false;
    if (machine->at.task + 1 == recipe->crashing && machine->at.sequence == recipe->more_pieces) {
        self->crashes = true;
        self->crashed_task = machine->at.task;
        return false;
    }
    PieceKind kind = recipe_piece(recipe, machine->at, plan->edition, piece);
    pieces_append(&self->pieces, kind, buffer_bytes(piece));
    machine->at = cursor_after(machine->at, kind);
    if (kind != PIECE_MORE) {
        machine->spent_us = 0;
        machine->forks = (SimForks){0};
        self->outcome.progress = 0;
    }
    return kind != PIECE_FAILED && self->pieces.length < TURN_BYTES_LIMIT;
}

static void run(SimWorker *self, const SimPlan *plan, SimMachine *machine, const Turn *turn,
                uint64_t slowness)
{
    if (plan->recipe.input_bytes > 0 && plan->edition == 0) {
        self->outcome.needs_input = RECIPE_INPUT;
        return;
    }
    Buffer piece = {0};
    while (machine->at.task < turn->task_end &&
           sim_forks_join(&machine->forks, &plan->recipe, turn, &self->outcome, &self->loan) &&
           step(self, plan, machine, turn->slice_ms * MILLISECOND, slowness, &piece))
        continue;
    buffer_release(&piece);
}

void sim_worker_start(SimWorker *self, const Turn *turn, uint64_t slowness)
{
    if (self->is_busy || turn->task >= turn->task_end)
        world_fail(self->world, "a worker was given an empty turn, or two at once");
    self->is_busy = true;
    self->share = turn->share;
    self->crashes = false;
    self->outcome = (TurnOutcome){0};
    buffer_truncate(&self->pieces, 0);
    if (self->world->options.runs_models) {
        self->runner = self->runner ?: sim_runner_new(self->world);
        self->outcome = sim_runner_take_turn(self->runner, turn);
        return;
    }

    SimPlan *plan = open_plan(self, turn);
    SimMachine *machine = open_machine(self, turn);
    if (turn->input)
        take_input(self, plan, turn->input);
    if (turn->checkpoint.length > 0)
        thaw(self, plan, machine, turn, slowness);
    if (machine->at.sequence != turn->sequence)
        world_fail(self->world, "a task was resumed at the wrong piece");
    sim_forks_take_returns(&machine->forks, self->world, &plan->recipe, plan->edition,
                           turn->returns);
    if (turn->slice_ms > 0)
        run(self, plan, machine, turn, slowness);
    self->outcome.pieces = buffer_bytes(&self->pieces);
    if (machine->spent_us == 0 && plan->recipe.forks == 0)
        return;
    self->outcome.memory_bytes = MAX(plan->recipe.memory_bytes, 1);
    if (turn->wants_checkpoint)
        freeze(self, plan, machine, slowness);
}

void sim_worker_deliver(SimWorker *self, const Letterhead *head, Bytes letter)
{
    if (self->runner)
        runner_deliver(sim_runner_inside(self->runner), head, letter);
}

void sim_worker_drop_share(SimWorker *self, uint64_t share)
{
    if (self->is_busy && self->share == share)
        world_fail(self->world, "a share was dropped during its turn");
    if (self->runner)
        runner_drop_share(sim_runner_inside(self->runner), share);
    EACH (SimMachine, machine, &self->machines) {
        if (machine->share == share) {
            list_remove(&self->machines, machine);
            free(machine);
        }
    }
}

void sim_worker_drop_plan(SimWorker *self, uint64_t id)
{
    if (self->runner)
        runner_drop_plan(sim_runner_inside(self->runner), id);
    EACH (SimMachine, machine, &self->machines)
        if (machine->plan == id)
            world_fail(self->world, "a plan was dropped before its machine");
    EACH (SimPlan, plan, &self->plans) {
        if (plan->id == id) {
            list_remove(&self->plans, plan);
            free(plan);
        }
    }
}

void sim_worker_reset(SimWorker *self)
{
    EACH (SimPlan, plan, &self->plans)
        free(plan);
    EACH (SimMachine, machine, &self->machines)
        free(machine);
    sim_runner_destroy(self->runner);
    list_release(&self->plans);
    list_release(&self->machines);
    buffer_release(&self->pieces);
    buffer_release(&self->loan);
    buffer_release(&self->checkpoint);
    *self = (SimWorker){.world = self->world};
}
