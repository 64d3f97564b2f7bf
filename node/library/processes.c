// Waiting for, interrupting and ending processes, and `simulate`.
#include <math.h>

#include "common/embed.h"
#include "common/memory.h"
#include "node/library/builtins.h"
#include "node/library/fork_state.h"
#include "node/machine/call.h"
#include "node/machine/joining.h"
#include "node/machine/watcher.h"

EMBED_TEXT(processes_prelude, "node/library/processes.flex");

static Instance *argument_instance(Machine *machine, const Value *arguments, size_t index)
{
    return argument_object(machine, arguments, index, OBJECT_INSTANCE, "a process");
}

// A copy, which the wait may keep.
static Vector *instances_of(Machine *machine, const Value *arguments, const char *expected)
{
    const Vector *given = value_as(arguments[0], OBJECT_VECTOR);
    Vector *instances =
        given ? vector_of(machine, given->items, given->count) : vector_of(machine, arguments, 1);
    machine_spend(machine, instances->count);
    for (size_t i = 0; i < instances->count; i++)
        if (!value_is(instances->items[i], OBJECT_INSTANCE))
            argument_refuse(machine, arguments, 0, expected);
    return instances;
}

static Value join(Machine *machine, const Value *arguments)
{
    if (value_same(arguments[0], value_of_object(machine->current)))
        machine_fail(machine, "a process cannot join itself: it would wait for ever");
    if (futures_are_among(arguments[0]))
        return futures_join(machine, arguments[0]);
    Vector *instances = instances_of(machine, arguments, "a process, a future or a vector of them");
    return joining_wait(machine, instances,
                        value_is(arguments[0], OBJECT_VECTOR) ? JOIN_ALL : JOIN_ONE);
}

static Value race(Machine *machine, const Value *arguments)
{
    static const char EXPECTED[] = "a vector of one or more processes";
    Vector *instances = instances_of(machine, arguments, EXPECTED);
    if (!value_is(arguments[0], OBJECT_VECTOR) || !instances->count)
        argument_refuse(machine, arguments, 0, EXPECTED);
    return joining_wait(machine, instances, JOIN_FIRST);
}

static Value together(Machine *machine, const Value *arguments)
{
    Vector *instances = vector_new(machine, 0);
    for (const Value *argument = arguments; !value_is_absent(*argument); argument++) {
        if (!value_is_procedure(*argument))
            machine_fail(machine, "together runs procedures, such as 'hold 5', not %s",
                         value_describe(machine, *argument).text);
        Call call;
        call_begin(&call, *argument);
        vector_push(machine, instances, value_of_object(call_make_instance(machine, &call)));
    }
    for (size_t i = 0; i < instances->count; i++)
        process_act(machine, value_object(instances->items[i]), 0, false);
    return joining_wait(machine, instances, JOIN_ALL);
}

static Value interrupt(Machine *machine, const Value *arguments)
{
    Value cause = value_is_absent(arguments[1]) ? VALUE_NONE : arguments[1];
    process_interrupt(machine, argument_instance(machine, arguments, 0), cause, false);
    return VALUE_NONE;
}

static Value terminate(Machine *machine, const Value *arguments)
{
    if (value_is(arguments[0], OBJECT_WATCHER)) {
        watcher_end(machine, value_object(arguments[0]));
        return VALUE_NONE;
    }
    Instance *instance =
        argument_object(machine, arguments, 0, OBJECT_INSTANCE, "a process or a watcher");
    if (instance->state == STATE_CALLED)
        machine_fail(machine, "%s is running as a coroutine; terminate the process that called it",
                     value_describe(machine, arguments[0]).text);
    if (instance == machine->main && machine->is_interactive)
        machine_fail(machine, "the main process takes your statements; to go, write leave");
    if (instance->state == STATE_SIMULATING)
        clock_forbid_early_return(machine, "terminate");
    process_end(machine, instance, VALUE_NONE);
    return VALUE_NONE;
}

static Value state(Machine *machine, const Value *arguments)
{
    const Watcher *watcher = value_as(arguments[0], OBJECT_WATCHER);
    if (watcher)
        return value_of_string(machine, watcher->has_ended ? "terminated" : "suspended");
    Instance *instance = argument_instance(machine, arguments, 0);
    watch_read(machine, instance);
    return value_of_string(machine, instance_state_name(instance));
}

static double argument_time(Machine *machine, const Value *arguments, size_t index, double fallback)
{
    double time = argument_number_or(machine, arguments, index, fallback);
    if (time < 0)
        argument_refuse(machine, arguments, index, "a time that is not negative");
    return time;
}

static Value simulate(Machine *machine, const Value *arguments)
{
    double duration = argument_time(machine, arguments, 0, INFINITY);
    double warmup = argument_time(machine, arguments, 1, 0);
    if (isinf(warmup))
        argument_refuse(machine, arguments, 1, "finite");
    if (machine->clock.sharing.is_follower)
        machine_fail(machine,
                     "a site cannot call simulate: that of the main machine drives all the "
                     "sites; to wait, use hold");
    if (machine->current != machine->main)
        machine_fail(machine,
                     "only the main process may call simulate; another process waits with hold");
    clock_simulate(machine, duration, warmup);
    return VALUE_NONE;
}

static Value stop(Machine *machine, const Value *arguments)
{
    (void)arguments;
    clock_stop(machine);
    return VALUE_NONE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"simulate(duration: infinity, warmup: 0)",
     "Lets the other processes run. It resets all measures after `warmup`, and returns `duration` "
     "after that, or with no duration when nothing is left to happen.",
     simulate, BUILTIN_ACTS},
    {"stop()", "Makes `simulate` return as soon as the caller next waits or ends.", stop,
     BUILTIN_ACTS},
    {"join(p)",
     "Waits for the process `p` to end and gives its value, which is `none` if it was cut short. "
     "For a future from `fork` it gives the result, in no simulated time. For a vector of either "
     "it gives a vector.",
     join, BUILTIN_ACTS},
    {"race(ps)", "Waits for the first of the processes `ps` to end, and gives that process.", race,
     BUILTIN_ACTS},
    {"together(procedures…)",
     "Runs each procedure as a process, and gives a vector of their values.", together,
     BUILTIN_ACTS},
    {"interrupt(p, cause: none)",
     "Takes `p` out of whatever it waits for, and raises an interrupt there that "
     "`try … on interrupt` can catch. If nothing does, `p` ends quietly.",
     interrupt, BUILTIN_ACTS},
    {"terminate(p)", "Ends a process or a watcher at once. A process gives back all that it held.",
     terminate, BUILTIN_ACTS},
    {"state(p)",
     "What `p` is doing: `\"active\"`, `\"dismissed\"` (on the event list), `\"suspended\"` "
     "(waiting "
     "for something else), `\"passive\"` or `\"terminated\"`.",
     state, 0},
};

const LibrarySubject processes_subject = {"Processes", BUILTINS, COUNT_OF(BUILTINS),
                                          processes_prelude};
