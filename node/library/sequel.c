#include "node/library/sequel.h"

#include <stdlib.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/library/builtins.h"
#include "node/library/images.h"
#include "node/library/readers.h"
#include "node/library/renewal.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"

static bool attempt(Simulation *simulation, void (*work)(Machine *machine, void *context),
                    void *context, Error *error)
{
    Machine *machine = simulation->machine;
    return machine_protect(machine, work, context) ||
           error_set(error, STATUS_MODEL_FAILED, "%s", buffer_string(&machine->message));
}

static bool renew(Simulation *simulation, void (*work)(Machine *machine, void *context),
                  Error *error)
{
    return attempt(simulation, work, NULL, error) &&
           (!simulation->sites || sites_renew(simulation->sites, work, NULL, error));
}

// A count that a program names is reported as 0 until it is touched, and a measure that nothing
// could make is an error, in later runs too. So the machine keeps what its programs have named, as
// a vector of kinds and texts in turn. `none` for a text means that names of that kind are
// computed.

static void keep_mention(Machine *machine, Vector *kept, SubjectKind kind, Value name)
{
    vector_push(machine, kept, value_of_number(kind));
    vector_push(machine, kept, name);
}

static void keep_mentions(Machine *machine, void *context)
{
    const Model *model = context;
    Vector *kept = vector_new(machine, 2 * model->mention_count);
    for (size_t i = 0; i < model->mention_count; i++)
        keep_mention(machine, kept, model->mentions[i].kind,
                     value_of_bytes(machine, model->mentions[i].name));
    for (SubjectKind kind = 0; kind <= SUBJECT_RESULT; kind++)
        if (model->computed_kinds & 1U << kind)
            keep_mention(machine, kept, kind, VALUE_NONE);
    machine->library[SLOT_MENTIONS] = value_of_object(kept);
}

static void inherit_mentions(Model *model, const Machine *machine)
{
    const Vector *kept = value_as(machine->library[SLOT_MENTIONS], OBJECT_VECTOR);
    for (size_t i = 0; kept && i + 1 < kept->count; i += 2) {
        double kind = kept->items[i].number;
        const Text *name = value_as(kept->items[i + 1], OBJECT_TEXT);
        bool is_known = kind >= 0 && kind <= SUBJECT_RESULT;
        if (is_known && name)
            survey_mention(model, (SubjectKind)kind, name->bytes);
        else if (is_known)
            model->computed_kinds |= 1U << (unsigned)kind;
    }
}

// Opening and freezing

static void meet_host(Machine *machine, void *context)
{
    (void)context;
    renewal_meet_host(machine);
}

Simulation *sequel_open(Model *model, const SimulationOptions *options, Bytes image, Error *error)
{
    if (image.length == 0) {
        // As thawing does, since the model may have been used for a trial.
        forms_roll_back(model->forms, (FormsCheckpoint){0});
        return simulation_new(model, options);
    }
    Simulation *self = simulation_thaw(model, options, image, error);
    if (!self)
        return NULL;
    inherit_mentions(model, self->machine);
    if (renew(self, meet_host, error))
        return self;
    simulation_destroy(self);
    return NULL;
}

// The main process is given an empty statement, so that nothing of its last one is kept.
bool sequel_freeze(Simulation *simulation, Buffer *image, Error *error)
{
    Machine *machine = simulation->machine;
    if (!machine->is_interactive) {
        machine->is_interactive = true;
        machine->clock.is_simulating = false;
        machine->main->care = 0;
        machine->main->thread.order = NULL;
    }
    // What `leave` has cut short is undone as after an error, so that its units come back.
    if (machine->state == MACHINE_LEFT)
        machine->state = MACHINE_FAILED;
    bool is_incomplete;
    if (!simulation_enter(simulation, "repl", bytes_of_string(""), &is_incomplete, error) ||
        !attempt(simulation, keep_mentions, simulation->model, error))
        return false;
    for (size_t i = FRAME_HEADER; i < instance_stack_size(machine->main); i++)
        instance_stack(machine->main)[i] = VALUE_NONE;
    return simulation_freeze(simulation, IMAGE_SELF_CONTAINED, image, error);
}

// Starting a model

typedef struct {
    const Sequel *sequel;
    bool is_trial;
    Buffer source;
    Code *code;
    Error *error;
} Start;

static void rekey(Machine *machine, void *context)
{
    (void)context;
    const SimulationOptions *options = &simulation_of(machine)->options;
    renewal_rekey(machine, options->seed, options->replication);
    machine->clock.has_simulated = false;
}

static void start_model(Machine *machine, void *context)
{
    Start *start = context;
    start->code =
        simulation_compile_sequel(simulation_of(machine), start->sequel->path,
                                  buffer_bytes(&start->source), start->is_trial, start->error);
    if (!start->code)
        return;
    machine->is_interactive = false;
    machine_start(machine, start->code);
}

static Simulation *open_and_start(Model *model, const SimulationOptions *options, Start *start)
{
    Simulation *self = NULL;
    if (model->read_file(model->read_context, start->sequel->path, &start->source, start->error))
        self = sequel_open(model, options, start->sequel->image, start->error);
    bool is_renewed = self && (!start->sequel->is_copied || renew(self, rekey, start->error));
    if (!is_renewed || !attempt(self, start_model, start, start->error) || !start->code) {
        simulation_destroy(self);
        self = NULL;
    }
    buffer_release(&start->source);
    return self;
}

Simulation *sequel_new(Model *model, const SimulationOptions *options, const Sequel *sequel)
{
    Error error;
    Simulation *self = open_and_start(model, options, &(Start){.sequel = sequel, .error = &error});
    if (!self) {
        self = simulation_new(model, options);
        simulation_abort(self, error.message);
    }
    return self;
}

void sequel_describe_inherited_measures(const Simulation *simulation, Buffer *warning)
{
    double from = simulation->model->context_measured_from;
    double until = simulation->model->context_measured_until;
    if (from < until && simulation_clock(simulation).measured_from == from)
        buffer_format(warning,
                      "flexm: warning: the measures include the context's own run, from time %s to "
                      "%s, which is the same in every replication. To leave it out, end the "
                      "warm-up with simulate(0, warmup: T), or give this model a warmup.",
                      number_text(from).text, number_text(until).text);
}

// What the machine adds to the model's parameters and layers

static void inherit_layers(Model *model, Simulation *trial)
{
    for (Field *field = NULL; (field = record_next(simulation_globals(trial), field));) {
        Bytes name = ((Text *)value_object(field->key))->bytes;
        bool is_known = false;
        if (!value_is(simulation_global(trial, name)->value, OBJECT_LAYER))
            continue;
        for (size_t i = 0; i < model->layer_count; i++)
            is_known |= bytes_are(name, model->layers[i]);
        if (!is_known)
            survey_add_layer(model, name);
    }
}

// NULL unless the context has given it a value. The model may declare it again.
static Cell *earlier_cell(const Simulation *trial, const Parameter *parameter)
{
    Cell *cell = simulation_global(trial, bytes_of_string(parameter->described.name));
    return cell && !value_is_absent(cell->value) && !value_is(cell->value, OBJECT_BUILTIN) ? cell
                                                                                           : NULL;
}

static void find_spent_parameters(Machine *machine, void *code)
{
    Simulation *trial = simulation_of(machine);
    Readers readers = {0};
    for (size_t i = 0; i < trial->model->parameter_count; i++) {
        Parameter *parameter = &trial->model->parameters[i];
        Cell *cell = earlier_cell(trial, parameter);
        if (cell && !readers.machine)
            readers = readers_find(machine, code); // It walks the whole heap.
        parameter->is_spent = cell && !readers_include(&readers, cell);
    }
}

typedef struct {
    Model *model;
    Start start;
    bool is_done;
} Trial;

static void try_model(Machine *workshop, void *context)
{
    (void)workshop;
    Trial *trial = context;
    Model *model = trial->model;
    SimulationOptions options = {
        .seed = 1, .replication = 1, .memory_limit_bytes = SEQUEL_ANY_MEMORY_BYTES};
    Simulation *simulation = open_and_start(model, &options, &trial->start);
    if (!simulation)
        return;
    if (simulation->machine->measures->count > 0) {
        model->context_measured_from = simulation_clock(simulation).measured_from;
        model->context_measured_until = simulation_clock(simulation).now;
    }
    parameters_inherit(model, simulation);
    inherit_layers(model, simulation);
    survey_finish(model);
    trial->is_done =
        attempt(simulation, find_spent_parameters, trial->start.code, trial->start.error);
    simulation_destroy(simulation);
}

Model *sequel_compile(const Sequel *sequel, FileReader *read_file, void *context, Error *error)
{
    Trial trial = {.model = model_new_interactive(read_file, context),
                   .start = {.sequel = sequel, .is_trial = true, .error = error}};
    trial.model->is_open_ended = false;
    Machine *workshop = trial.model->workshop;
    if (!machine_protect(workshop, try_model, &trial))
        error_format(error, STATUS_MODEL_FAILED, "%s", buffer_string(&workshop->message));
    if (trial.is_done)
        return trial.model;
    model_destroy(trial.model);
    return NULL;
}
