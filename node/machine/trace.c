#include "node/machine/trace.h"

static void report(Machine *machine, TraceKind kind, Instance *process, const Resource *resource,
                   double server)
{
    TraceEvent event = {
        .kind = kind,
        .time = machine->now,
        .process = process->extras->trace_number,
        .procedure = instance_code(process)->name->bytes,
        .resource = resource ? resource->name->bytes : bytes_of_string(""),
        .server = (uint32_t)server,
    };
    machine->host.trace(machine->host.context, &event);
}

static void enrol(Machine *machine, Instance *process)
{
    instance_extras(machine, process)->trace_number = ++machine->traced_count;
}

void trace_enrol(Machine *machine, Instance *process)
{
    if (instance_code(process)->is_named) {
        enrol(machine, process);
        process->care |= CARE_ARRIVING;
    }
}

void trace_arrive(Machine *machine, Instance *process)
{
    process->care &= ~CARE_ARRIVING;
    process->object.flags |= INSTANCE_HAS_ARRIVED;
    report(machine, TRACE_ARRIVE, process, NULL, 0);
}

void trace_depart(Machine *machine, Instance *process)
{
    report(machine, TRACE_DEPART, process, NULL, 0);
}

void trace_line(Machine *machine, const Claim *claim, TraceKind kind)
{
    if (!(claim->process->object.flags & INSTANCE_HAS_ARRIVED)) {
        enrol(machine, claim->process);
        trace_arrive(machine, claim->process);
    }
    report(machine, kind, claim->process, claim->resource, 0);
}

static void assign_servers(Machine *machine, Claim *claim)
{
    Resource *resource = claim->resource;
    if (!resource->free_servers)
        resource->free_servers = vector_new(machine, 0);
    heap_require(machine, claim->units * sizeof(Value));
    claim->servers = vector_new(machine, (size_t)claim->units);
    while ((double)claim->servers->count < claim->units) {
        Value server = resource->free_servers->count ? vector_remove(resource->free_servers, 0)
                                                     : value_of_number(++resource->servers_named);
        vector_push(machine, claim->servers, server);
    }
}

void trace_start(Machine *machine, Claim *claim)
{
    assign_servers(machine, claim);
    for (size_t i = 0; i < claim->servers->count; i++)
        report(machine, TRACE_START, claim->process, claim->resource,
               claim->servers->items[i].number);
}

void trace_catch_up(Machine *machine, Claim *claim)
{
    if (!instance_extras(machine, claim->process)->trace_number)
        enrol(machine, claim->process);
    claim->process->object.flags |= INSTANCE_HAS_ARRIVED;
    if (!claim->servers && (claim->state == CLAIM_HELD || claim->state == CLAIM_SERVING))
        assign_servers(machine, claim);
}

static void insert_in_order(Machine *machine, Vector *servers, Value server)
{
    size_t low = 0;
    for (size_t high = servers->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (servers->items[middle].number < server.number)
            low = middle + 1;
        else
            high = middle;
    }
    vector_insert(machine, servers, low, server);
}

void trace_end(Machine *machine, Claim *claim, double units)
{
    for (size_t i = 0; i < (size_t)units; i++) {
        Value server = vector_remove(claim->servers, claim->servers->count - 1);
        insert_in_order(machine, claim->resource->free_servers, server);
        report(machine, TRACE_END, claim->process, claim->resource, server.number);
    }
}
