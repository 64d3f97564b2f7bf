// A task is a simulation's host: it turns all that the model does into entries.
#include <math.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/experiment/task_state.h"
#include "node/library/saves.h"

enum { UNSENT_LIMIT_BYTES = 1 << 30 };

static const Console *console;

void task_lend_console(const Console *lent)
{
    console = lent;
}

bool task_has_console(void)
{
    return console != NULL;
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
    // A context's clock does not start at 0.
    double now = simulation_clock(self->simulation).now;
    if (self->sample_count == 0 && self->sample_due < now) {
        self->sample_count = (uint64_t)fmin(ceil(now / self->job->sample_interval), 0x1p63);
        self->sample_due = (double)self->sample_count * self->job->sample_interval;
    }
    if (time >= self->sample_due) {
        self->sample_time = time;
        simulation_gauges(self->simulation, note_gauge, self);
        self->sample_due = (double)++self->sample_count * self->job->sample_interval;
    }
    if (time >= self->profile_due)
        self->profile_due = profile_sample(self->profile, self->simulation);
    return self->is_flooded ? INFINITY : fmin(self->sample_due, self->profile_due);
}

static TableAnswer peek_table(void *context, const char *name, const Table **table, Error *error)
{
    Task *self = context;
    const PlanTable *found = plan_table(self->plan, name);
    if (!found)
        return TABLE_PENDING;
    *table = found->table;
    if (found->table)
        return TABLE_READY;
    error_format(error, STATUS_MODEL_FAILED, "%s", found->refusal);
    error->located = found->refusal_is_located;
    return TABLE_FAILED;
}

static TableAnswer on_table(void *context, const char *name, const Table **table, Error *error)
{
    Task *self = context;
    // A lent fork's joiner asks for the table again, and takes the note.
    if (self->fork)
        return peek_table(self, name, table, error);
    const PlanTable *found = plan_table(self->plan, name);
    size_t known = self->asked_tables.count;
    if (found && found->was_asked && names_add(&self->asked_tables, bytes_of_string(name)) == known)
        note(self, &(Entry){ENTRY_INPUT, bytes_of_string(name), .text = hash_bytes(&found->hash)});
    return found ? peek_table(self, name, table, error) : TABLE_PENDING;
}

static TableAnswer on_load(void *context, Bytes name, Bytes *image, Error *error)
{
    Task *self = context;
    return plan_saved_value(self->plan, name, image, error);
}

static ForkPlace on_join(void *context, uint64_t name, Buffer *outcome)
{
    Task *self = context;
    return lender_find_outcome(&self->lender, name, outcome);
}

SimulationOptions task_options(Task *self)
{
    const Job *job = self->job;
    const Scenario *scenario = &job->scenarios[self->place.scenario];
    return (SimulationOptions){
        .seed = job->seed,
        .replication = self->place.replication,
        .settings = scenario->settings,
        .setting_count = scenario->setting_count,
        .layer = scenario->layer,
        .memory_limit_bytes = job->memory_limit_bytes,
        .host.context = self,
        .host.show = self->index == 0 ? on_show : NULL,
        .host.picture = self->index == 0 && job->keeps_rows ? on_picture : NULL,
        .host.demand = console ? on_demand : NULL,
        .host.emit = job->keeps_rows ? on_emit : NULL,
        .host.trace = job->traces ? on_trace : NULL,
        .host.sample = self->profile || job->sample_interval > 0 ? on_sample : NULL,
        .host.warn = on_warning,
        .host.weighs_growth = self->place.replication != job->first_replication,
        .find_table = on_table,
        .beyond = {self, on_load, on_join, peek_table},
    };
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

static void write_save(void *context, Bytes name, Bytes image)
{
    Task *self = context;
    entry_write(&self->writer,
                &(Entry){ENTRY_SAVE, name, .text = image, .count = self->place.scenario});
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

void task_write_results(Task *self)
{
    if (self->place.replication == self->job->first_replication)
        write_parameters(self);
    snapshots_finish(&self->snapshots, self->simulation, &self->writer);
    simulation_readings(self->simulation, write_reading, self);
    simulation_visit_saves(self->simulation, write_save, self);
    if (self->profile) {
        double warmup = simulation_clock(self->simulation).measured_from;
        entry_write(&self->writer, &(Entry){ENTRY_WARMUP, .time = warmup});
        profile_write(self->profile, &self->writer);
    }
    plan_write_context(self->plan, self->simulation, &self->writer);
}
