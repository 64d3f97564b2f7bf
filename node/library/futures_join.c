// What `join` does with futures. It pauses its machine until a fork's outcome is at hand, and is
// then called again; the first join of a future repeats what the fork did.
#include "node/library/builtins.h"
#include "node/library/fork_state.h"
#include "node/library/images.h"
#include "node/library/saves.h"
#include "node/library/simulation_state.h"
#include "node/machine/call.h"
#include "node/machine/joining.h"

// NULL if the machine must pause, for the fork to be run or to come back.
static const ForkOutcome *find_outcome(Machine *machine, const Native *future)
{
    Simulation *simulation = simulation_of(machine);
    Forks *forks = forks_of(simulation);
    const Beyond *beyond = &simulation->options.beyond;
    ForkCall call = future_call(future);
    if (forks->awaited_name != call.name)
        buffer_truncate(&forks->outcome, 0);
    forks->awaited_name = call.name;

    ForkPlace place = forks->outcome.length > 0 ? FORK_IS_BACK : FORK_IS_HERE;
    if (place == FORK_IS_HERE && beyond->find_outcome)
        place = beyond->find_outcome(beyond->context, call.name, &forks->outcome);
    arena_release(&forks->arena);
    const ForkOutcome *outcome = NULL;
    if (place == FORK_IS_BACK)
        outcome = packing_unpack(&flex__fork__outcome__descriptor, buffer_bytes(&forks->outcome),
                                 &forks->arena, SIZE_MAX);
    if (outcome)
        return outcome;
    if (place != FORK_IS_AWAY)
        forks->started = fork_new(simulation->model, &simulation->options, &call);
    machine_await_host(machine);
    return NULL;
}

static const char *string_of(Forks *forks, ProtobufCBinaryData text)
{
    return arena_copy(&forks->arena, bytes_of_binary(text)).data;
}

static void repeat_row(Machine *machine, Forks *forks, const Deed *deed)
{
    EmittedField *fields = arena_allocate(&forks->arena, deed->n_fields * sizeof *fields);
    for (size_t i = 0; i < deed->n_fields; i++) {
        const PackedField *field = deed->fields[i];
        fields[i] = (EmittedField){bytes_of_binary(field->name), field->is_number, field->number,
                                   bytes_of_binary(field->text)};
    }
    machine->host.emit(machine->host.context, bytes_of_binary(deed->text), deed->time, fields,
                       deed->n_fields);
}

// False if the machine must pause for a table, and then nothing has been repeated.
static bool repeat_deeds(Machine *machine, Forks *forks, const ForkOutcome *outcome)
{
    const Host *host = &machine->host;
    for (size_t i = 0; i < outcome->n_deeds; i++)
        if (outcome->deeds[i]->kind == DEED(TABLE) &&
            !simulation_table(machine, string_of(forks, outcome->deeds[i]->text)))
            return false;
    for (size_t i = 0; i < outcome->n_deeds; i++) {
        const Deed *deed = outcome->deeds[i];
        if (deed->kind == DEED(SHOW) && host->show)
            host->show(host->context, bytes_of_binary(deed->text));
        else if (deed->kind == DEED(WARNING) && host->warn)
            host->warn(host->context, string_of(forks, deed->text));
        else if (deed->kind == DEED(ROW) && host->emit)
            repeat_row(machine, forks, deed);
    }
    return true;
}

// False if the machine must pause first.
static bool settle(Machine *machine, Native *future)
{
    Forks *forks = forks_of(simulation_of(machine));
    const ForkOutcome *outcome = find_outcome(machine, future);
    if (!outcome || !repeat_deeds(machine, forks, outcome))
        return false;
    for (size_t i = 0; i < outcome->n_saves; i++)
        saves_put(machine, bytes_of_binary(outcome->saves[i]->name),
                  bytes_of_binary(outcome->saves[i]->image));
    future_settle(machine, future, outcome->has_failed, bytes_of_binary(outcome->image));
    buffer_release(&forks->outcome);
    arena_release(&forks->arena);
    return true;
}

static _Noreturn void raise_failure(Machine *machine, Bytes image)
{
    const Vector *parts = value_as(value_thaw(machine, image), OBJECT_VECTOR);
    if (!parts || parts->count != FAILURE_PARTS ||
        !value_is(parts->items[FAILURE_CAUSE], OBJECT_TEXT) ||
        !value_is(parts->items[FAILURE_REPORT], OBJECT_TEXT))
        machine_fail(machine, "the fork's outcome is damaged");
    Bytes report = value_bytes(parts->items[FAILURE_REPORT]);
    Buffer *kept = &forks_of(simulation_of(machine))->far_report;
    buffer_truncate(kept, 0);
    buffer_append(kept, report.data, report.length);
    if (value_same(parts->items[FAILURE_IS_FATAL], VALUE_TRUE))
        machine_halt(machine, "%.*s", BYTES_FORMAT(value_bytes(parts->items[FAILURE_CAUSE])));
    machine_raise(machine, RAISE_ERROR, parts->items[FAILURE_CAUSE]);
}

bool futures_have_raised(const Machine *machine)
{
    const Forks *forks = simulation_of(machine)->forks;
    Bytes cause = buffer_bytes(&machine->message);
    const Buffer *report = &forks->far_report;
    return report->length > 0 && machine->builtin && bytes_are(machine->builtin->name, "join") &&
           memmem(report->data, report->length, cause.data, cause.length);
}

// Settles them in order, from the `first`, and raises the first failure. False if it must pause.
static bool settle_all(Machine *machine, const Value *items, size_t first, size_t count)
{
    Forks *forks = forks_of(simulation_of(machine));
    forks->joined_count = 0;
    for (size_t i = first; i < count; i++) {
        Native *future = future_of(items[i]);
        if (future && !future_is_joined(future) && !settle(machine, future)) {
            forks->joined_count = i;
            return false;
        }
        if (future && future_has_failed(future))
            raise_failure(machine, future_image(future));
    }
    return true;
}

static Value result_of(Machine *machine, Value future)
{
    Bytes image = future_image(value_object(future));
    machine_spend(machine, 256 + image.length);
    return value_thaw(machine, image);
}

// Among processes, a future stands as one that has ended with its result.
static Value join_with_processes(Machine *machine, const Vector *joined)
{
    Vector *instances = vector_of(machine, joined->items, joined->count);
    for (size_t i = 0; i < instances->count; i++) {
        if (value_is(instances->items[i], OBJECT_INSTANCE))
            continue;
        Instance *ended = instance_new(machine, machine->apply);
        process_end(machine, ended, result_of(machine, instances->items[i]));
        instances->items[i] = value_of_object(ended);
    }
    return joining_wait(machine, instances, JOIN_ALL);
}

bool futures_are_among(Value joined)
{
    const Vector *vector = value_as(joined, OBJECT_VECTOR);
    for (size_t i = 0; vector && i < vector->count; i++)
        if (future_of(vector->items[i]))
            return true;
    return future_of(joined);
}

Value futures_join(Machine *machine, Value joined)
{
    const Vector *vector = value_as(joined, OBJECT_VECTOR);
    if (!vector)
        return settle_all(machine, &joined, 0, 1) ? result_of(machine, joined) : VALUE_NONE;
    // The call is made again after each pause. Where it had got to is only a hint, which saves a
    // long vector from being walked once for each element.
    size_t hint = forks_of(simulation_of(machine))->joined_count;
    if (!settle_all(machine, vector->items, hint, vector->count) ||
        !settle_all(machine, vector->items, 0, vector->count))
        return VALUE_NONE;

    bool has_processes = false;
    for (size_t i = 0; i < vector->count; i++) {
        has_processes |= value_is(vector->items[i], OBJECT_INSTANCE);
        if (!value_is(vector->items[i], OBJECT_INSTANCE) && !future_of(vector->items[i]))
            machine_fail(machine, "join takes processes and futures, not %s",
                         value_describe(machine, vector->items[i]).text);
    }
    if (has_processes)
        return join_with_processes(machine, vector);
    Vector *results = vector_new(machine, vector->count);
    for (size_t i = 0; i < vector->count; i++)
        vector_push(machine, results, result_of(machine, vector->items[i]));
    return value_of_object(results);
}
