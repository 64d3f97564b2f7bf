#include "tests/image/image_rig.h"

#include <stdlib.h>

#include "common/file.h"
#include "common/memory.h"

enum { SOURCE_LIMIT_BYTES = 1 << 20, HEARD_LIMIT_BYTES = 16 << 20, SLICE_STEPS = 100000 };

static _Noreturn void give_up(const Error *error)
{
    error_print(error);
    abort();
}

static bool read_source(void *context, const char *path, Buffer *contents, Error *error)
{
    const ImageRig *self = context;
    if (strcmp(path, "m.flex") != 0)
        return error_set(error, STATUS_USAGE, "there is no %s", path);
    buffer_append(contents, buffer_string(&self->source), self->source.length);
    return true;
}

static void show(void *context, Bytes text)
{
    ImageRig *self = context;
    if (self->heard.length < HEARD_LIMIT_BYTES)
        buffer_format(&self->heard, "%.*s\n", BYTES_FORMAT(text));
}

static void warn(void *context, const char *report)
{
    show(context, bytes_of_string(report));
}

static void trace(void *context, const TraceEvent *event)
{
    ImageRig *self = context;
    if (self->heard.length < HEARD_LIMIT_BYTES)
        buffer_format(&self->heard, "trace %d %a %lu %.*s %.*s %u\n", event->kind, event->time,
                      (unsigned long)event->process, BYTES_FORMAT(event->procedure),
                      BYTES_FORMAT(event->resource), event->server);
}

static double sample(void *context, double time)
{
    ImageRig *self = context;
    if (self->heard.length < HEARD_LIMIT_BYTES)
        buffer_format(&self->heard, "sample %a\n", time);
    return time + 2.5;
}

ImageRig *image_rig_new(const char *source)
{
    ImageRig *self = memory_new(1, sizeof *self);
    self->options = (SimulationOptions){
        .seed = 1, .replication = 1, .host = {.context = self, .show = show, .warn = warn}};
    buffer_append_string(&self->source, source ?: "");
    Error error;
    self->model = source ? model_compile("m.flex", read_source, self, &error)
                         : model_new_interactive(read_source, self);
    if (!self->model)
        give_up(&error);
    return self;
}

ImageRig *image_rig_from_file(const char *path)
{
    Buffer source = {0};
    Error error;
    if (!file_read(path, SOURCE_LIMIT_BYTES, &source, &error))
        give_up(&error);
    ImageRig *self = image_rig_new(buffer_string(&source));
    buffer_release(&source);
    return self;
}

void image_rig_destroy(ImageRig *self)
{
    model_destroy(self->model);
    buffer_release(&self->source);
    buffer_release(&self->heard);
    free(self);
}

void image_rig_listen_closely(ImageRig *self)
{
    self->options.host.trace = trace;
    self->options.host.sample = sample;
}

SimulationState image_rig_step(Simulation *simulation)
{
    simulation->machine->fuel = 1;
    simulation->machine->banked_fuel = 0;
    return simulation_run(simulation, 1);
}

Simulation *image_rig_run_until(ImageRig *self, double time)
{
    Simulation *simulation = simulation_new(self->model, &self->options);
    while (simulation_clock(simulation).now < time &&
           image_rig_step(simulation) == SIMULATION_PAUSED)
        continue;
    return simulation;
}

SimulationState image_rig_enter(ImageRig *self, Simulation *simulation, const char *source)
{
    Error error;
    bool is_incomplete = false;
    if (!simulation_enter(simulation, "typed", bytes_of_string(source), &is_incomplete, &error))
        give_up(&error);
    buffer_truncate(&self->heard, 0);
    return simulation_run(simulation, UINT64_MAX);
}

static void note_reading(void *context, const Reading *reading)
{
    buffer_format(context, "%.*s%s %.17g\n", BYTES_FORMAT(reading->subject), reading->suffix,
                  reading->value);
}

SimulationState image_rig_finish(ImageRig *self, Simulation *simulation)
{
    SimulationState state = SIMULATION_PAUSED;
    while (state == SIMULATION_PAUSED)
        state = simulation_run(simulation, SLICE_STEPS);
    if (state == SIMULATION_FAILED)
        warn(self, simulation_error(simulation)->message);
    else
        simulation_readings(simulation, note_reading, &self->heard);
    return state;
}

Buffer image_rig_freeze(Simulation *simulation, ImageForm form)
{
    Buffer image = {0};
    Error error;
    if (!simulation_freeze(simulation, form, &image, &error))
        give_up(&error);
    return image;
}

typedef struct {
    const char *name;
    ImageForm form;
    Buffer image;
} NamedValue;

static void freeze_name(Machine *machine, void *context)
{
    NamedValue *self = context;
    Value value = simulation_global_named(machine, bytes_of_string(self->name))->value;
    Bytes image = value_freeze(machine, value, self->form);
    buffer_append(&self->image, image.data, image.length);
}

Buffer image_rig_freeze_name(Simulation *simulation, const char *name, ImageForm form)
{
    NamedValue named = {.name = name, .form = form};
    Error error;
    if (machine_protect(simulation->machine, freeze_name, &named))
        return named.image;
    error_format(&error, STATUS_USAGE, "%s", buffer_string(&simulation->machine->message));
    give_up(&error);
}

typedef struct {
    const char *name;
    Bytes image;
} Gift;

static void thaw_name(Machine *machine, void *context)
{
    const Gift *self = context;
    Value value = value_thaw(machine, self->image);
    simulation_global_named(machine, bytes_of_string(self->name))->value = value;
}

bool image_rig_thaw_name(Simulation *simulation, const char *name, Bytes image)
{
    return machine_protect(simulation->machine, thaw_name, &(Gift){name, image});
}
