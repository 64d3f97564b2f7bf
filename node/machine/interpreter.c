// Each instruction names a handler, and each handler ends by jumping to the next one. Small
// functions in place of one loop let the compiler keep each one's registers to itself.
//
// A fused handler does one instruction's step and goes straight into the handler after it, with no
// indirect jump. Both instructions stay as they are, so a jump may land on the second, and either
// can fall back on its executor.
#include "node/machine/interpreter.h"

#include "common/memory.h"
#include "node/machine/call.h"
#include "node/machine/execute.h"
#include "node/machine/steps_processes.h"
#include "node/machine/steps_values.h"

// clang-format off
#define STEPS(X) \
    X(move) X(constant) X(get_global) X(set_global) X(get_cell) X(set_cell) X(get_capture) \
    X(set_capture) X(add) X(subtract) X(multiply) X(divide) X(mod) X(add_constant) \
    X(subtract_constant) X(multiply_constant) X(divide_constant) X(jump) X(loop) X(if_true) \
    X(if_false) X(if_given) X(if_equal) X(if_not_equal) X(if_less) X(if_less_or_equal) \
    X(if_greater) X(if_greater_or_equal) X(if_equal_constant) X(if_not_equal_constant) \
    X(if_less_constant) X(if_less_or_equal_constant) X(if_greater_constant) \
    X(if_greater_or_equal_constant) X(range_next) X(each_start) X(each_next) X(get_index) \
    X(set_index) X(get_attribute) X(set_attribute) X(call) X(call_builtin) X(return) X(finish) \
    X(now) X(hold) X(check_turn) X(acquire) X(serve) X(release) X(exponential) X(tally) X(count) \
    X(track) X(acquire_with) X(bound)

// X(first, second) fuses a step with a handler from either list, and is called first_second.
#define FUSIONS(X) \
    X(exponential, hold) X(constant, exponential_hold) X(get_global, exponential_hold) \
    X(exponential, serve) X(constant, exponential_serve) X(get_global, exponential_serve) \
    X(get_attribute, exponential_serve) X(constant, hold) X(constant, serve) \
    X(get_global, acquire) X(get_attribute, acquire) X(release, each_next) \
    X(constant, return) X(release, constant_return) X(tally, constant_return) \
    X(subtract, tally) X(now, subtract_tally) X(constant, count) \
    X(constant, call_builtin) X(get_global, constant_call_builtin) X(get_global, get_global) \
    X(each_start, jump) X(get_global, call) X(move, call) X(constant, call) \
    X(add_constant, call) X(subtract_constant, call) X(get_global, subtract_constant_call) \
    X(add, return) X(if_greater_or_equal_constant, return) \
    X(add, range_next) X(multiply_constant, add_range_next) X(multiply, add) \
    X(set_global, range_next) X(add, set_global) X(add, set_global_range_next) \
    X(multiply_constant, add_set_global_range_next) X(add_constant, set_global) \
    X(get_global, add_constant_set_global) X(add_constant, loop) X(set_global, loop) \
    X(constant, acquire_with) X(constant, constant_acquire_with) \
    X(get_global, start_loop) X(get_global, start_range_next) \
    X(get_global, get_index) X(get_global, get_attribute) X(constant, mod)

// X(step, opcode) is a step for the rare instructions of that opcode that only images bring.
#define VARIANTS(X) X(get_copied, get_global) X(set_copied, set_global) X(call_older_builtin, call_builtin)

// What may follow a `start`.
#define STARTS(X) X(loop) X(range_next)

// The handlers that fuse nothing have the numbers of their opcodes.
enum {
#define X(NAME, name) HANDLER_##name,
    OPCODES(X)
#undef X
#define X(first, second) HANDLER_##first##_##second,
    FUSIONS(X)
#undef X
    HANDLER_start,
#define X(second) HANDLER_start_##second,
    STARTS(X)
#undef X
#define X(name, opcode) HANDLER_##name,
    VARIANTS(X)
#undef X
    HANDLER_COUNT
};

_Static_assert(HANDLER_COUNT <= UINT8_MAX, "a handler's number must fit in its instruction");

#define DEFINE_HANDLER(name, step, then) \
    static inline __attribute__((flatten)) void handle_##name(Machine *machine, Instruction *in, Value *registers) \
    { \
        return step_##step(machine, in, registers, then); \
    }

#define X(name) DEFINE_HANDLER(name, name, dispatch)
STEPS(X)
X(start)
#undef X
#define X(name, opcode) DEFINE_HANDLER(name, name, dispatch)
VARIANTS(X)
#undef X
#define X(second) DEFINE_HANDLER(start_##second, start, handle_##second)
STARTS(X)
#undef X
#define X(first, second) DEFINE_HANDLER(first##_##second, first, handle_##second)
FUSIONS(X)
#undef X

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Woverride-init"
static Handler *const HANDLERS[HANDLER_COUNT] = {
    [0 ... OPCODE_COUNT - 1] = in_full,
#define X(name) [HANDLER_##name] = handle_##name,
    STEPS(X)
    X(start)
#undef X
#define X(name, opcode) [HANDLER_##name] = handle_##name,
    VARIANTS(X)
#undef X
#define X(first, second) [HANDLER_##first##_##second] = handle_##first##_##second,
    FUSIONS(X)
#undef X
#define X(second) [HANDLER_start_##second] = handle_start_##second,
    STARTS(X)
#undef X
};
#pragma GCC diagnostic pop

Executor *const interpreter_executors[HANDLER_COUNT] = {
#define X(NAME, name) [HANDLER_##name] = execute_##name,
    OPCODES(X)
#undef X
#define X(name, opcode) [HANDLER_##name] = execute_##opcode,
    VARIANTS(X)
#undef X
#define X(first, second) [HANDLER_##first##_##second] = execute_##first,
    FUSIONS(X)
#undef X
    [HANDLER_start] = execute_instantiate,
#define X(second) [HANDLER_start_##second] = execute_instantiate,
    STARTS(X)
#undef X
};

const uint8_t interpreter_first_opcodes[HANDLER_COUNT] = {
#define X(NAME, name) [HANDLER_##name] = OP_##NAME,
    OPCODES(X)
#undef X
#define X(first, second) [HANDLER_##first##_##second] = HANDLER_##first,
    FUSIONS(X)
#undef X
#define X(name, opcode) [HANDLER_##name] = HANDLER_##opcode,
    VARIANTS(X)
#undef X
    [HANDLER_start] = OP_INSTANTIATE,
#define X(second) [HANDLER_start_##second] = OP_INSTANTIATE,
    STARTS(X)
#undef X
};

static const struct {
    uint8_t first;
    uint8_t second;
    uint8_t fused;
} PAIRS[] = {
#define X(first, second) {HANDLER_##first, HANDLER_##second, HANDLER_##first##_##second},
    FUSIONS(X)
#undef X
#define X(second) {HANDLER_start, HANDLER_##second, HANDLER_start_##second},
    STARTS(X)
#undef X
};
// clang-format on

ALWAYS_INLINE void dispatch(Machine *machine, Instruction *in, Value *registers)
{
    return HANDLERS[in->handler](machine, in, registers);
}

// An executor that changes how the process must be run takes the fuel away.
static __attribute__((noinline)) void in_full(Machine *machine, Instruction *in, Value *registers)
{
    Instance *process = machine->current;
    save_thread(process, in + 1, registers);
    interpreter_executors[in->handler](machine, in, registers);
    if (machine->fuel <= 0)
        return;
    if (process->state != STATE_ACTIVE)
        return switch_process(machine);
    return dispatch(machine, process->thread.next, process->thread.registers);
}

void interpreter_run(Machine *machine)
{
    const Thread *thread = &machine->current->thread;
    dispatch(machine, thread->next, thread->registers);
}

void interpreter_run_plainly(Machine *machine)
{
    Instance *process = machine->current;
    Thread *thread = &process->thread;
    do {
        Instruction *in = thread->next++;
        interpreter_executors[in->handler](machine, in, thread->registers);
    } while (machine->fuel > 0 && process->state == STATE_ACTIVE);
}

void interpreter_run_one(Machine *machine)
{
    Thread *thread = &machine->current->thread;
    Instruction *in = thread->next++;
    interpreter_executors[in->handler](machine, in, thread->registers);
}

static bool is_start(const Code *code, uint32_t index)
{
    const Instruction *in = &code->instructions[index];
    return code->opcodes[index] == OP_INSTANTIATE && !in->flags && index + 2 < code->length &&
           code->opcodes[index + 1] == OP_ACT && in[1].flags == FLAG_UNSEEN && in[1].a == in->a;
}

static uint8_t plain_handler(const Code *code, uint32_t index)
{
    const Instruction *in = &code->instructions[index];
    Opcode opcode = code->opcodes[index];
    if (is_start(code, index))
        return HANDLER_start;
    if ((opcode == OP_GET_GLOBAL || opcode == OP_SET_GLOBAL) && in->flags & FLAG_COPIED)
        return opcode == OP_GET_GLOBAL ? HANDLER_get_copied : HANDLER_set_copied;
    return opcode == OP_CALL_BUILTIN && call_lacks_arguments(in) ? HANDLER_call_older_builtin
                                                                 : opcode;
}

// Works backwards, so that a fused handler can be the second of another.
void interpreter_tune(Code *code)
{
    for (uint32_t index = code->length; index-- > 0;) {
        Instruction *in = &code->instructions[index];
        uint8_t first = plain_handler(code, index);
        uint32_t following = index + (first == HANDLER_start ? 2 : 1);
        in->handler = first;
        for (size_t i = 0; i < COUNT_OF(PAIRS) && following < code->length; i++)
            if (PAIRS[i].first == first && PAIRS[i].second == code->instructions[following].handler)
                in->handler = PAIRS[i].fused;
    }
}
