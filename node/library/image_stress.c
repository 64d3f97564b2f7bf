#include "node/library/image_stress.h"

#include <stdlib.h>

#include "node/library/images.h"
#include "node/library/simulation_state.h"

enum { CLOSE_STEPS = 500, SPARING_FACTOR = 16 };

ImageStress image_stress_begin(void)
{
    const char *mode = getenv("FLEXM_STRESS_IMAGES"); // NOLINT(concurrency-mt-unsafe): none is set.
    bool is_sparing = mode && strcmp(mode, "few") == 0;
    return (ImageStress){.is_on = is_sparing || (mode && strcmp(mode, "1") == 0),
                         .is_sparing = is_sparing};
}

static bool is_between_processes(const Machine *machine)
{
    return !machine->current || machine->current->state != STATE_ACTIVE;
}

// After the first steps, the seeded moments come ever farther apart.
static bool is_moment(ImageStress *self, const Machine *machine)
{
    if (++self->steps < self->next_moment)
        return !self->is_sparing && is_between_processes(machine);
    uint64_t longest_gap = self->is_sparing            ? self->steps * SPARING_FACTOR
                           : self->steps < CLOSE_STEPS ? 1
                                                       : self->steps;
    self->next_moment = self->steps + 1 + stream_derive(machine->key, self->steps) % longest_gap;
    return true;
}

static bool is_thawed_alike(Simulation *simulation, ImageForm form, Error *error)
{
    Buffer first = {0};
    Buffer second = {0};
    bool is_alike = simulation_freeze(simulation, form, &first, error) &&
                    simulation_replace_machine(simulation, buffer_bytes(&first), error) &&
                    simulation_freeze(simulation, form, &second, error) &&
                    (bytes_equal(buffer_bytes(&first), buffer_bytes(&second)) ||
                     error_set(error, STATUS_MODEL_FAILED, "a thawed machine has another image"));
    buffer_release(&first);
    buffer_release(&second);
    return is_alike;
}

// After a self-contained image the code is the machine's own, so the first few are of the other
// form.
static void exchange(Simulation *simulation)
{
    uint64_t freezes = simulation->image_stress.freezes++;
    uint64_t quick_freezes = simulation->image_stress.is_sparing ? 4 : CLOSE_STEPS / 16;
    bool is_self_contained = freezes >= quick_freezes && freezes % 2;
    Error error;
    if (!is_thawed_alike(simulation, is_self_contained ? IMAGE_SELF_CONTAINED : IMAGE_FOR_MODEL,
                         &error))
        machine_abort(simulation->machine, error.message);
}

// The host's part of a shared clock, and its stepping, are in no image.
static bool can_be_exchanged(const Machine *machine)
{
    return machine->state != MACHINE_FAILED && !machine->clock.sharing.deliver &&
           !machine->watchers.is_lenient && !machine->stepper;
}

MachineState image_stress_run(Simulation *simulation, uint64_t budget)
{
    for (uint64_t left = budget ? budget : 1; left > 0; left--) {
        Machine *machine = simulation->machine;
        machine->fuel = 1;
        machine->banked_fuel = 0;
        bool goes_on = machine_run(machine, 1) == MACHINE_RUNNING;
        if (can_be_exchanged(machine) &&
            (is_moment(&simulation->image_stress, machine) || !goes_on))
            exchange(simulation);
        if (simulation->machine->state != MACHINE_RUNNING)
            break;
    }
    return simulation->machine->state;
}
