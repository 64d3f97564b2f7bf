// What a machine holds itself, from which an image of it reaches everything else.
//
// The names come first and the event list last, so what seldom changes lies together.
#include <math.h>

#include "node/image/transfer.h"

static void transfer_names(Transfer *self)
{
    const Machine *machine = self->machine;
    size_t count = transfer_count(self, machine->global_count);
    for (size_t i = 0; i < count; i++)
        transfer_object(self, self->is_reading ? NULL : machine->globals[i], OBJECT_CELL);
    transfer_pending(self);
}

static bool is_stored(const Transfer *self, size_t slot)
{
    return !(self->catalogue->unstored_slots >> slot & 1);
}

static void transfer_library(Transfer *self)
{
    Value *slots = self->machine->library;
    size_t count = LIBRARY_SLOT_COUNT;
    while (count && (value_is_none(slots[count - 1]) || !is_stored(self, count - 1)))
        count--;
    count = transfer_whole(self, count, LIBRARY_SLOT_COUNT);
    for (size_t i = 0; i < count; i++) {
        Value value = transfer_value(self, is_stored(self, i) ? slots[i] : VALUE_NONE);
        if (is_stored(self, i))
            slots[i] = value;
        transfer_pending(self);
    }
}

static void enrol_measures(Transfer *self, void *subject, Vector *measures)
{
    (void)subject;
    for (size_t i = 0; i < measures->count; i++) {
        Measure *measure = value_as(measures->items[i], OBJECT_MEASURE);
        if (!measure)
            transfer_refuse(self, "something else stands among the measures");
        transfer_mark_once(self, measure, "a measure is listed twice");
        measure_enrol(self->machine, measure);
    }
}

static void transfer_measures(Transfer *self)
{
    Vector *measures = transfer_row(self, self->machine->measures);
    transfer_later(self, STAGE_DATA, enrol_measures, NULL, measures);
    transfer_pending(self);
}

// What has happened since a `simulate` began must be able to end it.
static bool clock_fits_main(const Machine *machine)
{
    const Instance *main = machine->main;
    if (!machine->clock.is_simulating)
        return !machine->clock.finish.entry.position;
    return main && !object_is_marked(main) &&
           (main->state == STATE_SIMULATING || main->care & CARE_LAST);
}

static bool state_fits_main(const Machine *machine)
{
    const Instance *main = machine->main;
    bool is_at_rest = machine->state == MACHINE_DONE || machine->state == MACHINE_LEFT;
    if (!main)
        return is_at_rest && !machine->current && !events_pending(&machine->events);
    if (!(main->object.flags & INSTANCE_IS_PROCESS))
        return false;
    if (!machine->is_interactive || !is_at_rest)
        return machine->state != MACHINE_LEFT;
    return !object_is_marked(main) && !process_coroutine(main) &&
           !(main->extras && main->extras->ticket) &&
           (main->state == STATE_ACTIVE || main->state == STATE_TERMINATED);
}

static void check_machine(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    const Machine *machine = subject;
    transfer_check(self, state_fits_main(machine) && clock_fits_main(machine),
                   "the main process is in no possible state");
    transfer_check(self, !machine->current || machine->current->state == STATE_ACTIVE,
                   "the current process is not running");
}

// One that has stopped is only still current because no other has begun. Between statements the
// next one makes the main process current.
static Instance *running_process(const Machine *machine)
{
    bool is_running = machine->state != MACHINE_DONE && machine->current &&
                      machine->current->state == STATE_ACTIVE;
    return is_running ? machine->current : NULL;
}

void transfer_machine(Transfer *self)
{
    Machine *machine = self->machine;
    machine->state = (MachineState)transfer_whole(self, machine->state, MACHINE_LEFT);
    machine->is_interactive = transfer_truth(self, machine->is_interactive);
    machine->key = transfer_word(self, machine->key);
    machine->now = transfer_number(self, machine->now);
    transfer_check(self, !signbit(machine->now) && machine->now < INFINITY,
                   "the clock shows no possible time");
    machine->traced_count = transfer_whole(self, machine->traced_count, INT64_MAX);
    bool is_observed = transfer_truth(self, machine->observer);
    if (self->is_reading) {
        self->watchers = vector_new(machine, 0);
        self->own_objects = is_observed ? vector_new(machine, 0) : NULL;
    }

    transfer_names(self);
    transfer_library(self);
    transfer_measures(self);
    machine->warnings_given = transfer_optional(self, machine->warnings_given, OBJECT_RECORD);
    machine->main = transfer_optional(self, machine->main, OBJECT_INSTANCE);
    Instance *current = transfer_optional(self, running_process(machine), OBJECT_INSTANCE);
    if (self->is_reading)
        machine->current = current;
    transfer_watchers(self, is_observed);
    transfer_time(self);
    transfer_later(self, STAGE_RELATIONS, check_machine, machine, NULL);
}
