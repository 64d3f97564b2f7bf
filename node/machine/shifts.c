// A resource's capacity, set by the clock.
#include <math.h>

#include "node/machine/resource.h"

static size_t entry_count(const Shifts *self)
{
    return self->table->count / 2;
}

static Value entry_capacity(const Shifts *self, size_t entry)
{
    return self->table->items[2 * entry + 1];
}

static double next_time(const Shifts *self)
{
    if (self->next == entry_count(self))
        return INFINITY;
    double start = self->cycle == 0 ? 0 : self->cycle * self->period;
    return start + self->table->items[2 * self->next].number;
}

static void step(Shifts *self)
{
    if (++self->next == entry_count(self) && self->period < INFINITY) {
        self->next = 0;
        self->cycle++;
    }
}

void shifts_advance(Machine *machine, Resource *self)
{
    Shifts *shifts = &self->shifts;
    Value capacity = VALUE_ABSENT;
    // Three rounds reach the present from any start, unless the period is too short for the clock.
    for (size_t left = 3 * entry_count(shifts); next_time(shifts) <= machine->now; step(shifts)) {
        if (left-- == 0)
            machine_halt(machine, "the shifts of '%.*s' repeat faster than the clock can count",
                         BYTES_FORMAT(self->name->bytes));
        capacity = entry_capacity(shifts, shifts->next);
    }
    clock_set_timer(machine, &shifts->timer, TIMER_SHIFT, next_time(shifts));
    if (!value_is_absent(capacity))
        resource_set_capacity(machine, self, capacity);
}

void shifts_start(Machine *machine, Resource *self, Vector *table, double period)
{
    Shifts *shifts = &self->shifts;
    shifts->table = table;
    shifts->period = period;
    shifts->next = 0;
    // Starting a cycle early lets its last entry run on into this one.
    shifts->cycle = period < INFINITY ? floor(machine->now / period) - 1 : 0;
    shifts_advance(machine, self);
}

bool shifts_could_serve(const Resource *self)
{
    const Shifts *shifts = &self->shifts;
    const Claim *head = line_head(&self->line);
    if (!head)
        return false;
    for (size_t i = shifts->period < INFINITY ? 0 : shifts->next; i < entry_count(shifts); i++)
        if (self->busy.value + head->units <= entry_capacity(shifts, i).number)
            return true;
    return false;
}
