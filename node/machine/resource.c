// A resource as a value: its making, its attributes and its measures. Claims are in claim.c.
#include "node/machine/resource.h"

#include <math.h>

#include "common/number.h"
#include "node/machine/frames.h"
#include "node/machine/report.h"
#include "node/machine/show.h"

enum { LONG_LINE = 20 };

static bool is_whole(Value value, double least)
{
    return value.number >= least && value.number == floor(value.number);
}

double resource_check_capacity(Machine *machine, Value capacity)
{
    if (!is_whole(capacity, 0))
        machine_fail(machine, "a resource's capacity must be a whole number, 0 or more, not %s",
                     value_describe(machine, capacity).text);
    return capacity.number;
}

static bool is_given(Value option)
{
    return !value_is_absent(option) && !value_is_none(option);
}

ClaimTerms resource_check_terms(Machine *machine, Value priority, Value units, Value patience,
                                uint8_t flags)
{
    ClaimTerms terms = {.priority = 0, .units = 1, .patience = INFINITY, .flags = flags};
    if (!value_is_absent(priority)) {
        if (!value_is_number(priority))
            machine_fail(machine, "priority must be a number, not %s",
                         value_describe(machine, priority).text);
        terms.priority = priority.number;
    }
    if (!value_is_absent(units)) {
        if (!is_whole(units, 1) || units.number > 0x1p53)
            machine_fail(machine, "units must be a whole number, 1 or more, not %s",
                         value_describe(machine, units).text);
        terms.units = units.number;
    }
    if (is_given(patience))
        terms.patience = process_check_delay(machine, patience, "patience");
    return terms;
}

Resource *resource_new(Machine *machine, Text *name, Value capacity, double limit,
                       Preemption preemption)
{
    resource_check_capacity(machine, capacity);
    if (measure_find(machine, SUBJECT_RESOURCE, name->bytes))
        machine_fail(machine, "there is already a resource named '%.*s'; each needs its own name",
                     BYTES_FORMAT(name->bytes));
    Resource *self = heap_new_object(machine, OBJECT_RESOURCE, sizeof *self);
    self->name = name;
    self->site = process_site(machine->current);
    self->limit = limit;
    self->preemption = preemption;
    self->busy = self->waiting = (Gauge){0, -INFINITY, INFINITY};
    resource_reset_measures(machine, self);
    resource_set_capacity(machine, self, capacity);
    measure_get(machine, SUBJECT_RESOURCE, value_of_object(name))->resource = self;
    return self;
}

void resource_release_memory(Machine *machine, Resource *self)
{
    tally_reset(machine, &self->wait);
    queue_release(machine, &self->holders);
    queue_release(machine, &self->line.others);
}

static Value read_gauge(Machine *machine, Resource *self, Gauge *gauge)
{
    if (machine->observer)
        watch_read_gauge(machine, &self->object, gauge, false);
    return value_of_number(gauge->value);
}

Value resource_attribute(Machine *machine, Resource *self, Bytes name)
{
    if (bytes_are(name, "waiting"))
        return read_gauge(machine, self, &self->waiting);
    if (bytes_are(name, "busy"))
        return read_gauge(machine, self, &self->busy);
    if (bytes_are(name, "name"))
        return value_of_object(self->name);
    if (!bytes_are(name, "capacity"))
        return VALUE_ABSENT;
    watch_read(machine, self);
    return value_of_number(self->capacity);
}

bool resource_assign(Machine *machine, Resource *self, Bytes name, Value value)
{
    if (!bytes_are(name, "capacity"))
        return false;
    resource_set_capacity(machine, self, value);
    return true;
}

void resource_reset_measures(Machine *machine, Resource *self)
{
    tally_reset(machine, &self->wait);
    track_reset(&self->queue, machine->now);
    self->busy_since = self->staffed_since = machine->now;
    self->busy_area = self->staffed_area = self->gave_up = 0;
    self->first_waiting = self->waiting.value;
    watch_write(machine, self);
}

double resource_utilisation(const Resource *self, double now)
{
    double busy = self->busy_area + self->busy.value * (now - self->busy_since);
    double staffed = self->staffed_area;
    if (now > self->staffed_since)
        staffed += self->staffed * (now - self->staffed_since);
    return staffed > 0 ? fmin(busy / staffed, 1) : NAN;
}

// Such a line has not been empty for the later half of the period and ends near its longest. Its
// mean lies well short of its end, which a burst that then stands still would not give.
bool resource_line_grew(const Resource *self, double now)
{
    Track queue = self->queue;
    double length = self->waiting.value;
    double growth = length - self->first_waiting;
    double period = now - queue.start;
    track_advance(&queue, length, now);
    return period > 0 && growth >= LONG_LINE && growth >= length / 10 &&
           self->line_formed <= queue.start + period / 2 && length >= 0.85 * queue.greatest &&
           queue.area / period <= self->first_waiting + 0.75 * growth;
}

static void warn_at_end(Machine *machine, const Resource *self)
{
    if (self->greatest_request > self->greatest_capacity)
        report_warning(machine, WARNING_TOO_MANY_UNITS, self->greatest_request_site, self,
                       "this asks for %s unit%s of '%.*s', which never had more than %s",
                       number_text(self->greatest_request).text,
                       self->greatest_request == 1 ? "" : "s", BYTES_FORMAT(self->name->bytes),
                       number_text(self->greatest_capacity).text);
    else if (!machine->host.weighs_growth && resource_line_grew(self, machine->now))
        report_warning(machine, WARNING_LINE_GROWS, self->site, self,
                       "the line for '%.*s' grew throughout the measured period, so its waits "
                       "depend on the length of the run; more is asked of it than it can serve",
                       BYTES_FORMAT(self->name->bytes));
}

void resources_warn_at_end(Machine *machine)
{
    for (size_t i = 0; i < machine->measures->count; i++) {
        const Measure *measure = value_object(machine->measures->items[i]);
        if (measure->kind == SUBJECT_RESOURCE)
            warn_at_end(machine, measure->resource);
    }
}
