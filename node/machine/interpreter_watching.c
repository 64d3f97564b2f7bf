// The short cuts for conditions and formulas, whose reads must be noted.
//
// A step that reads nothing shared is the interpreter's own. One that does tells the observer
// first. Nothing is fused, and whatever writes or waits is left to its executor.
#include "node/machine/call.h"
#include "node/machine/execute.h"
#include "node/machine/interpreter.h"
#include "node/machine/steps_values.h"
#include "node/machine/watch.h"

// Noting may run out of memory, which is reported at the instruction that the thread has passed.
static void note_and_go(Machine *machine, Instruction *in, Value *registers, Object *object,
                        Value key)
{
    save_thread(machine->current, in + 1, registers);
    watch_note_read(machine, object, key);
    return dispatch(machine, in + 1, registers);
}

static void watching_get_global(Machine *machine, Instruction *in, Value *registers)
{
    REQUIRE(!in->flags && !value_is_absent(machine->globals[in->wide]->value));
    Cell *cell = machine->globals[in->wide];
    registers[in->a] = cell->value;
    // A lenient machine never assigns the top-level names that its formulas read.
    if (machine->watchers.is_lenient)
        return dispatch(machine, in + 1, registers);
    return note_and_go(machine, in, registers, &cell->object, WATCH_WHOLE);
}

static void watching_get_capture(Machine *machine, Instruction *in, Value *registers)
{
    Cell *cell = frame_closure(registers)->captures[in->b];
    REQUIRE(!value_is_absent(cell->value));
    registers[in->a] = cell->value;
    return note_and_go(machine, in, registers, &cell->object, WATCH_WHOLE);
}

enum { SEARCHED_FIELDS = 16 };

// The executor leaves hints alone under an observer, so code that only conditions run has none.
static bool find_hint(const Record *record, Instruction *in)
{
    for (uint16_t i = 0; i < record->used && i < SEARCHED_FIELDS; i++) {
        if (value_same(record->fields[i].key, in->constant)) {
            in->c = i;
            return true;
        }
    }
    return false;
}

static void watching_get_attribute(Machine *machine, Instruction *in, Value *registers)
{
    Record *record = value_as(registers[in->b], OBJECT_RECORD);
    REQUIRE(record && !(record->object.flags & RECORD_IS_ROW));
    REQUIRE(hint_holds(record, in) || find_hint(record, in));
    machine->watchers.last_gauge = NULL;
    registers[in->a] = record->fields[in->c].value;
    return note_and_go(machine, in, registers, &record->object, in->constant);
}

static void watching_get_index(Machine *machine, Instruction *in, Value *registers)
{
    Record *record = value_as(registers[in->b], OBJECT_RECORD);
    Value key = registers[in->c];
    REQUIRE(record && !(record->object.flags & RECORD_IS_ROW) && in->flags == 1 &&
            !value_is(key, OBJECT_VECTOR));
    const Field *field = record_find(machine, record, key);
    registers[in->a] = field ? field->value : VALUE_NONE;
    return note_and_go(machine, in, registers, &record->object, key);
}

// The end of the test itself is the executor's.
static void watching_return(Machine *machine, Instruction *in, Value *registers)
{
    REQUIRE(value_address(registers[FRAME_RETURN]) != &instance_exit[1]);
    return step_return(machine, in, registers, dispatch);
}

static void watching_call_builtin(Machine *machine, Instruction *in, Value *registers)
{
    const Builtin *builtin = value_object(in->constant);
    REQUIRE(!(builtin->definition->traits & BUILTIN_ACTS) && !call_lacks_arguments(in));
    return step_call_builtin(machine, in, registers, dispatch);
}

// clang-format off
#define UNSHARED(X) \
    X(MOVE, move) X(CONSTANT, constant) X(ADD, add) X(SUBTRACT, subtract) X(MULTIPLY, multiply) \
    X(DIVIDE, divide) X(MOD, mod) X(ADD_CONSTANT, add_constant) \
    X(SUBTRACT_CONSTANT, subtract_constant) X(MULTIPLY_CONSTANT, multiply_constant) \
    X(DIVIDE_CONSTANT, divide_constant) X(JUMP, jump) X(LOOP, loop) X(IF_TRUE, if_true) \
    X(IF_FALSE, if_false) X(IF_GIVEN, if_given) X(RANGE_NEXT, range_next) X(CALL, call)

#define COMPARISONS(X) \
    X(IF_EQUAL, if_equal) X(IF_NOT_EQUAL, if_not_equal) X(IF_LESS, if_less) \
    X(IF_LESS_OR_EQUAL, if_less_or_equal) X(IF_GREATER, if_greater) \
    X(IF_GREATER_OR_EQUAL, if_greater_or_equal) X(IF_EQUAL_CONSTANT, if_equal_constant) \
    X(IF_NOT_EQUAL_CONSTANT, if_not_equal_constant) X(IF_LESS_CONSTANT, if_less_constant) \
    X(IF_LESS_OR_EQUAL_CONSTANT, if_less_or_equal_constant) \
    X(IF_GREATER_CONSTANT, if_greater_constant) \
    X(IF_GREATER_OR_EQUAL_CONSTANT, if_greater_or_equal_constant)

#define NOTING(X) \
    X(GET_GLOBAL, get_global) X(GET_CAPTURE, get_capture) X(GET_ATTRIBUTE, get_attribute) \
    X(GET_INDEX, get_index) X(RETURN, return) X(CALL_BUILTIN, call_builtin)

#define X(NAME, name) \
    static void watching_##name(Machine *machine, Instruction *in, Value *registers) \
    { \
        return step_##name(machine, in, registers, dispatch); \
    }
UNSHARED(X)
#undef X

// A comparison of the clock or of a gauge tells the observer when to look again.
#define X(NAME, name) \
    static void watching_##name(Machine *machine, Instruction *in, Value *registers) \
    { \
        REQUIRE(!(in->flags & (FLAG_LEFT_IS_NOW | FLAG_RIGHT_IS_NOW)) && \
                !machine->watchers.last_gauge); \
        return step_##name(machine, in, registers, dispatch); \
    }
COMPARISONS(X)
#undef X

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Woverride-init"
static Handler *const HANDLERS[OPCODE_COUNT] = {
    [0 ... OPCODE_COUNT - 1] = in_full,
#define X(NAME, name) [OP_##NAME] = watching_##name,
    UNSHARED(X) COMPARISONS(X) NOTING(X)
#undef X
};
#pragma GCC diagnostic pop
// clang-format on

ALWAYS_INLINE void dispatch(Machine *machine, Instruction *in, Value *registers)
{
    return HANDLERS[interpreter_first_opcodes[in->handler]](machine, in, registers);
}

// An executor that ends the test takes the fuel away.
static __attribute__((noinline)) void in_full(Machine *machine, Instruction *in, Value *registers)
{
    Instance *process = machine->current;
    save_thread(process, in + 1, registers);
    interpreter_executors[in->handler](machine, in, registers);
    if (machine->fuel > 0 && process->state == STATE_ACTIVE)
        return dispatch(machine, process->thread.next, process->thread.registers);
}

void interpreter_run_watching(Machine *machine)
{
    const Thread *thread = &machine->current->thread;
    dispatch(machine, thread->next, thread->registers);
}
