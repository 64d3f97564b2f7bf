#include "node/library/builtins.h"

#include <math.h>

void argument_refuse(Machine *machine, const Value *arguments, size_t index, const char *expected)
{
    const Builtin *builtin = machine->builtin;
    Description given = value_describe(machine, arguments[index]);
    // A prelude procedure's helper `_f` speaks as `f`.
    Bytes name = builtin->name;
    if (name.data[0] == '_')
        name = (Bytes){name.data + 1, name.length - 1};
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
