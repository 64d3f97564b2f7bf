// Short cuts for variables, arithmetic, jumps, collections and calls.
#pragma once

#include <math.h>

#include "node/machine/execute.h"
#include "node/machine/resource.h"
#include "node/machine/steps_processes.h"

STEP(move)
{
    registers[in->a] = registers[in->b];
    NEXT();
}

STEP(constant)
{
    registers[in->a] = in->constant;
    NEXT();
}

#define CELL_STEPS(name, is_cell, expression)             \
    STEP(get_##name)                                      \
    {                                                     \
        REQUIRE(is_cell);                                 \
        const Cell *cell = (expression);                  \
        REQUIRE(!value_is_absent(cell->value));           \
        registers[in->a] = cell->value;                   \
        NEXT();                                           \
    }                                                     \
    STEP(set_##name)                                      \
    {                                                     \
        REQUIRE(is_cell);                                 \
        Cell *cell = (expression);                        \
        REQUIRE(!cell->object.watched && !cell->formula); \
        cell->value = registers[in->a];                   \
        NEXT();                                           \
    }

CELL_STEPS(global, true, machine->globals[in->wide])
CELL_STEPS(copied, true, value_object(frame_closure(registers)->code->constants->items[in->wide]))
CELL_STEPS(cell, value_is(registers[in->b], OBJECT_CELL), value_object(registers[in->b]))
CELL_STEPS(capture, true, frame_closure(registers)->captures[in->b])

// An operand that is no number makes the result NaN, so one test covers both.
#define ARITHMETIC_STEP(name, operator, operand, divides)       \
    STEP(name)                                                  \
    {                                                           \
        double right = (operand).number;                        \
        double result = registers[in->b].number operator right; \
        REQUIRE(!isnan(result) && !((divides) && right == 0));  \
        registers[in->a].number = result;                       \
        NEXT();                                                 \
    }

#define ARITHMETIC_STEPS(name, operator, divides)              \
    ARITHMETIC_STEP(name, operator, registers[in->c], divides) \
    ARITHMETIC_STEP(name##_constant, operator, in->constant, divides)

ARITHMETIC_STEPS(add, +, false)
ARITHMETIC_STEPS(subtract, -, false)
ARITHMETIC_STEPS(multiply, *, false)
ARITHMETIC_STEPS(divide, /, true)

STEP(mod)
{
    double left = registers[in->b].number;
    double right = registers[in->c].number;
    REQUIRE(left >= 0 && left < 0x1p32 && right >= 1 && right < 0x1p32);
    REQUIRE(left == (uint32_t)left && right == (uint32_t)right);
    registers[in->a].number = (uint32_t)left % (uint32_t)right;
    NEXT();
}

STEP(jump)
{
    return dispatch(machine, in + in->jump, registers);
}

STEP(loop)
{
    return spend_and_go(machine, in + in->jump, registers);
}

#define TRUTH_STEP(name, jumps, stays)                          \
    STEP(name)                                                  \
    {                                                           \
        if (value_same(registers[in->a], jumps))                \
            return dispatch(machine, in + in->jump, registers); \
        REQUIRE(value_same(registers[in->a], stays));           \
        NEXT();                                                 \
    }

TRUTH_STEP(if_true, VALUE_TRUE, VALUE_FALSE)
TRUTH_STEP(if_false, VALUE_FALSE, VALUE_TRUE)

STEP(if_given)
{
    if (!value_is_absent(registers[in->a]))
        return dispatch(machine, in + in->jump, registers);
    NEXT();
}

#define ORDER_STEP(name, holds, operand)                        \
    STEP(name)                                                  \
    {                                                           \
        double left = registers[in->a].number;                  \
        double right = (operand).number;                        \
        REQUIRE(!isunordered(left, right));                     \
        if (holds(left, right))                                 \
            return dispatch(machine, in + in->jump, registers); \
        NEXT();                                                 \
    }

#define ORDER_STEPS(name, holds)              \
    ORDER_STEP(name, holds, registers[in->d]) \
    ORDER_STEP(name##_constant, holds, in->constant)

ORDER_STEPS(if_less, isless)
ORDER_STEPS(if_less_or_equal, islessequal)
ORDER_STEPS(if_greater, isgreater)
ORDER_STEPS(if_greater_or_equal, isgreaterequal)

// Only two different objects need a look inside.
#define EQUALITY_STEP(name, jumps_if_equal, operand)                            \
    STEP(name)                                                                  \
    {                                                                           \
        Value left = registers[in->a];                                          \
        Value right = (operand);                                                \
        bool is_equal = value_same(left, right) || left.number == right.number; \
        REQUIRE(is_equal || !value_is_object(left) || !value_is_object(right)); \
        if (is_equal == (jumps_if_equal))                                       \
            return dispatch(machine, in + in->jump, registers);                 \
        NEXT();                                                                 \
    }

EQUALITY_STEP(if_equal, true, registers[in->d])
EQUALITY_STEP(if_equal_constant, true, in->constant)
EQUALITY_STEP(if_not_equal, false, registers[in->d])
EQUALITY_STEP(if_not_equal_constant, false, in->constant)

STEP(range_next)
{
    Value *state = &registers[in->d];
    double turn = state[RANGE_TURN].number;
    if (UNLIKELY(turn >= state[RANGE_COUNT].number))
        NEXT();
    registers[in->a].number = state[RANGE_FROM].number + turn * state[RANGE_STEP].number;
    state[RANGE_TURN].number = turn + 1;
    return spend_and_go(machine, in + in->jump, registers);
}

STEP(each_start)
{
    REQUIRE(value_is(registers[in->a + EACH_SUBJECT], OBJECT_VECTOR));
    registers[in->a + EACH_TURN].bits = 0;
    NEXT();
}

STEP(each_next)
{
    Value *state = &registers[in->d];
    const Vector *vector = value_as(state[EACH_SUBJECT], OBJECT_VECTOR);
    REQUIRE(vector);
    if (state[EACH_TURN].bits >= vector->count)
        NEXT();
    registers[in->a] = vector->items[state[EACH_TURN].bits++];
    return spend_and_go(machine, in + in->jump, registers);
}

ALWAYS_INLINE Value *element_at(const Instruction *in, const Value *registers)
{
    const Vector *vector = value_as(registers[in->b], OBJECT_VECTOR);
    double index = registers[in->c].number;
    bool is_inside =
        vector && in->flags == 1 && index >= 1 && index <= (double)(int64_t)vector->count;
    return is_inside && index == (double)(int64_t)index ? &vector->items[(int64_t)index - 1] : NULL;
}

STEP(get_index)
{
    const Value *element = element_at(in, registers);
    REQUIRE(element);
    registers[in->a] = *element;
    NEXT();
}

STEP(set_index)
{
    Value *element = element_at(in, registers);
    REQUIRE(element && !((Object *)value_object(registers[in->b]))->watched);
    *element = registers[in->d];
    NEXT();
}

ALWAYS_INLINE bool hint_holds(const Record *record, const Instruction *in)
{
    return record->object.type == OBJECT_RECORD && in->c < record->used &&
           value_same(record->fields[in->c].key, in->constant);
}

static __attribute__((noinline)) void get_instance_attribute(Machine *machine, Instruction *in,
                                                             Value *registers)
{
    Instance *instance = value_as(registers[in->b], OBJECT_INSTANCE);
    REQUIRE(instance);
    const Vector *names = instance_code(instance)->attributes;
    REQUIRE(in->c < names->count && value_same(names->items[in->c], in->constant));
    Value value = instance_variables(instance)[in->c];
    if (value_is(value, OBJECT_CELL))
        value = ((Cell *)value_object(value))->value;
    REQUIRE(!value_is_absent(value));
    registers[in->a] = value;
    return dispatch(machine, in + 1, registers);
}

static __attribute__((noinline)) void get_resource_count(Machine *machine, Instruction *in,
                                                         Value *registers)
{
    const Resource *resource = value_as(registers[in->b], OBJECT_RESOURCE);
    REQUIRE(resource);
    registers[in->a].number = in->c == HINT_BUSY ? resource->busy.value : resource->waiting.value;
    return dispatch(machine, in + 1, registers);
}

STEP(get_attribute)
{
    const Record *record = value_object(registers[in->b]);
    if (UNLIKELY(!value_is_object(registers[in->b]) || !hint_holds(record, in)))
        return (in->c >= HINT_BUSY ? get_resource_count : get_instance_attribute)(machine, in,
                                                                                  registers);
    registers[in->a] = record->fields[in->c].value;
    NEXT();
}

STEP(set_attribute)
{
    Record *record = value_object(registers[in->b]);
    REQUIRE(value_is_object(registers[in->b]) && hint_holds(record, in) && !record->object.watched);
    record->fields[in->c].value = registers[in->a];
    NEXT();
}

ALWAYS_INLINE bool has_room_for(const Instance *process, const Closure *closure, const Value *frame)
{
    return closure->frame_size <= process->thread.limit - frame &&
           process->depth < CALL_DEPTH_LIMIT;
}

ALWAYS_INLINE void enter(Machine *machine, Instruction *in, const Closure *closure, Value *frame)
{
    machine->current->depth++;
    frame[FRAME_RETURN] = value_of_address(in + 1);
    return spend_and_go(machine, closure->entry, frame);
}

static __attribute__((noinline)) void call_with_defaults(Machine *machine, Instruction *in,
                                                         Value *registers)
{
    Value *frame = registers + in->frame;
    const Closure *closure = value_object(frame[FRAME_PROCEDURE]);
    REQUIRE(in->b < closure->arity && closure->arity != ARITY_LAYERED);
    for (size_t i = in->b; i < closure->arity; i++) {
        REQUIRE(value_same(closure->code->optional->items[i], VALUE_TRUE));
        frame[i] = VALUE_ABSENT;
    }
    return enter(machine, in, closure, frame);
}

STEP(call)
{
    Value *frame = registers + in->frame;
    const Closure *closure = value_as(frame[FRAME_PROCEDURE], OBJECT_CLOSURE);
    REQUIRE(closure && !in->flags && has_room_for(machine->current, closure, frame));
    if (UNLIKELY(closure->arity != in->b))
        return call_with_defaults(machine, in, registers);
    return enter(machine, in, closure, frame);
}

STEP(bound)
{
    const Instruction *call = value_address(registers[FRAME_RETURN]) - 1;
    REQUIRE(call != instance_exit && frame_opcode(registers - call->frame, call) != OP_INSTANTIATE);
    NEXT();
}

STEP(return )
{
    Value result = registers[in->a];
    Instruction *next = value_address(registers[FRAME_RETURN]);
    if (next == &instance_exit[1]) {
        registers[FRAME_RETURN] = result;
        machine->current->depth--;
        return step_finish(machine, next, registers - FRAME_HEADER, NULL);
    }
    registers -= next[-1].frame;
    registers[next[-1].a] = result;
    machine->current->depth--;
    return dispatch(machine, next, registers);
}

STEP(call_builtin)
{
    const Builtin *builtin = value_object(in->constant);
    save_thread(machine->current, in + 1, registers);
    machine->builtin = builtin;
    Value result = builtin->function(machine, &registers[in->b]);
    if (UNLIKELY(machine->current->state != STATE_ACTIVE))
        return switch_process(machine);
    if (LIKELY(machine->current->thread.next == in + 1))
        registers[in->a] = result;
    if (LIKELY(machine->fuel > 0))
        NEXT();
}

STEP(call_older_builtin)
{
    return in_full(machine, in, registers);
}
