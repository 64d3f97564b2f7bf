// A joiner has a ticket, and a link in the ring of joiners of each instance that it waits for.
#include "node/machine/joining.h"

#include <math.h>

#include "node/machine/machine.h"

enum { TICKET_PROCESS, TICKET_KIND, TICKET_INSTANCES, TICKET_LINKS, TICKET_AWAITED, TICKET_FIELDS };
enum { LINK_PREVIOUS, LINK_NEXT, LINK_TICKET, LINK_FIELDS };

static bool is_sound_link(Machine *machine, Native *link);
static bool is_sound_ticket(Machine *machine, Native *ticket);

static const NativeKind LINK = {.name = "joiner", .layout = "xx?x", .thaw = is_sound_link};
NATIVE_KIND_REGISTER(LINK)

static Native *neighbour(const Native *link, size_t side)
{
    return value_object(link->fields[side]);
}

static void connect(Native *previous, Native *next)
{
    previous->fields[LINK_NEXT] = value_of_object(next);
    next->fields[LINK_PREVIOUS] = value_of_object(previous);
}

static Native *link_new(Machine *machine)
{
    Native *link = native_new(machine, &LINK, LINK_FIELDS);
    connect(link, link);
    return link;
}

static void link_remove(Native *link)
{
    connect(neighbour(link, LINK_PREVIOUS), neighbour(link, LINK_NEXT));
    connect(link, link);
}

static void withdraw(Machine *machine, Native *ticket)
{
    (void)machine;
    const Vector *links = value_object(ticket->fields[TICKET_LINKS]);
    for (size_t i = 0; i < links->count; i++)
        link_remove(value_object(links->items[i]));
}

static const NativeKind TICKET = {
    .name = "join",
    .cancel = withdraw,
    .awaited = "a process that will never end",
    .layout = "inVVn",
    .thaw = is_sound_ticket,
};
NATIVE_KIND_REGISTER(TICKET)

static bool is_sound_link(Machine *machine, Native *link)
{
    (void)machine;
    const Native *next = neighbour(link, LINK_NEXT);
    Value ticket = link->fields[LINK_TICKET];
    return next->kind == &LINK && neighbour(next, LINK_PREVIOUS) == link &&
           neighbour(link, LINK_PREVIOUS)->kind == &LINK &&
           neighbour(neighbour(link, LINK_PREVIOUS), LINK_NEXT) == link &&
           (value_is_none(ticket) || value_as_native(ticket, &TICKET));
}

static bool is_sound_ticket(Machine *machine, Native *ticket)
{
    (void)machine;
    const Vector *instances = value_object(ticket->fields[TICKET_INSTANCES]);
    const Vector *links = value_object(ticket->fields[TICKET_LINKS]);
    double kind = ticket->fields[TICKET_KIND].number;
    bool is_sound =
        instances->count && (kind == JOIN_ONE || kind == JOIN_ALL || kind == JOIN_FIRST);
    for (size_t i = 0; i < instances->count; i++)
        is_sound &= value_is(instances->items[i], OBJECT_INSTANCE);
    for (size_t i = 0; i < links->count; i++)
        is_sound &= value_as_native(links->items[i], &LINK) != NULL;
    return is_sound;
}

bool joining_is_ring(const Native *native)
{
    return native->kind == &LINK;
}

static Value result_of(Value instance)
{
    return instance_stack(value_object(instance))[0];
}

static Value results_of(Vector *instances, JoinKind kind)
{
    for (size_t i = 0; i < instances->count; i++)
        instances->items[i] = result_of(instances->items[i]);
    return kind == JOIN_ONE ? instances->items[0] : value_of_object(instances);
}

static bool has_ended(Value instance)
{
    return ((Instance *)value_object(instance))->state == STATE_TERMINATED;
}

static void enlist(Machine *machine, Native *ticket, Instance *awaited)
{
    Extras *extras = instance_extras(machine, awaited);
    if (!extras->joiners)
        extras->joiners = link_new(machine);
    Native *link = link_new(machine);
    link->fields[LINK_TICKET] = value_of_object(ticket);
    connect(neighbour(extras->joiners, LINK_PREVIOUS), link);
    connect(link, extras->joiners);
    vector_push(machine, value_object(ticket->fields[TICKET_LINKS]), value_of_object(link));
}

Value joining_wait(Machine *machine, Vector *instances, JoinKind kind)
{
    size_t running = 0;
    for (size_t i = 0; i < instances->count; i++) {
        if (!has_ended(instances->items[i]))
            running++;
        else if (kind == JOIN_FIRST)
            return instances->items[i];
    }
    if (!running)
        return results_of(instances, kind);

    process_before_wait(machine);
    Native *ticket = native_new(machine, &TICKET, TICKET_FIELDS);
    ticket->fields[TICKET_PROCESS] = value_of_object(machine->current);
    ticket->fields[TICKET_KIND] = value_of_number(kind);
    ticket->fields[TICKET_INSTANCES] = value_of_object(instances);
    ticket->fields[TICKET_LINKS] = value_of_object(vector_new(machine, running));
    ticket->fields[TICKET_AWAITED] = value_of_number(kind == JOIN_FIRST ? 1 : (double)running);
    for (size_t i = 0; i < instances->count; i++)
        if (!has_ended(instances->items[i]))
            enlist(machine, ticket, value_object(instances->items[i]));
    process_wait(machine, ticket, INFINITY);
    return VALUE_NONE;
}

void joining_announce_end(Machine *machine, Instance *ended)
{
    Native *ring = ended->extras ? ended->extras->joiners : NULL;
    while (ring && neighbour(ring, LINK_NEXT) != ring) {
        Native *link = neighbour(ring, LINK_NEXT);
        link_remove(link);
        Native *ticket = value_as(link->fields[LINK_TICKET], OBJECT_NATIVE);
        machine_trust(machine, ticket && process_waits_on(ticket->fields[TICKET_PROCESS], ticket));
        if (--ticket->fields[TICKET_AWAITED].number > 0)
            continue;
        withdraw(machine, ticket);
        JoinKind kind = (JoinKind)ticket->fields[TICKET_KIND].number;
        Value result = kind == JOIN_FIRST
                           ? value_of_object(ended)
                           : results_of(value_object(ticket->fields[TICKET_INSTANCES]), kind);
        process_grant(machine, value_object(ticket->fields[TICKET_PROCESS]), result);
    }
}
