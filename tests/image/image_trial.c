#include "tests/image/image_trial.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/machine/collector.h"
#include "tests/image/image_rig.h"

enum { STEPS = 1500, MEMORY_BYTES = 4 << 20, KIND_AT = 5, FINGERPRINT_BYTES = 8, KIND_BITS = 0x0F };

typedef struct {
    ImageRig *compiled;
    ImageRig *interactive;
    Buffer sound; // An image of the compiled model, in the middle of its run.
} Models;

static const Models *models(void)
{
    static Models self;
    if (!self.compiled) {
        self.compiled = image_rig_from_file(EVERYTHING_PATH);
        self.interactive = image_rig_new(NULL);
        Simulation *simulation = image_rig_run_until(self.compiled, 5);
        self.sound = image_rig_freeze(simulation, IMAGE_FOR_MODEL);
        simulation_destroy(simulation);
        image_rig_listen_closely(self.compiled);
        image_rig_listen_closely(self.interactive);
    }
    return &self;
}

static void ignore_reading(void *context, const Reading *reading)
{
    (void)context;
    (void)reading;
}

static void run_a_while(Simulation *simulation)
{
    simulation->machine->heap.threshold_bytes = 0;
    simulation->machine->fuel = STEPS;
    simulation_run(simulation, 1);
    simulation_readings(simulation, ignore_reading, NULL);
    Buffer image = {0};
    Error error;
    simulation_freeze(simulation, IMAGE_SELF_CONTAINED, &image, &error);
    buffer_release(&image);
}

static void enter(Simulation *simulation, const char *source)
{
    Error error;
    bool is_incomplete = false;
    if (simulation_enter(simulation, "typed", bytes_of_string(source), &is_incomplete, &error))
        run_a_while(simulation);
}

static bool try_machine(Model *model, const SimulationOptions *options, Bytes image)
{
    Error error;
    Simulation *simulation = simulation_thaw(model, options, image, &error);
    if (!simulation)
        return false;
    run_a_while(simulation);
    Machine *machine = simulation->machine;
    if (machine->state == MACHINE_RUNNING)
        simulation_abort(simulation, "enough");
    if (machine->is_interactive && machine->state != MACHINE_NEEDS_HOST)
        enter(simulation, "hold 20");
    simulation_destroy(simulation);
    return true;
}

// A refusal must leave the machine fit to go on.
static bool try_value(Model *model, const SimulationOptions *options, Bytes image)
{
    Simulation *simulation = simulation_new(model, options);
    simulation->machine->is_interactive = true;
    simulation->machine->state = MACHINE_DONE;
    enter(simulation, "given <- []");
    bool is_accepted = image_rig_thaw_name(simulation, "given", image);
    collector_run(simulation->machine);
    enter(simulation, "Show <- copy(given)\n"
                      "for x in given do for f in ['x()', 'x(1)', 'act x', 'x.val', 'take(x, "
                      "patience: 1)', 'put(x, 1)', 'use x for 1', 'parse(x, \"walk 1\")', 'x[1]', "
                      "'within x do 1', 'terminate(x)'] do act try f() on error e none\n"
                      "hold 5");
    simulation_destroy(simulation);
    return is_accepted;
}

static bool try_call(Model *model, const SimulationOptions *options, Bytes image)
{
    Simulation *simulation = simulation_new_call(model, options, &(CallStart){.call = image});
    bool is_accepted = simulation->machine->state != MACHINE_FAILED;
    run_a_while(simulation);
    Buffer outcome = {0};
    if (simulation->machine->state == MACHINE_DONE || simulation->machine->state == MACHINE_FAILED)
        simulation_outcome(simulation, &outcome);
    buffer_release(&outcome);
    simulation_destroy(simulation);
    return is_accepted;
}

bool image_trial(Bytes bytes)
{
    const uint8_t *data = (const uint8_t *)bytes.data;
    size_t size = bytes.length;
    if (size <= KIND_AT + FINGERPRINT_BYTES)
        return false;
    char *copy = memcpy(memory_new(size, 1), data, size);
    bool is_for_model = data[KIND_AT] <= KIND_BITS;
    if (is_for_model)
        memcpy(copy + KIND_AT + 1, models()->sound.data + KIND_AT + 1, FINGERPRINT_BYTES);
    image_reseal(copy, size);

    ImageRig *rig = is_for_model ? models()->compiled : models()->interactive;
    SimulationOptions options = rig->options;
    options.memory_limit_bytes = MEMORY_BYTES;
    // The last byte is free, since the checksum takes its place.
    if (data[size - 1] & 1)
        options.host = (Host){.context = rig, .show = options.host.show, .warn = options.host.warn};
    buffer_truncate(&rig->heard, 0);

    ImageScope scope = data[KIND_AT] & KIND_BITS;
    bool is_accepted =
        (scope == IMAGE_OF_MACHINE ? try_machine
         : scope == IMAGE_OF_CALL  ? try_call
                                   : try_value)(rig->model, &options, (Bytes){copy, size});
    free(copy);
    return is_accepted;
}
