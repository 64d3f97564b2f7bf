// A task is a simulation's host: it turns all that the model does into entries, and cuts those into
// pieces at places that depend only on the entries.
#include "node/experiment/task.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/number.h"
#include "node/experiment/entry.h"
#include "node/experiment/plan.h"
#include "node/experiment/profile.h"
#include "node/experiment/snapshots.h"

enum {
    BODY_LIMIT_BYTES = PIECE_LIMIT_BYTES - PIECE_HEADER_BYTES,
    // Between two looks at the output and the clock: about a tenth of a millisecond.
    STRIDE_STEPS = 4096,
    // The first lines shown each end a piece, so that they are seen while a long run goes on.
    PROMPT_SHOWS = 100,
    UNSENT_LIMIT_BYTES = 1 << 30,
};

struct Task {
    Plan *plan;
    const Job *job;
    TaskPlace place;
    Simulation *simulation;
    SimulationState state;
    EntryWriter writer;
    size_t sent; // Of the writer's bytes.
    bool is_flooded;
    size_t *cuts; // Offsets in the writer's bytes at which a piece must end.
    size_t cut_count;
    size_t cuts_passed;
    uint64_t sample_count;
    double sample_time;
    double sample_due;
    double profile_due;
    Profile *profile;
    Snapshots snapshots;
    Names asked_tables;
    uint64_t running_ns;
    uint64_t typing_ns; // Spent waiting for the user, which no time limit counts.
};

static const Console *console;

void task_lend_console(const Console *lent)
{
    console = lent;
}

// What the model does while it runs

static void note(Task *self, const Entry *entry)
{
    self->is_flooded |= self->writer.bytes.length > UNSENT_LIMIT_BYTES;
    if (!self->is_flooded)
        entry_write(&self->writer, entry);
}

static void on_show(void *context, Bytes text)
{
    Task *self = context;
    if (console) {
        console->show(console->context, text);
        return;
    }
    note(self, &(Entry){ENTRY_SHOW, .text = text});
    if (!self->cuts)
        self->cuts = memory_new(PROMPT_SHOWS, sizeof *self->cuts);
    if (self->cut_count < PROMPT_SHOWS)
        self->cuts[self->cut_count++] = self->writer.bytes.length;
}

static void on_picture(void *context)
{
    Task *self = context;
    snapshots_note(&self->snapshots, self->simulation, &self->writer);
}

static bool on_demand(void *context, Buffer *line)
{
    Task *self = context;
    uint64_t start_ns = clock_now_ns();
    bool has_line = console->demand(console->context, line);
    self->typing_ns += clock_now_ns() - start_ns;
    return has_line;
}

static void on_warning(void *context, const char *report)
{
    note(context, &(Entry){ENTRY_WARNING, .text = bytes_of_string(report)});
}

static void on_emit(void *context, Bytes table, double time, const EmittedField *fields,
                    size_t count)
{
    for (size_t i = 0; i < count; i++)
        note(context, &(Entry){fields[i].is_number ? ENTRY_NUMBER : ENTRY_TEXT, fields[i].name,
                               .text = fields[i].text, .value = fields[i].number});
    note(context, &(Entry){ENTRY_ROW, table, .time = time});
}

static void on_trace(void *context, const TraceEvent *event)
{
    note(context, &(Entry){ENTRY_EVENT, event->procedure, event->resource, .flags = event->kind,
                           .count = event->process, .server = event->server, .time = event->time});
}

static void note_gauge(void *context, const Reading *gauge)
{
    Task *self = context;
    note(self, &(Entry){ENTRY_SAMPLE, gauge->subject, bytes_of_string(gauge->suffix),
                        .time = self->sample_time, .value = gauge->value});
}

static double on_sample(void *context, double time)
{
    Task *self = context;
    if (time >= self->sample_due) {
        self->sample_time = time;
        simulation_gauges(self->simulation, note_gauge, self);
        self->sample_due = (double)++self->sample_count * self->job->sample_interval;
    }
    if (time >= self->profile_due)
        self->profile_due = profile_sample(self->profile, self->simulation);
    return self->is_flooded ? INFINITY : fmin(self->sample_due, self->profile_due);
}

static TableAnswer on_table(void *context, const char *name, const Table **table, Error *error)
{
    Task *self = context;
    const PlanTable *found = plan_table(self->plan, name);
    if (!found)
        return TABLE_PENDING;
    size_t known = self->asked_tables.count;
    if (found->was_asked && names_add(&self->asked_tables, bytes_of_string(name)) == known)
        note(self, &(Entry){ENTRY_INPUT, bytes_of_string(name), .text = hash_bytes(&found->hash)});
    *table = found->table;
    if (found->table)
        return TABLE_READY;
    error_format(error, STATUS_MODEL_FAILED, "%s", found->refusal);
    error->located = found->refusal_is_located;
    return TABLE_FAILED;
}

// What it leaves when it ends

static void write_bin(void *context, double value, uint64_t count)
{
    entry_write(context, &(Entry){ENTRY_BIN, .value = value, .count = count});
}

static void write_reading(void *context, const Reading *reading)
{
    Task *self = context;
    uint64_t flags = reading->kind | (reading->is_count ? READING_IS_COUNT : 0) |
                     (reading->is_unsettled ? READING_IS_UNSETTLED : 0);
    entry_write(&self->writer,
                &(Entry){ENTRY_READING, reading->subject, bytes_of_string(reading->suffix),
                         .flags = flags, .value = reading->value});
    if (reading->sketch && self->place.is_charted)
        sketch_visit(reading->sketch, write_bin, &self->writer);
}

static void write_parameters(Task *self)
{
    const Model *model = plan_model(self->plan);
    Buffer shown = {0};
    for (size_t i = 0; i < model_parameter_count(model); i++) {
        buffer_truncate(&shown, 0);
        simulation_parameter(self->simulation, i, &shown);
        entry_write(&self->writer,
                    &(Entry){ENTRY_PARAMETER, bytes_of_string(model_parameter(model, i)->name),
                             .text = buffer_bytes(&shown)});
    }
    buffer_release(&shown);
}

static void write_results(Task *self)
{
    if (self->place.replication == self->job->first_replication)
        write_parameters(self);
    snapshots_finish(&self->snapshots, self->simulation, &self->writer);
    simulation_readings(self->simulation, write_reading, self);
    if (self->profile) {
        double warmup = simulation_clock(self->simulation).measured_from;
        entry_write(&self->writer, &(Entry){ENTRY_WARMUP, .time = warmup});
        profile_write(self->profile, &self->writer);
    }
}

// Running

Task *task_new(Plan *plan, uint64_t index)
{
    const Job *job = plan_job(plan);
    Task *self = memory_new(1, sizeof *self);
    self->plan = plan;
    self->job = job;
    self->place = job_place(job, index);
    self->state = SIMULATION_PAUSED;
    self->profile = self->place.is_charted ? profile_new() : NULL;
    self->profile_due = self->profile ? 0 : INFINITY;
    self->sample_due = job->sample_interval > 0 ? 0 : INFINITY;
    const Scenario *scenario = &job->scenarios[self->place.scenario];
    SimulationOptions options = {
        .seed = job->seed,
        .replication = self->place.replication,
        .settings = scenario->settings,
        .setting_count = scenario->setting_count,
        .layer = scenario->layer,
        .memory_limit_bytes = job->memory_limit_bytes,
        .host.context = self,
        .host.show = index == 0 ? on_show : NULL,
        .host.picture = index == 0 && job->keeps_rows ? on_picture : NULL,
        .host.demand = console ? on_demand : NULL,
        .host.emit = job->keeps_rows ? on_emit : NULL,
        .host.trace = job->traces ? on_trace : NULL,
        .host.sample = self->profile || job->sample_interval > 0 ? on_sample : NULL,
        .host.warn = on_warning,
        .host.weighs_growth = self->place.replication != job->first_replication,
        .find_table = on_table,
    };
    self->simulation = plan_new_simulation(plan, &options);
    return self;
}

void task_destroy(Task *self)
{
    if (!self)
        return;
    simulation_destroy(self->simulation);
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

static void advance(Task *self, uint64_t steps)
{
    bool is_timed = self->job->timeout_seconds > 0;
    uint64_t start_ns = is_timed ? clock_now_ns() : 0;
    self->state = simulation_run(self->simulation, steps);
    if (is_timed)
        self->running_ns += clock_now_ns() - start_ns;
    if (self->is_flooded)
        self->state = SIMULATION_FAILED;
    else if (self->state == SIMULATION_DONE)
        write_results(self);
    else if (self->state == SIMULATION_PAUSED && is_timed)
        enforce_timeout(self);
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
        if (state != TASK_PAUSED || budget == 0)
            return state;
        uint64_t steps = budget < STRIDE_STEPS ? budget : STRIDE_STEPS;
        budget -= steps;
        drop_sent_bytes(self);
        advance(self, steps);
        if (self->state == SIMULATION_NEEDS_HOST)
            return TASK_NEEDS_INPUT;
    }
}

double task_progress(const Task *self)
{
    SimulationClock clock = simulation_clock(self->simulation);
    return clock.horizon > 0 && isfinite(clock.horizon) ? fmin(clock.now / clock.horizon, 1) : 0;
}

size_t task_memory_bytes(const Task *self)
{
    return simulation_memory_bytes(self->simulation) + self->writer.bytes.capacity;
}
