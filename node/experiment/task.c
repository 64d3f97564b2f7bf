// Runs a task, and cuts its output into pieces at places that depend only on the output.
#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/number.h"
#include "node/experiment/task_sites.h"
#include "node/experiment/task_state.h"

enum {
    BODY_LIMIT_BYTES = PIECE_LIMIT_BYTES - PIECE_HEADER_BYTES,
    // Between two looks at the output and the clock: about a tenth of a millisecond.
    STRIDE_STEPS = 4096,
    // A fork that has waited this long is worth the messages that lending it takes.
    RIPENING_NS = 2 * 1000 * 1000,
    // Outcomes that are back and not yet joined may take this part of the machine's memory limit.
    OUTCOMES_MEMORY_DIVISOR = 4,
};

Task *task_prepare(Plan *plan, const Borrowed *borrowed, uint64_t index)
{
    Task *self = memory_new(1, sizeof *self);
    self->plan = plan;
    self->job = plan_job(plan);
    self->index = borrowed ? borrowed_task(borrowed) : index;
    self->place = job_place(self->job, self->index);
    self->state = SIMULATION_PAUSED;
    self->profile = self->place.is_charted && !borrowed ? profile_new() : NULL;
    self->profile_due = self->profile ? 0 : INFINITY;
    self->sample_due = self->job->sample_interval > 0 ? 0 : INFINITY;
    return self;
}

Task *task_new(Plan *plan, const Borrowed *borrowed, uint64_t index)
{
    Task *self = task_prepare(plan, borrowed, index);
    SimulationOptions options = task_options(self);
    if (borrowed) {
        ForkCall call = borrowed_fork(borrowed, index);
        self->fork = fork_new(plan_model(plan), &options, &call);
    }
    self->simulation = borrowed ? fork_simulation(self->fork) : plan_new_simulation(plan, &options);
    return self;
}

void task_destroy(Task *self)
{
    if (!self)
        return;
    if (self->fork)
        fork_destroy(self->fork);
    else
        simulation_destroy(self->simulation);
    lender_release(&self->lender);
    profile_destroy(self->profile);
    entry_writer_release(&self->writer);
    names_release(&self->asked_tables);
    free(self->cuts);
    free(self);
}

static void start_piece(Buffer *piece, PieceKind kind)
{
    const char header[PIECE_HEADER_BYTES] = {PIECE_FORMAT, (char)kind};
    buffer_append(piece, header, sizeof header);
}

void task_failure_piece(const char *message, Buffer *piece)
{
    start_piece(piece, PIECE_FAILURE);
    buffer_append(piece, message, strnlen(message, BODY_LIMIT_BYTES));
}

static void abort_run(Task *self, const char *message)
{
    if (simulation_abort_fork(self->simulation, message))
        return;
    simulation_abort(self->simulation, message);
    self->state = SIMULATION_FAILED;
}

static void enforce_timeout(Task *self)
{
    double limit = self->job->timeout_seconds;
    if ((double)(self->running_ns - self->typing_ns) < limit * 1e9)
        return;
    Buffer message = {0};
    buffer_format(&message, "the replication ran past its time limit of %s s (--timeout)",
                  number_text(limit).text);
    abort_run(self, buffer_string(&message));
    buffer_release(&message);
}

// A lent fork's failure is an outcome like any other, for its joiner to raise.
static void finish(Task *self)
{
    if (self->fork) {
        fork_finish(self->fork, &self->writer.bytes);
        self->state = SIMULATION_DONE;
    } else if (self->state == SIMULATION_DONE) {
        task_write_results(self);
    }
}

static void advance(Task *self, uint64_t steps)
{
    uint64_t start_ns = clock_now_ns();
    self->lender.awaited = (LoanPlace){0};
    self->state =
        self->fork ? fork_run(self->fork, steps) : simulation_run(self->simulation, steps);
    self->running_ns += clock_now_ns() - start_ns;
    if (self->is_flooded)
        self->state = SIMULATION_FAILED;
    else if (self->state == SIMULATION_PAUSED && self->job->timeout_seconds > 0)
        enforce_timeout(self);
    if (self->state == SIMULATION_DONE || self->state == SIMULATION_FAILED)
        finish(self);
}

// A task that is about to wait has no reason to keep any fork.
static void ripen_forks(Task *self)
{
    if (self->lender.awaited.loan)
        simulation_ripen_forks(self->simulation);
    else if (self->running_ns - self->ripened_ns < RIPENING_NS)
        return;
    self->has_ripe_forks = simulation_ripen_forks(self->simulation);
    self->ripened_ns = self->running_ns;
}

static bool lend(Task *self, Buffer *description)
{
    ripen_forks(self);
    if (!self->has_ripe_forks || !self->may_lend)
        return false;
    self->has_ripe_forks = false;
    self->loan = lender_lend(&self->lender, self->simulation, self->index, description);
    if (self->loan.index == 0)
        buffer_truncate(description, 0);
    return self->loan.index > 0;
}

static void drop_sent_bytes(Task *self)
{
    Buffer *bytes = &self->writer.bytes;
    if (self->sent == 0)
        return;
    memmove(bytes->data, bytes->data + self->sent, bytes->length - self->sent);
    buffer_truncate(bytes, bytes->length - self->sent);
    for (size_t i = self->cuts_passed; i < self->cut_count; i++)
        self->cuts[i] -= self->sent;
    self->sent = 0;
}

static TaskState send_bytes(Task *self, size_t end, Buffer *piece, TaskState state)
{
    start_piece(piece, PIECE_ENTRIES);
    buffer_append(piece, buffer_string(&self->writer.bytes) + self->sent, end - self->sent);
    self->sent = end;
    return state;
}

static TaskState send_failure(Task *self, Buffer *piece)
{
    if (self->is_flooded) {
        task_failure_piece("the model wrote more than 1 GiB of output at one go", piece);
        return TASK_FAILED;
    }
    const Error *error = simulation_error(self->simulation);
    start_piece(piece, error->located ? PIECE_LOCATED_FAILURE : PIECE_FAILURE);
    buffer_append_string(piece, error->message);
    return TASK_FAILED;
}

// TASK_PAUSED if no piece is ready.
static TaskState send_ready(Task *self, Buffer *piece)
{
    size_t full = self->sent + BODY_LIMIT_BYTES;
    size_t end = self->writer.bytes.length;
    if (self->is_flooded)
        return send_failure(self, piece);
    if (self->cuts_passed < self->cut_count && self->cuts[self->cuts_passed] <= full)
        return send_bytes(self, self->cuts[self->cuts_passed++], piece, TASK_PIECE);
    if (end > full)
        return send_bytes(self, full, piece, TASK_PIECE);
    if (self->state == SIMULATION_DONE)
        return send_bytes(self, end, piece, TASK_DONE);
    if (self->state != SIMULATION_FAILED)
        return TASK_PAUSED;
    return end > self->sent ? send_bytes(self, end, piece, TASK_PIECE) : send_failure(self, piece);
}

TaskState task_run(Task *self, uint64_t budget, Buffer *piece)
{
    for (;;) {
        TaskState state = send_ready(self, piece);
        if (state == TASK_PIECE && self->repeated_pieces > 0) {
            self->repeated_pieces--;
            buffer_truncate(piece, 0);
            continue;
        }
        if (state != TASK_PAUSED || budget == 0)
            return state;
        uint64_t steps = budget < STRIDE_STEPS ? budget : STRIDE_STEPS;
        budget -= steps;
        drop_sent_bytes(self);
        bool had_sites = task_sites(self);
        advance(self, steps);
        if (self->state == SIMULATION_DONE || self->state == SIMULATION_FAILED)
            continue;
        if (lend(self, piece))
            return TASK_LENDS;
        self->loan = self->lender.awaited;
        // What it has shown goes out before it waits.
        if (self->state == SIMULATION_NEEDS_HOST && self->cuts_passed == self->cut_count)
            return self->loan.loan ? TASK_AWAITS : TASK_NEEDS_INPUT;
        if (task_sites(self) && (!had_sites || sites_are_waiting(task_sites(self))))
            return TASK_PAUSED;
    }
}

void task_allow_lending(Task *self, bool may_lend)
{
    self->may_lend = may_lend;
}

bool task_would_lend(const Task *self)
{
    return self->has_ripe_forks;
}

LoanPlace task_loan(const Task *self)
{
    return self->loan;
}

void task_take_back(Task *self, LoanPlace place, Bytes piece, bool is_last)
{
    size_t header_bytes = piece.length < PIECE_HEADER_BYTES ? piece.length : PIECE_HEADER_BYTES;
    lender_take_back(&self->lender, place,
                     (Bytes){piece.data + header_bytes, piece.length - header_bytes}, is_last);
    lender_bound_memory(&self->lender,
                        simulation_memory_limit_bytes(self->simulation) / OUTCOMES_MEMORY_DIVISOR);
}

void task_recall(Task *self, LoanPlace first, uint64_t end)
{
    lender_recall(&self->lender, first, end);
}

double task_progress(const Task *self)
{
    SimulationClock clock = simulation_clock(self->simulation);
    return clock.horizon > 0 && isfinite(clock.horizon) ? fmin(clock.now / clock.horizon, 1) : 0;
}

size_t task_memory_bytes(const Task *self)
{
    size_t record_bytes = self->fork ? fork_record(self->fork).length : 0;
    return simulation_memory_bytes(self->simulation) + record_bytes + self->writer.bytes.capacity +
           lender_memory_bytes(&self->lender);
}
