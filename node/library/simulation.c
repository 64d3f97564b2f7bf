#include "node/library/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/builtins.h"
#include "node/library/fork_state.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"
#include "node/machine/measures.h"

static void copy_options(Simulation *self, const SimulationOptions *options)
{
    Setting *settings =
        options->setting_count ? memory_new(options->setting_count, sizeof(Setting)) : NULL;
    for (size_t i = 0; i < options->setting_count; i++)
        settings[i] = (Setting){memory_copy_string(options->settings[i].name),
                                memory_copy_string(options->settings[i].value)};
    self->options = *options;
    self->options.settings = settings;
    self->options.layer = options->layer ? memory_copy_string(options->layer) : NULL;
}

void simulation_add_model_names(Machine *machine)
{
    const Vector *initial = simulation_of(machine)->model->initial_globals;
    for (size_t i = 0; i < initial->count; i++)
        machine_add_global(machine, initial->items[i]);
}

static void start(Machine *machine, void *context)
{
    const Model *model = context;
    simulation_add_model_names(machine);
    if (model->main)
        machine_start(machine, model->main);
    else
        machine->state = MACHINE_DONE;
}

static bool is_switched_on(const char *variable)
{
    const char *value = getenv(variable); // NOLINT(concurrency-mt-unsafe): nothing sets any.
    return value && strcmp(value, "1") == 0;
}

void simulation_attempt(Machine *machine, void (*work)(Machine *machine, void *context),
                        void *context)
{
    if (machine_protect(machine, work, context) || machine->state == MACHINE_FAILED)
        return;
    char *cause = memory_copy_string(buffer_string(&machine->message));
    machine_abort(machine, cause);
    free(cause);
}

Machine *simulation_make_machine(Simulation *self, uint64_t key)
{
    Machine *machine = machine_new(&self->options.host, key, self->options.memory_limit_bytes);
    machine->owner = self;
    machine->apply = self->model->apply;
    machine->is_plain = is_switched_on("FLEXM_PLAIN_INTERPRETER");
    machine->heap.stress = is_switched_on("FLEXM_STRESS_COLLECTOR");
    heap_set_threshold(&machine->heap);
    return machine;
}

Simulation *simulation_new_empty(Model *model, const SimulationOptions *options, uint64_t key)
{
    Simulation *self = memory_new(1, sizeof *self);
    self->model = model;
    copy_options(self, options);
    self->machine = simulation_make_machine(self, key);
    self->image_stress = image_stress_begin();
    return self;
}

Simulation *simulation_new(Model *model, const SimulationOptions *options)
{
    uint64_t key = stream_derive(stream_derive(0, options->seed), options->replication);
    Simulation *self = simulation_new_empty(model, options, key);
    self->machine->is_interactive = !model->main;
    simulation_attempt(self->machine, start, model);
    return self;
}

void simulation_destroy(Simulation *self)
{
    if (!self)
        return;
    forks_release(self);
    sites_destroy(self->sites);
    machine_destroy(self->machine);
    arena_release(&self->arena);
    for (size_t i = 0; i < self->options.setting_count; i++) {
        free((void *)self->options.settings[i].name);
        free((void *)self->options.settings[i].value);
    }
    free((void *)self->options.settings);
    free((void *)self->options.layer);
    free(self);
}

SimulationState simulation_run(Simulation *self, uint64_t budget)
{
    return forks_run(self, budget);
}

SimulationState simulation_run_machine(Simulation *self, uint64_t budget)
{
    static const SimulationState STATES[] = {
        [MACHINE_RUNNING] = SIMULATION_PAUSED, [MACHINE_NEEDS_HOST] = SIMULATION_NEEDS_HOST,
        [MACHINE_DONE] = SIMULATION_DONE,      [MACHINE_LEFT] = SIMULATION_LEFT,
        [MACHINE_FAILED] = SIMULATION_FAILED,
    };
    return STATES[self->image_stress.is_on ? image_stress_run(self, budget)
                                           : machine_run(self->machine, budget)];
}

SimulationState simulation_run_alone(Simulation *self, uint64_t budget)
{
    if (self->sites)
        return sites_run(self->sites, budget);
    SimulationState state = simulation_run_machine(self, budget);
    return self->sites && state == SIMULATION_NEEDS_HOST ? SIMULATION_PAUSED : state;
}

typedef struct {
    const char *name;
    Bytes source;
    bool is_incomplete;
    Error *error;
    Code *code;
} Entry;

static void enter(Machine *machine, void *context)
{
    Entry *entry = context;
    machine_recover(machine);
    entry->code = simulation_compile(simulation_of(machine), UNIT_INTERACTIVE, entry->name,
                                     entry->source, &entry->is_incomplete, entry->error);
    if (entry->code)
        machine_start(machine, entry->code);
}

bool simulation_enter(Simulation *self, const char *name, Bytes source, bool *is_incomplete,
                      Error *error)
{
    Entry entry = {.name = name, .source = source, .error = error};
    bool had_room = machine_protect(self->machine, enter, &entry);
    *is_incomplete = entry.is_incomplete;
    if (!had_room)
        return error_set(error, STATUS_MODEL_FAILED, "%s", buffer_string(&self->machine->message));
    return entry.code;
}

static void show_last_value(Machine *machine, void *shown)
{
    Value value = instance_stack(machine->main)[0];
    if (!value_is_none(value)) {
        Bytes bytes = value_show_quoted(machine, value);
        buffer_append(shown, bytes.data, bytes.length);
    }
}

void simulation_last_value(Simulation *self, Buffer *shown)
{
    if (!machine_protect(self->machine, show_last_value, shown))
        buffer_append_string(shown, "… (too long to show)");
}

void simulation_names(Simulation *self, void (*visit)(void *context, Bytes name), void *context)
{
    const Record *globals = simulation_globals(self);
    for (Field *field = NULL; (field = record_next(globals, field));)
        if (!value_is_absent(self->machine->globals[(size_t)field->value.number]->value))
            visit(context, ((Text *)value_object(field->key))->bytes);
}

void simulation_abort(Simulation *self, const char *message)
{
    forks_abandon(self);
    if (!self->sites || !sites_abort(self->sites, message))
        machine_abort(self->machine, message);
}

const Error *simulation_error(const Simulation *self)
{
    return self->machine->error;
}

SimulationClock simulation_clock(const Simulation *self)
{
    const Clock *clock = &self->machine->clock;
    return (SimulationClock){
        .now = self->machine->now,
        .measured_from = clock->measured_from,
        .horizon = clock->finish.entry.position ? clock->finish.entry.rank : INFINITY,
    };
}

size_t simulation_memory_bytes(const Simulation *self)
{
    size_t bytes = self->sites ? sites_memory_bytes(self->sites) : self->machine->heap.bytes;
    return bytes + forks_memory_bytes(self);
}

void simulation_parameter(Simulation *self, size_t index, Buffer *shown)
{
    Record *given = value_as(self->machine->library[SLOT_PARAMETERS], OBJECT_RECORD);
    const char *name = model_parameter(self->model, index)->name;
    const Field *field = given ? record_find_text(given, bytes_of_string(name)) : NULL;
    if (field) {
        Bytes bytes = value_show(self->machine, field->value);
        buffer_append(shown, bytes.data, bytes.length);
    }
}

// A name that the run used for something else would be reported twice.
static bool is_untouched(Machine *machine, Mention mention)
{
    return (mention.kind == SUBJECT_COUNT || mention.kind == SUBJECT_TALLY) &&
           !measure_find(machine, mention.kind, mention.name) &&
           !measure_find_rival(machine, mention.kind, mention.name);
}

void simulation_readings(Simulation *self, ReadingVisitor *visit, void *context)
{
    Machine *measured = self->machine;
    if (self->sites)
        measured = sites_visit_readings(self->sites, visit, context);
    else
        measures_visit(measured, visit, context);
    for (size_t i = 0; i < self->model->mention_count; i++) {
        Mention mention = self->model->mentions[i];
        if (is_untouched(measured, mention))
            measures_visit_empty(mention.kind, mention.name, visit, context);
    }
}

void simulation_gauges(Simulation *self, ReadingVisitor *visit, void *context)
{
    measures_visit_gauges(self->machine, visit, context);
    if (self->sites)
        sites_visit_gauges(self->sites, visit, context);
}

const Table *simulation_table(Machine *machine, const char *name)
{
    const SimulationOptions *options = &simulation_of(machine)->options;
    if (!options->find_table)
        machine_fail(machine, "no tables can be read here");
    const Table *table = NULL;
    Error error;
    TableAnswer answer = options->find_table(options->host.context, name, &table, &error);
    if (answer == TABLE_FAILED)
        machine_fail(machine, "%s", error.message);
    if (answer == TABLE_PENDING)
        machine_await_host(machine);
    return answer == TABLE_READY ? table : NULL;
}
