// The inside of the machine, for the Step view. Each list is cut short, and says how long it is.
#include <math.h>
#include <stdlib.h>

#include "node/library/glance.h"
#include "node/library/simulation_state.h"
#include "node/machine/agenda.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"
#include "node/workbench/frame.h"

enum {
    EVENT_LIMIT = 50,
    PROCESS_LIMIT = 50,
    CALL_LIMIT = 8,
    VARIABLE_LIMIT = 200,
    WAIT_LIMIT = 50,
    WAITER_LIMIT = 12,
    VALUE_BYTES = 160,
};

// Takes the buffer's text.
static json_t *json_of_buffer(Buffer *text)
{
    json_t *value = json_of_bytes(buffer_bytes(text));
    buffer_release(text);
    return value;
}

static json_t *name_of(Machine *machine, Instance *process)
{
    Buffer name = {0};
    glance_process(machine, process, &name);
    return json_of_buffer(&name);
}

// It is the same at every moment of the process's life, and after any replay.
static json_t *identity_of(const Instance *process)
{
    return json_sprintf("%016llx", (unsigned long long)process->stream.key);
}

// Variables

typedef struct {
    Machine *machine;
    json_t *list;
} Variables;

static void add_variable(void *context, Bytes name, Value value)
{
    Variables *self = context;
    if (json_array_size(self->list) == VARIABLE_LIMIT || value_is_procedure(value))
        return;
    Buffer shown = {0};
    glance_value(self->machine, value, VALUE_BYTES, &shown);
    json_array_append_new(self->list, json_pack("{s:o, s:o}", "name", json_of_bytes(name), "value",
                                                json_of_buffer(&shown)));
}

static json_t *top_level_names(const Simulation *simulation)
{
    Variables variables = {simulation->machine, json_array()};
    const Record *globals = simulation_globals(simulation);
    for (Field *field = NULL; (field = record_next(globals, field));) {
        Value value = simulation->machine->globals[(size_t)field->value.number]->value;
        if (!value_is_absent(value))
            add_variable(&variables, value_bytes(field->key), value);
    }
    return variables.list;
}

// Processes

static json_t *calls_of(Machine *machine, Instance *process)
{
    json_t *calls = json_array();
    Frame frame = frame_innermost(process);
    for (; frame.registers && json_array_size(calls) < CALL_LIMIT; frame = frame_caller(frame)) {
        Site site = frame_site(frame);
        if (site.code->is_library)
            continue;
        Variables variables = {machine, json_array()};
        bool goes_on = process->state == STATE_ACTIVE && machine->state != MACHINE_FAILED &&
                       frame.registers == process->thread.registers;
        glance_variables(frame, goes_on, add_variable, &variables);
        json_t *call = json_of_site(json_array_size(calls) ? site : glance_site(machine, process));
        json_object_set_new(call, "procedure", json_of_bytes(site.code->name->bytes));
        json_object_set_new(call, "variables", variables.list);
        json_array_append_new(calls, call);
    }
    return calls;
}

static bool is_held(const Claim *claim)
{
    return claim->state == CLAIM_HELD || claim->state == CLAIM_SERVING;
}

static json_t *process_json(Machine *machine, Instance *process)
{
    const char *state = instance_state_name(process);
    bool is_due = strcmp(state, "dismissed") == 0 || process->care & CARE_PATIENCE;
    json_t *held = json_array();
    for (Claim *claim = process->claims; claim && json_array_size(held) < WAITER_LIMIT;
         claim = claim->next_held)
        if (is_held(claim))
            json_array_append_new(held, json_of_bytes(claim->resource->name->bytes));
    Buffer awaited = {0};
    glance_wait(machine, process, &awaited);

    json_t *entry = json_object();
    json_object_set_new(entry, "id", identity_of(process));
    json_object_set_new(entry, "name", name_of(machine, process));
    json_object_set_new(entry, "state", json_string(state));
    json_object_set_new(entry, "due", json_of_number(is_due ? agenda_due(machine, process) : NAN));
    json_object_set_new(entry, "awaits", awaited.length ? json_of_buffer(&awaited) : json_null());
    json_object_set_new(entry, "holds", held);
    json_object_set_new(entry, "place", json_of_site(glance_site(machine, process)));
    json_object_set_new(entry, "calls", calls_of(machine, process));
    return entry;
}

// Events

static json_t *timer_json(Timer *timer)
{
    static const char *const NAMES[] = {[TIMER_RESET] = "the warm-up ends",
                                        [TIMER_RETURN] = "simulate returns",
                                        [TIMER_SHIFT] = "a shift changes",
                                        [TIMER_CONDITION] = "a condition on now"};
    Site site = timer->kind == TIMER_CONDITION ? watcher_of_timer(timer)->site
                : timer->kind == TIMER_SHIFT   ? CONTAINER_OF(timer, Resource, shifts.timer)->site
                                               : (Site){0};
    return json_pack("{s:n, s:s, s:o}", "id", "name", NAMES[timer->kind], "place",
                     json_of_site(site));
}

static void put_events(json_t *frame, Machine *machine)
{
    AgendaItem items[EVENT_LIMIT];
    size_t count = agenda_events(machine, items, EVENT_LIMIT);
    json_t *events = json_array();
    for (size_t i = 0; i < count && i < EVENT_LIMIT; i++) {
        json_t *event =
            items[i].timer ? timer_json(items[i].timer) : process_json(machine, items[i].process);
        json_object_set_new(event, "time", json_of_number(items[i].time));
        json_array_append_new(events, event);
    }
    json_object_set_new(frame, "events", events);
    json_object_set_new(frame, "event_count", json_integer((json_int_t)count));
}

// Who waits for what

// `side` is "waiting" or "holding". What nobody waits for is left out.
static void note_wait(json_t *waits, Bytes awaited, const char *side, Machine *machine,
                      Instance *process)
{
    json_t *wait = json_object_getn(waits, awaited.data, awaited.length);
    if (!wait && strcmp(side, "waiting") == 0 && json_object_size(waits) < WAIT_LIMIT) {
        wait = json_pack("{s:o, s:{s:i, s:[]}, s:{s:i, s:[]}}", "awaited", json_of_bytes(awaited),
                         "waiting", "count", 0, "first", "holding", "count", 0, "first");
        json_object_setn_new_nocheck(waits, awaited.data, awaited.length, wait);
    }
    if (!wait)
        return;
    json_t *count = json_object_get(json_object_get(wait, side), "count");
    json_t *first = json_object_get(json_object_get(wait, side), "first");
    json_integer_set(count, json_integer_value(count) + 1);
    if (json_array_size(first) < WAITER_LIMIT)
        json_array_append_new(first, name_of(machine, process));
}

static void gather_claim(void *claims, Claim *claim)
{
    buffer_append(claims, (void *)&claim, sizeof claim);
}

static int compare_claims(const void *left, const void *right)
{
    const QueueEntry *first = &(*(Claim *const *)left)->entry;
    const QueueEntry *second = &(*(Claim *const *)right)->entry;
    return queue_entry_precedes(second, first) - queue_entry_precedes(first, second);
}

static void note_line(json_t *waits, Machine *machine, const Resource *resource)
{
    Buffer gathered = {0};
    line_visit(&resource->line, gather_claim, &gathered);
    Claim **claims = (Claim **)gathered.data;
    size_t count = gathered.length / sizeof *claims;
    if (!claims)
        return;
    qsort((void *)claims, count, sizeof *claims, compare_claims);
    for (size_t i = 0; i < count; i++)
        note_wait(waits, resource->name->bytes, "waiting", machine, claims[i]->process);
    buffer_release(&gathered);
}

static json_t *waits_of(Machine *machine, Instance **processes, size_t count)
{
    json_t *waits = json_object();
    for (size_t i = 0; i < machine->measures->count; i++) {
        const Measure *measure = value_object(machine->measures->items[i]);
        if (measure->kind == SUBJECT_RESOURCE)
            note_line(waits, machine, measure->resource);
    }
    Buffer awaited = {0};
    for (size_t i = 0; i < count; i++) {
        for (const Claim *claim = processes[i]->claims; claim; claim = claim->next_held)
            if (is_held(claim))
                note_wait(waits, claim->resource->name->bytes, "holding", machine, processes[i]);
        buffer_truncate(&awaited, 0);
        if (processes[i]->state == STATE_UNTIL || processes[i]->state == STATE_WAITING)
            glance_wait(machine, processes[i], &awaited);
        if (awaited.length)
            note_wait(waits, buffer_bytes(&awaited), "waiting", machine, processes[i]);
    }
    buffer_release(&awaited);
    json_t *list = json_array();
    for (void *at = json_object_iter(waits); at; at = json_object_iter_next(waits, at))
        json_array_append(list, json_object_iter_value(at));
    json_decref(waits);
    return list;
}

json_t *frame_of_machine(const Replay *replay, unsigned site, size_t first)
{
    Simulation *simulation = replay_site(replay, site);
    Machine *machine = simulation->machine;
    size_t count = 0;
    Instance **processes = agenda_processes(machine, &count);
    first = first < count ? first : 0;
    json_t *page = json_array();
    for (size_t i = first; i < count && i - first < PROCESS_LIMIT; i++)
        json_array_append_new(page, process_json(machine, processes[i]));

    json_t *frame = json_object();
    json_object_set_new(frame, "site", json_integer(site));
    json_object_set_new(frame, "site_count", json_integer(replay_site_count(replay)));
    put_events(frame, machine);
    json_object_set_new(frame, "processes", page);
    json_object_set_new(frame, "first_process", json_integer((json_int_t)first));
    json_object_set_new(frame, "process_count", json_integer((json_int_t)count));
    json_object_set_new(frame, "waits", waits_of(machine, processes, count));
    json_object_set_new(frame, "names", top_level_names(simulation));
    free((void *)processes);
    return frame;
}
