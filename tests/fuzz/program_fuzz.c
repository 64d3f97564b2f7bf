// Compiles any bytes as a model and runs it a little, twice: with the interpreter's short cuts, and
// without them but traced. The two must show the same.
#include <stdlib.h>

#include "node/library/simulation_state.h"
#include "tests/fuzz/fuzz.h"

enum { STEPS = 20000, MEMORY_BYTES = 8 << 20, SHOWN_BYTES = 1 << 20 };

static bool read_source(void *context, const char *path, Buffer *contents, Error *error)
{
    const Bytes *source = context;
    if (strcmp(path, "fuzz.flex") != 0)
        return error_set(error, STATUS_USAGE, "there is no %s", path);
    buffer_append(contents, source->data, source->length);
    return true;
}

static void show(void *context, Bytes text)
{
    Buffer *shown = context;
    if (shown->length < SHOWN_BYTES)
        buffer_append(shown, text.data, text.length);
}

static void warn(void *context, const char *report)
{
    show(context, bytes_of_string(report));
}

static void trace(void *context, const TraceEvent *event)
{
    (void)context;
    if (event->process == 0)
        abort();
}

static void note_reading(void *context, const Reading *reading)
{
    buffer_format(context, "%s=%a ", reading->suffix, reading->value);
}

// Gives whether it ran to its end.
static bool run(Model *model, bool is_plain, Buffer *shown)
{
    SimulationOptions options = {
        .seed = 1,
        .replication = 1,
        .memory_limit_bytes = MEMORY_BYTES,
        .host = {.context = shown, .show = show, .warn = warn, .trace = is_plain ? trace : NULL},
    };
    Simulation *simulation = simulation_new(model, &options);
    simulation->machine->is_plain = is_plain;
    simulation->machine->heap.threshold_bytes = 0;
    bool is_done = simulation_run(simulation, STEPS) == SIMULATION_DONE;
    simulation_readings(simulation, note_reading, shown);
    simulation_destroy(simulation);
    return is_done;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error;
    Model *model =
        model_compile("fuzz.flex", read_source, &(Bytes){(const char *)data, size}, &error);
    if (!model)
        return 0;
    Buffer quick = {0};
    Buffer plain = {0};
    if (run(model, false, &quick) && run(model, true, &plain) &&
        !bytes_equal(buffer_bytes(&quick), buffer_bytes(&plain)))
        abort();
    buffer_release(&quick);
    buffer_release(&plain);
    model_destroy(model);
    return 0;
}
