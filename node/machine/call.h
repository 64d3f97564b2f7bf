// Calls in full: arguments by name, defaults, partial application, layers and coroutines.
#pragma once

#include "node/machine/code.h"

enum { ARGUMENT_LIMIT = 250 };

typedef struct {
    Value callee;
    size_t count;
    Value values[ARGUMENT_LIMIT + 1];
    Value names[ARGUMENT_LIMIT + 1]; // Absent for a positional argument.
} Call;

// Leaves the arrays alone, as clearing them would cost more than most calls.
static inline void call_begin(Call *self, Value callee)
{
    self->callee = callee;
    self->count = 0;
}

void call_add(Machine *machine, Call *self, Value value, Value name);

// Makes the call on behalf of an instruction, whose register `a` will receive the result.
void call_perform(Machine *machine, Instruction *in, Call *call);

// Gives a fresh instance that will make the call when it runs.
struct Instance *call_make_instance(Machine *machine, Call *call);

// Gives the built-in's result to the current instruction, unless it has begun to wait.
void call_builtin(Machine *machine, const Builtin *builtin, const Value *arguments);

void call_check_depth(Machine *machine, uint32_t depth);

// Whether a CALL_BUILTIN was compiled before its built-in gained more parameters.
static inline bool call_lacks_arguments(const Instruction *in)
{
    const Builtin *builtin = value_object(in->constant);
    return !builtin->takes_any_number && in->c < builtin->parameter_count;
}
