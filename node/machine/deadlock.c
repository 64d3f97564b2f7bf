// A process in line for one resource that holds another makes an edge from the one that it holds.
// A cycle of such edges is a deadlock.
#include "node/machine/deadlock.h"

#include "node/machine/frames.h"
#include "node/machine/report.h"
#include "node/machine/resource.h"

enum { NAMED_LINKS = 8 };

// A resource's search number is its index among the measures.
typedef struct {
    Machine *machine;
    Vector *edges; // For each resource: none, or the waiting claims of its holders not yet tried.
    Vector *path;  // Claims held and then awaited, by one process after another.
} Search;

#define ON_PATH VALUE_TRUE
#define EXHAUSTED VALUE_FALSE

static void add_edges(void *context, Claim *awaited)
{
    Search *search = context;
    for (Claim *held = awaited->process->claims; held; held = held->next_held) {
        if ((held->state != CLAIM_HELD && held->state != CLAIM_SERVING) ||
            held->resource->search_number == RESOURCE_UNMEASURED)
            continue;
        Value *edges = &search->edges->items[held->resource->search_number];
        if (value_is_none(*edges))
            *edges = value_of_object(vector_new(search->machine, 0));
        vector_push(search->machine, value_object(*edges), value_of_object(awaited));
    }
}

static Resource *resource_at(const Machine *machine, size_t index)
{
    const Measure *measure = value_object(machine->measures->items[index]);
    return measure->kind == SUBJECT_RESOURCE ? measure->resource : NULL;
}

static Vector *filled_with_none(Machine *machine, size_t count)
{
    Vector *vector = vector_new(machine, count);
    while (vector->count < count)
        vector_push(machine, vector, VALUE_NONE);
    return vector;
}

static Claim *claim_at(const Vector *path, size_t index)
{
    return value_object(path->items[index]);
}

// Leaves in the path only the claims that go round the cycle which its last one closes.
static void trim_to_cycle(Vector *path)
{
    const Resource *closing = claim_at(path, path->count - 1)->resource;
    for (size_t i = path->count - 1; i-- > 0;) {
        if (claim_at(path, i)->resource == closing) {
            while (i-- > 0)
                vector_remove(path, 0);
            vector_remove(path, 0);
            return;
        }
    }
}

static bool search_from(Search *search, Vector *visits, size_t start)
{
    Vector *path = search->path;
    for (;;) {
        size_t at = path->count ? claim_at(path, path->count - 1)->resource->search_number : start;
        visits->items[at] = ON_PATH;
        Vector *edges = value_as(search->edges->items[at], OBJECT_VECTOR);
        if (!edges || !edges->count) {
            visits->items[at] = EXHAUSTED;
            if (!path->count)
                return false;
            path->count--;
            continue;
        }
        Claim *awaited = value_object(vector_remove(edges, 0));
        Value visit = visits->items[awaited->resource->search_number];
        if (!value_same(visit, EXHAUSTED))
            vector_push(search->machine, path, value_of_object(awaited));
        if (value_same(visit, ON_PATH))
            return true;
    }
}

// Gives the waiting claims round a cycle, each by a holder of the one before's resource, or NULL.
static Vector *find_cycle(Machine *machine)
{
    size_t count = machine->measures->count;
    Search search = {machine, filled_with_none(machine, count), vector_new(machine, 0)};
    for (size_t i = 0; i < count; i++)
        if (resource_at(machine, i))
            resource_at(machine, i)->search_number = i;
    for (size_t i = 0; i < count; i++)
        if (resource_at(machine, i))
            line_visit(&resource_at(machine, i)->line, add_edges, &search);
    Vector *visits = filled_with_none(machine, count);
    for (size_t i = 0; i < count; i++) {
        if (search_from(&search, visits, i)) {
            trim_to_cycle(search.path);
            return search.path;
        }
    }
    return NULL;
}

static void describe_cycle(Machine *machine, Buffer *out, const Vector *cycle)
{
    for (size_t i = 0; i < cycle->count && i < NAMED_LINKS; i++) {
        const Claim *claim = claim_at(cycle, i);
        const Resource *held = claim_at(cycle, (i + cycle->count - 1) % cycle->count)->resource;
        buffer_append_string(out, i ? "; " : "");
        report_process_name(machine, out, claim->process);
        buffer_format(out, " holds '%.*s' and waits for '%.*s'", BYTES_FORMAT(held->name->bytes),
                      BYTES_FORMAT(claim->resource->name->bytes));
    }
    if (cycle->count > NAMED_LINKS)
        buffer_format(out, "; and so on round %zu processes", cycle->count);
}

void deadlock_warn(Machine *machine)
{
    if (!machine->host.warn)
        return;
    Vector *cycle = find_cycle(machine);
    if (!cycle)
        return;
    buffer_truncate(&machine->scratch, 0);
    describe_cycle(machine, &machine->scratch, cycle);
    report_warning(machine, WARNING_DEADLOCK, process_site(claim_at(cycle, 0)->process), NULL,
                   "deadlock: %s", buffer_string(&machine->scratch));
}

static void describe_wait(Buffer *out, const Instance *process)
{
    const Claim *claim = process->claims;
    const Native *ticket = process->extras ? (Native *)process->extras->ticket : NULL;
    if (process->state == STATE_IN_LINE)
        buffer_format(out, "for '%.*s'", BYTES_FORMAT(claim->resource->name->bytes));
    else if (process->state == STATE_UNTIL)
        buffer_append_string(out, "for this condition");
    else if (process->state == STATE_WAITING && ticket && ticket->kind->awaited)
        buffer_format(out, "for %s", ticket->kind->awaited);
    else
        buffer_append_string(out, "here");
}

void deadlock_fail(Machine *machine)
{
    Buffer *message = &machine->scratch;
    buffer_truncate(message, 0);
    describe_wait(message, machine->main);
    buffer_append_string(message, ", and nothing is left to happen");
    const Vector *cycle = find_cycle(machine);
    if (cycle) {
        buffer_append_string(message, "; it is a deadlock: ");
        describe_cycle(machine, message, cycle);
    }
    machine_halt(machine, "the main process is stuck: it waits %s", buffer_string(message));
}
