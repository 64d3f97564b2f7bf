#include "node/library/images.h"

#include <unistr.h>

#include "node/library/builtins.h"
#include "node/library/image_preface.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"
#include "node/machine/collector.h"
#include "node/machine/layers.h"
#include "node/machine/report.h"

// A name that was removed leaves a gap, so none stands before its number.
static Bytes name_of_global(Machine *machine, size_t number)
{
    const Field *field = &simulation_globals(simulation_of(machine))->fields[number];
    while (field->value.number != (double)number)
        field++;
    return value_bytes(field->key);
}

static Catalogue *catalogue_of(const Machine *machine)
{
    Model *model = simulation_of(machine)->model;
    if (!model->catalogue.workshop) {
        model->catalogue = (Catalogue){
            .workshop = model->workshop,
            .library = model->library,
            .texts = model->texts,
            .name_count = model->initial_globals->count,
            .unstored_slots = 1U << SLOT_PICKS | 1U << SLOT_NAMES,
            .name_of = name_of_global,
            .cell_named = simulation_global_named,
        };
        catalogue_open(&model->catalogue);
    }
    return &model->catalogue;
}

// ---- Whole simulations

typedef struct {
    ImageCover cover;
    Bytes image;
    Buffer sites; // The main machine has them in a slot, for as long as it takes to write it.
} MachineImage;

static void freeze_machine(Machine *machine, void *context)
{
    MachineImage *self = context;
    if (machine->state == MACHINE_FAILED && machine->is_interactive)
        machine_recover(machine);
    if (machine->state == MACHINE_FAILED)
        machine_fail(machine, "a run that has failed cannot be kept");
    if (self->sites.length)
        machine->library[SLOT_SITES] =
            value_of_object(parcel_new(machine, buffer_bytes(&self->sites)));
    self->image = image_write_machine(catalogue_of(machine), machine, self->cover);
}

bool simulation_freeze(Simulation *self, ImageForm form, Buffer *image, Error *error)
{
    Buffer sites = {0};
    if (self->sites && !sites_freeze(self->sites, form, &sites, error))
        return false;
    Buffer preface = {0};
    if (form == IMAGE_SELF_CONTAINED)
        image_preface_append(&preface, self->model->forms);
    MachineImage frozen = {.cover = {form == IMAGE_SELF_CONTAINED, buffer_bytes(&preface)},
                           .sites = sites};
    bool is_frozen = machine_protect(self->machine, freeze_machine, &frozen);
    self->machine->library[SLOT_SITES] = VALUE_NONE;
    buffer_release(&sites);
    buffer_release(&preface);
    if (!is_frozen)
        return error_set(error, STATUS_MODEL_FAILED, "%s", buffer_string(&self->machine->message));
    buffer_append(image, frozen.image.data, frozen.image.length);
    return true;
}

// Loading is not the run's own work, so it costs no steps.
static void thaw_machine(Machine *machine, void *context)
{
    MachineImage *self = context;
    int64_t fuel = machine->fuel;
    simulation_add_model_names(machine);
    self->cover = image_read_machine(catalogue_of(machine), machine, self->image);
    heap_set_threshold(&machine->heap);
    if (machine->heap.bytes > machine->heap.limit_bytes)
        collector_run(machine);
    // As much as a running machine may have between two collections.
    if (machine->heap.bytes > machine->heap.limit_bytes + machine->heap.limit_bytes / 16)
        heap_exhausted(machine);
    machine->fuel = fuel;
    machine->banked_fuel = 0;
}

// A compiled model has the forms of its own source.
static bool adopt_forms(Model *model, ImageCover cover, Error *error)
{
    if (!cover.is_self_contained || model->main)
        return true;
    Forms *forms = image_preface_read(cover.preface, error);
    if (forms) {
        forms_destroy(model->forms);
        model->forms = forms;
    }
    return forms;
}

static bool thaw(Simulation *self, Bytes image, Error *error)
{
    MachineImage frozen = {.image = image};
    if (machine_protect(self->machine, thaw_machine, &frozen))
        return adopt_forms(self->model, frozen.cover, error);
    bool is_too_large = self->machine->raised_kind == RAISE_FATAL;
    return error_set(error, is_too_large ? STATUS_MODEL_FAILED : STATUS_USAGE, "%s",
                     buffer_string(&self->machine->message));
}

static bool thaw_sites(Simulation *self, Error *error)
{
    const Parcel *sites = value_as(self->machine->library[SLOT_SITES], OBJECT_PARCEL);
    self->machine->library[SLOT_SITES] = VALUE_NONE;
    return !sites || sites_thaw(self, parcel_bytes(sites), error);
}

Simulation *simulation_thaw_alone(Model *model, const SimulationOptions *options, Bytes image,
                                  Error *error)
{
    Simulation *self = simulation_new_empty(model, options, 0);
    if (thaw(self, image, error))
        return self;
    simulation_destroy(self);
    return NULL;
}

Simulation *simulation_thaw(Model *model, const SimulationOptions *options, Bytes image,
                            Error *error)
{
    Simulation *self = simulation_thaw_alone(model, options, image, error);
    if (!self || thaw_sites(self, error))
        return self;
    simulation_destroy(self);
    return NULL;
}

bool simulation_replace_machine(Simulation *self, Bytes image, Error *error)
{
    Machine *old = self->machine;
    self->machine = simulation_make_machine(self, 0);
    bool is_thawed = thaw(self, image, error);
    machine_destroy(is_thawed ? old : self->machine);
    self->machine = is_thawed ? self->machine : old;
    return is_thawed;
}

// ---- Values

Bytes value_freeze(Machine *machine, Value value, ImageForm form)
{
    return image_write_value(catalogue_of(machine), machine, value, IMAGE_OF_VALUE,
                             form == IMAGE_SELF_CONTAINED);
}

Bytes value_freeze_without_names(Machine *machine, Value value)
{
    return image_write_value(catalogue_of(machine), machine, value, IMAGE_OF_NAMELESS_VALUE, false);
}

Value value_thaw(Machine *machine, Bytes image)
{
    return image_read_value(catalogue_of(machine), machine, image);
}

// ---- Calls

// A future holds its call or its outcome, and may itself be kept in a context or saved.
static bool may_outlast_model(const Machine *machine)
{
    return model_may_save(simulation_of(machine)->model);
}

Bytes call_freeze_each(Machine *machine, Value procedure, const Value *elements, size_t count,
                       AdditionVisitor *visit, void *context)
{
    ImageCall call = {.procedure = procedure,
                      .order = machine->current ? order_in_force(machine) : NULL,
                      .is_self_contained = may_outlast_model(machine),
                      .arguments = elements,
                      .count = count,
                      .visit_addition = visit,
                      .context = context};
    return image_write_call(catalogue_of(machine), machine, &call);
}

Bytes call_freeze(Machine *machine, Value procedure, const Value *arguments, size_t count)
{
    return call_freeze_each(machine, procedure, arguments, count, NULL, NULL);
}

static void start_call(Machine *machine, void *context)
{
    const CallStart *start = context;
    machine->now = machine->clock.measured_from = start->now;
    clock_sample_from(machine, start->now);
    simulation_add_model_names(machine);
    machine_start(machine, machine->apply->code);
    Order *order = NULL;
    Partial *call =
        image_read_call(catalogue_of(machine), machine, start->call, start->addition, &order);
    instance_variables(machine->main)[0] = value_of_object(call);
    machine->main->thread.order = order;
}

Simulation *simulation_new_call(Model *model, const SimulationOptions *options,
                                const CallStart *start)
{
    Simulation *self = simulation_new_empty(model, options, start->key);
    simulation_attempt(self->machine, start_call, (void *)start);
    return self;
}

static void append_value(Machine *machine, Value value, Buffer *image)
{
    Bytes frozen = value_freeze(
        machine, value, may_outlast_model(machine) ? IMAGE_SELF_CONTAINED : IMAGE_FOR_MODEL);
    buffer_append(image, frozen.data, frozen.length);
}

static void append_result(Machine *machine, void *image)
{
    append_value(machine, instance_stack(machine->main)[0], image);
}

// A report that was too long may end in the middle of a character.
static Value whole_characters(Machine *machine, const char *string)
{
    const uint8_t *start = (const uint8_t *)string;
    size_t length = strlen(string);
    const uint8_t *end = u8_check(start, length) ?: start + length;
    return value_of_bytes(machine, (Bytes){string, (size_t)(end - start)});
}

static void append_failure(Machine *machine, void *image)
{
    const Text *raised =
        machine->raised_kind == RAISE_ERROR ? value_as(machine->raised, OBJECT_TEXT) : NULL;
    const Value parts[FAILURE_PARTS] = {
        [FAILURE_CAUSE] = raised ? value_of_object(raised)
                                 : whole_characters(machine, buffer_string(&machine->message)),
        [FAILURE_REPORT] = whole_characters(machine, machine->error->message),
        [FAILURE_IS_FATAL] = value_of_truth(machine->raised_kind == RAISE_FATAL),
    };
    append_value(machine, value_of_object(vector_of(machine, parts, FAILURE_PARTS)), image);
}

bool simulation_outcome(Simulation *self, Buffer *image)
{
    Machine *machine = self->machine;
    if (machine->state != MACHINE_FAILED) {
        if (machine_protect(machine, append_result, image))
            return true;
        report_failure(machine);
    }
    // The limit may be why it failed, and must not keep it from saying so.
    size_t limit_bytes = machine->heap.limit_bytes;
    machine->heap.limit_bytes = SIZE_MAX / 2;
    machine_protect(machine, append_failure, image);
    machine->heap.limit_bytes = limit_bytes;
    return false;
}
