// Kinds, errors, and the devices `Show` and `Demand`.
#include <unistr.h>

#include "node/library/builtins.h"
#include "node/library/picture_screen.h"
#include "node/library/texts.h"

static Value builtin_kind(Machine *machine, const Value *arguments)
{
    return value_of_string(machine, value_kind(arguments[0]));
}

static Value builtin_fail(Machine *machine, const Value *arguments)
{
    machine_raise(machine, RAISE_ERROR, value_of_object(value_text(machine, arguments[0])));
}

static Value builtin_assert(Machine *machine, const Value *arguments)
{
    if (!value_is_truth(arguments[0]))
        argument_refuse(machine, arguments, 0, "true or false");
    if (value_same(arguments[0], VALUE_TRUE))
        return VALUE_NONE;
    if (!argument_given(arguments, 1))
        machine_fail(machine, "what is asserted here is false");
    return builtin_fail(machine, arguments + 1);
}

static Value show(Machine *machine, const Value *arguments)
{
    watch_forbid(machine, "write to Show");
    if (value_is_picture(arguments[0])) {
        screen_show(machine, arguments[0]);
        return VALUE_NONE;
    }
    Bytes shown = value_show(machine, arguments[0]);
    machine_spend(machine, shown.length);
    if (machine->host.show)
        machine->host.show(machine->host.context, shown);
    return VALUE_NONE;
}

static Value builtin_demand_text(Machine *machine, const Value *arguments)
{
    (void)arguments;
    watch_forbid(machine, "read Demand");
    Buffer *line = &machine->scratch;
    buffer_truncate(line, 0);
    if (!machine->host.demand || !machine->host.demand(machine->host.context, line))
        return VALUE_NONE;
    if (u8_check((const uint8_t *)buffer_string(line), line->length))
        machine_fail(machine, "the line typed for Demand is not UTF-8 text");
    return value_of_bytes(machine, buffer_bytes(line));
}

static Value demand(Machine *machine, const Value *arguments)
{
    Value line = builtin_demand_text(machine, arguments);
    Value number = value_is_none(line) ? line : text_read_number(machine, value_object(line));
    return value_is_none(number) ? line : number;
}

static const BuiltinDefinition BUILTINS[] = {
    {"kind(x)",
     "What sort of value `x` is, as a text: `\"number\"`, `\"truth\"`, `\"none\"`, `\"text\"`, "
     "`\"vector\"`, `\"record\"`, `\"procedure\"`, `\"instance\"`, `\"resource\"` and so on.",
     builtin_kind, 0},
    {"fail(text)", "Raises an error with this message, which `try … on error` can catch.",
     builtin_fail, 0},
    {"assert(c, text: none)", "Raises an error, with `text` as its message, unless `c` is true.",
     builtin_assert, 0},
    {"demand_text()",
     "The next line typed, as `Demand` gives it, but always as a text: `007` stays `\"007\"`. It "
     "is `none` at the end.",
     builtin_demand_text, 0},
    {"_show(value)", NULL, show, 0},
    {"_demand()", NULL, demand, 0},
};

const LibrarySubject basics_subject = {"Kinds and errors", BUILTINS, COUNT_OF(BUILTINS), NULL};
