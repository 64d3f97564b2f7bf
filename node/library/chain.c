#include "node/library/chain.h"

#include "node/machine/process.h"

enum { HEAD_INDEX = LINK_PREVIOUS + 1, HEAD_KEY, HEAD_FIELDS };

const NativeKind chain_kind = {.name = "chain", .layout = "xx?r."};
NATIVE_KIND_REGISTER(chain_kind)

const NativeKind link_kind = {.name = "link", .layout = LINK_LAYOUT, .thaw = chain_member_is_sound};
NATIVE_KIND_REGISTER(link_kind)

static bool is_joined(const Native *link, size_t side, size_t other_side)
{
    const Native *neighbour = value_as(link->fields[side], OBJECT_NATIVE);
    return neighbour && (neighbour->kind == &chain_kind || neighbour->kind == link->kind) &&
           value_same(neighbour->fields[other_side], value_of_object(link));
}

bool chain_member_is_sound(Machine *machine, Native *link)
{
    (void)machine;
    const Native *twin = value_as(link->fields[LINK_TWIN], OBJECT_NATIVE);
    if (twin && twin->kind != &link_kind)
        return false;
    return !chain_holds(link) ||
           (is_joined(link, LINK_NEXT, LINK_PREVIOUS) && is_joined(link, LINK_PREVIOUS, LINK_NEXT));
}

// A ticket has no twin, and stands in its line just while its process waits on it.
bool chain_ticket_is_sound(Machine *machine, Native *ticket, Value process)
{
    return chain_member_is_sound(machine, ticket) && value_is_none(ticket->fields[LINK_TWIN]) &&
           chain_holds(ticket) == process_waits_on(process, ticket);
}

bool chain_is_sound(Value chain, const NativeKind *kind, bool (*accepts)(const Native *member))
{
    const Native *head = value_as_native(chain, &chain_kind);
    for (const Native *link = head, *next; link; link = next) {
        next = value_as(link->fields[LINK_NEXT], OBJECT_NATIVE);
        if (!next || (next != head && next->kind != kind) ||
            !value_same(next->fields[LINK_PREVIOUS], value_of_object(link)))
            return false;
        if (next == head)
            return true;
        if (accepts && !accepts(next))
            return false;
    }
    return false;
}

bool index_is_sound(Value index, const NativeKind *kind, bool (*accepts)(const Native *member))
{
    const Record *chains = value_as(index, OBJECT_RECORD);
    for (Field *field = NULL; chains && (field = record_next(chains, field));)
        if (!chain_is_sound(field->value, kind, accepts))
            return false;
    return chains;
}

static void join_links(Native *earlier, Native *later)
{
    earlier->fields[LINK_NEXT] = value_of_object(later);
    later->fields[LINK_PREVIOUS] = value_of_object(earlier);
}

Native *chain_new(Machine *machine)
{
    Native *head = native_new(machine, &chain_kind, HEAD_FIELDS);
    join_links(head, head);
    return head;
}

Native *chain_link_new(Machine *machine, Value value)
{
    Native *link = native_new(machine, &link_kind, LINK_FIELDS);
    link->fields[LINK_VALUE] = value;
    return link;
}

void chain_append(Native *chain, Native *link)
{
    join_links(value_object(chain->fields[LINK_PREVIOUS]), link);
    join_links(link, chain);
}

void chain_remove(Machine *machine, Native *link)
{
    for (; link && chain_holds(link); link = value_as(link->fields[LINK_TWIN], OBJECT_NATIVE)) {
        Native *earlier = value_object(link->fields[LINK_PREVIOUS]);
        Native *later = value_object(link->fields[LINK_NEXT]);
        join_links(earlier, later);
        // Otherwise one stray mention of it would keep alive all who came after.
        link->fields[LINK_NEXT] = link->fields[LINK_PREVIOUS] = VALUE_NONE;
        if (earlier == later && later->kind == &chain_kind &&
            !value_is_none(later->fields[HEAD_INDEX]))
            record_remove(machine, value_object(later->fields[HEAD_INDEX]),
                          later->fields[HEAD_KEY]);
    }
}

void index_append(Machine *machine, Record *index, Value key, Native *link)
{
    Native *chain = value_as(record_get(machine, index, key), OBJECT_NATIVE);
    if (!chain) {
        chain = chain_new(machine);
        chain->fields[HEAD_INDEX] = value_of_object(index);
        chain->fields[HEAD_KEY] = key;
        record_set(machine, index, key, value_of_object(chain));
    }
    chain_append(chain, link);
}

void index_append_twin(Machine *machine, Record *index, Value key, Native *link)
{
    Native *twin = chain_link_new(machine, value_of_object(link));
    index_append(machine, index, key, twin);
    twin->fields[LINK_TWIN] = link->fields[LINK_TWIN];
    link->fields[LINK_TWIN] = value_of_object(twin);
}

Native *index_first(Machine *machine, Record *index, Value key)
{
    const Native *chain = value_as(record_get(machine, index, key), OBJECT_NATIVE);
    return chain ? chain_next(chain) : NULL;
}
