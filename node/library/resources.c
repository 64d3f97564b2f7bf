// Making resources, holds that overlap, and shifts. `use` is part of the language.
#include <math.h>

#include "common/memory.h"
#include "node/library/builtins.h"
#include "node/machine/resource.h"

static Resource *argument_resource(Machine *machine, const Value *arguments, size_t index)
{
    return argument_object(machine, arguments, index, OBJECT_RESOURCE, "a resource");
}

static Preemption argument_preemption(Machine *machine, const Value *arguments, size_t index)
{
    const Text *mode = value_as(arguments[index], OBJECT_TEXT);
    if (!argument_given(arguments, index))
        return PREEMPT_NONE;
    if (mode && bytes_are(mode->bytes, "resume"))
        return PREEMPT_RESUME;
    if (mode && bytes_are(mode->bytes, "restart"))
        return PREEMPT_RESTART;
    argument_refuse(machine, arguments, index, "\"resume\", \"restart\" or none");
}

static Value resource(Machine *machine, const Value *arguments)
{
    Text *name = argument_text(machine, arguments, 0);
    double limit = argument_number_or(machine, arguments, 2, INFINITY);
    if (limit < 0 || limit != floor(limit))
        argument_refuse(machine, arguments, 2, "a whole number, 0 or more");
    Preemption preemption = argument_preemption(machine, arguments, 3);
    return value_of_object(resource_new(machine, name, arguments[1], limit, preemption));
}

static Value request(Machine *machine, const Value *arguments)
{
    Resource *self = argument_resource(machine, arguments, 0);
    ClaimTerms terms =
        resource_check_terms(machine, arguments[1], arguments[2], arguments[3], CLAIM_IS_REQUESTED);
    return value_of_truth(resource_acquire(machine, self, terms));
}

static Value release(Machine *machine, const Value *arguments)
{
    Resource *self = argument_resource(machine, arguments, 0);
    ClaimTerms terms = resource_check_terms(machine, VALUE_ABSENT, arguments[1], VALUE_ABSENT, 0);
    resource_release(machine, self, terms.units);
    return VALUE_NONE;
}

static void add_shift(Machine *machine, Vector *table, Value entry, double period)
{
    const Vector *pair = value_as(entry, OBJECT_VECTOR);
    if (!pair || pair->count != 2 || !isfinite(pair->items[0].number) || pair->items[0].number < 0)
        machine_fail(machine, "each shift must be a time and a capacity, as in [480, 6], not %s",
                     value_describe(machine, entry).text);
    double time = pair->items[0].number;
    if (table->count && time <= table->items[table->count - 2].number)
        machine_fail(machine, "the times of shifts must rise, but %s comes too late in the list",
                     value_describe(machine, entry).text);
    if (time >= period)
        machine_fail(machine, "a shift must start before 'repeat', and %s does not",
                     value_describe(machine, entry).text);
    resource_check_capacity(machine, pair->items[1]);
    vector_push(machine, table, pair->items[0]);
    vector_push(machine, table, pair->items[1]);
}

static Value shifts(Machine *machine, const Value *arguments)
{
    Resource *self = argument_resource(machine, arguments, 0);
    const Vector *entries = argument_vector(machine, arguments, 1);
    double period = argument_number_or(machine, arguments, 2, INFINITY);
    if (!entries->count)
        argument_refuse(machine, arguments, 1, "a vector of one or more [time, capacity] pairs");
    if (period <= 0)
        argument_refuse(machine, arguments, 2, "a time above 0");
    Vector *table = vector_new(machine, 2 * entries->count);
    for (size_t i = 0; i < entries->count; i++)
        add_shift(machine, table, entries->items[i], period);
    shifts_start(machine, self, table, period);
    return VALUE_NONE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"resource(name, capacity, limit: infinity, preempt: none)",
     "Makes a resource with `capacity` units and a line of at most `limit`. With `preempt` as "
     "`\"resume\"` or `\"restart\"`, an urgent request displaces less urgent holders.",
     resource, BUILTIN_ACTS},
    {"request(r, priority: 0, units: 1, patience: infinity)",
     "Waits for units of `r` and keeps them until `release` or the end of the process. Gives "
     "`false` if it gave up.",
     request, BUILTIN_ACTS},
    {"release(r, units: 1)", "Gives back units of `r` that this process holds.", release,
     BUILTIN_ACTS},
    {"shifts(r, table, repeat: none)",
     "Sets the capacity of `r` by the clock, from a vector of `[time, capacity]` pairs. With "
     "`repeat`, the pairs apply again in each period of that length.",
     shifts, BUILTIN_ACTS},
};

const LibrarySubject resources_subject = {"Resources", BUILTINS, COUNT_OF(BUILTINS), NULL};
