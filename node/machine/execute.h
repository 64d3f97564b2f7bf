// What each instruction means, in full: one plain function for each opcode.
//
// These are the definition. The interpreter's handlers are short cuts for their common cases, and
// fall back on them for all else. When one is called, the current process's thread already points
// past the instruction.
#pragma once

#include "node/machine/machine.h"

typedef void Executor(Machine *machine, Instruction *in, Value *registers);

#define X(NAME, name) Executor execute_##name;
OPCODES(X)
#undef X

// Not every executor needs every argument.
#define EXECUTOR(name)                                            \
    void execute_##name(__attribute__((unused)) Machine *machine, \
                        __attribute__((unused)) Instruction *in,  \
                        __attribute__((unused)) Value *registers)

// The hints of GET_ATTRIBUTE that stand for a resource's counts, above any position in a record.
enum { HINT_BUSY = UINT16_MAX - 1, HINT_WAITING = UINT16_MAX };

static inline void jump_if(Machine *machine, Instruction *in, bool condition)
{
    if (condition)
        machine->current->thread.next = in + in->jump;
}

static inline Cell *global_operand(const Machine *machine, const Instruction *in,
                                   const Value *registers)
{
    return instruction_global(machine, frame_closure(registers)->code, in);
}

// A procedure that the program has just made, and that is not the library's.
static inline Closure *new_closure_operand(Machine *machine, Value value)
{
    Closure *closure = machine_trust_object(machine, value, OBJECT_CLOSURE);
    machine_trust(machine, closure->object.mark != MARK_PERMANENT);
    return closure;
}

// How many values a range has; it may be infinite. `parts` are its from, last and step.
double range_count(Machine *machine, const Value *parts);
