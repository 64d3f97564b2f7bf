#include "node/library/builtins.h"

#include <math.h>

// A prelude procedure's helper `_f` speaks as `f`.
static Bytes public_name(const Builtin *builtin)
{
    Bytes name = builtin->name;
    return name.data[0] == '_' ? (Bytes){name.data + 1, name.length - 1} : name;
}

void argument_refuse(Machine *machine, const Value *arguments, size_t index, const char *expected)
{
    const Builtin *builtin = machine->builtin;
    Description given = value_describe(machine, arguments[index]);
    Bytes name = public_name(builtin);
    if (builtin->takes_any_number || index >= builtin->parameter_count)
        machine_fail(machine, "argument %zu of %.*s must be %s, not %s", index + 1,
                     BYTES_FORMAT(name), expected, given.text);
    machine_fail(machine, "'%.*s' of %.*s must be %s, not %s",
                 BYTES_FORMAT(builtin->parameters[index]), BYTES_FORMAT(name), expected,
                 given.text);
}

double argument_whole(Machine *machine, const Value *arguments, size_t index, double least,
                      const char *expected)
{
    double number = arguments[index].number;
    if (!isfinite(number) || number != floor(number) || number < least)
        argument_refuse(machine, arguments, index, expected);
    return number;
}

Value argument_procedure(Machine *machine, const Value *arguments, size_t index)
{
    if (!value_is_procedure(arguments[index]))
        argument_refuse(machine, arguments, index, "a procedure, such as ':x. x + 1'");
    return arguments[index];
}

size_t argument_either(Machine *machine, const Value *arguments, size_t usual, size_t other)
{
    if (!argument_given(arguments, other))
        return usual;
    // `?` stands for an argument that a prelude procedure was not given.
    if (argument_given(arguments, usual) && !value_same(arguments[usual], VALUE_HOLE))
        machine_fail(machine, "%.*s was given too many arguments",
                     BYTES_FORMAT(public_name(machine->builtin)));
    return other;
}
