// Frames come innermost first. Until the code can be trusted, a frame that has been read keeps its
// place, and the distance to its caller, where its return address belongs.
#include "node/image/stacks.h"

#include "node/image/liveness.h"
#include "node/image/operands.h"
#include "node/image/verifier.h"
#include "node/machine/frames.h"

enum { DISTANCE_SHIFT = 32 };

StackPhase thread_phase(const Thread *thread)
{
    return thread->next == &instance_exit[1]   ? STACK_RETURNED
           : thread->next == &instance_exit[2] ? STACK_ENDED
                                               : STACK_RUNNING;
}

Opcode thread_last_opcode(const Thread *thread)
{
    if (thread_phase(thread) != STACK_RUNNING ||
        thread->next == frame_closure(thread->registers)->entry)
        return OPCODE_COUNT;
    return frame_opcode(thread->registers, thread->next - 1);
}

// ---- Writing

// Whoever steps a machine wants to see its variables, even those that it will not use again.
static bool is_on_show(const Transfer *self, Frame frame, bool goes_on, uint32_t slot)
{
    const Code *code = frame_closure(frame.registers)->code;
    for (uint32_t i = 0; self->machine->stepper && i < code->local_count; i++)
        if (code->locals[i].slot == slot && frame_holds(frame, goes_on, code->locals[i]))
            return true;
    return false;
}

static void write_frame(Transfer *self, Frame frame, size_t count, bool awaits_result, bool goes_on)
{
    Closure *closure = frame_closure(frame.registers);
    Code *code = closure->code;
    uint32_t next = (uint32_t)(frame.next - code->instructions);
    Machine *owner =
        code->object.mark == MARK_PERMANENT ? self->catalogue->workshop : self->machine;
    LiveRegisters live = live_registers(owner, code, next, awaits_result);
    size_t attribute_count = frame_is_outermost_of_stack(frame) ? code->attribute_count : 0;

    transfer_running_closure(self, closure);
    transfer_whole(self, next, UINT32_MAX);
    transfer_count(self, count);
    for (uint32_t i = 0; i < count; i++) {
        bool is_live = i < attribute_count || register_is_live(&live, i) ||
                       is_on_show(self, frame, goes_on, i);
        transfer_register(self, is_live ? frame.registers[i] : VALUE_NONE);
    }
}

static void write_frames(Transfer *self, Instance *owner, const Thread *thread, bool awaits_result)
{
    Frame frame = {.next = thread->next, .registers = thread->registers};
    size_t count = frame_closure(frame.registers)->frame_size;
    transfer_count(self, (size_t)(frame.registers - instance_stack(owner)) + count);
    const Instance *process = owner->state == STATE_CALLED ? owner->extras->host : owner;
    write_frame(self, frame, count, awaits_result,
                process->state == STATE_ACTIVE && thread == &process->thread);
    while (!frame_is_outermost_of_stack(frame)) {
        frame = frame_caller(frame);
        write_frame(self, frame, frame.next[-1].frame - FRAME_HEADER, true, false);
    }
}

// ---- Reading

static uint32_t noted_place(const Value *registers)
{
    return (uint32_t)registers[FRAME_RETURN].bits;
}

// It is 0 for the outermost frame.
static size_t noted_distance(const Value *registers)
{
    return registers[FRAME_RETURN].bits >> DISTANCE_SHIFT;
}

static void check_caller(Transfer *self, const Value *registers, size_t distance)
{
    const Code *code = frame_closure(registers)->code;
    uint32_t call = noted_place(registers) - 1;
    transfer_check(self,
                   call < code->length && OPERANDS[code->opcodes[call]].frame != FRAME_UNUSED &&
                       code->instructions[call].frame == distance,
                   "a frame is not where its call put it");
}

// Gives how many slots the stack needs.
static size_t check_frames(Transfer *self, Instance *owner)
{
    size_t needed = 0;
    for (const Value *registers = owner->thread.registers;;) {
        const Code *code = frame_closure(registers)->code;
        transfer_check(self, noted_place(registers) < code->length, "a frame is outside its code");
        size_t end = (size_t)(registers - instance_stack(owner)) + code->frame_size;
        needed = end > needed ? end : needed;
        size_t distance = noted_distance(registers);
        if (!distance)
            return needed;
        registers -= distance;
        check_caller(self, registers, distance);
    }
}

static Instruction *noted_instruction(const Value *registers)
{
    return frame_closure(registers)->entry + noted_place(registers);
}

static void link_frames(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Instance *owner = subject;
    ptrdiff_t innermost = owner->thread.registers - instance_stack(owner);
    instance_reserve_stack(self->machine, owner, check_frames(self, owner));
    Value *registers = instance_stack(owner) + innermost;
    Instruction *next = noted_instruction(registers);
    if (instruction_needs_last_absent(frame_closure(registers)->code, noted_place(registers)))
        registers[next->b + next->c - 1] = VALUE_ABSENT;
    owner->thread.next = next;
    owner->thread.registers = registers;
    owner->thread.limit = instance_stack(owner) + instance_stack_size(owner);
    for (size_t distance; (distance = noted_distance(registers)); registers -= distance) {
        registers[FRAME_RETURN] = value_of_address(noted_instruction(registers - distance));
        owner->depth++;
    }
    registers[FRAME_RETURN] = value_of_address(&instance_exit[1]);
}

static void read_frames(Transfer *self, Instance *owner)
{
    size_t top = transfer_count(self, 0);
    instance_reserve_stack(self->machine, owner, top);
    Value *callee = NULL;
    do {
        Closure *closure = transfer_running_closure(self, NULL);
        uint64_t place = transfer_whole(self, 0, UINT32_MAX);
        size_t count = transfer_whole(self, 0, UINT16_MAX);
        transfer_check(self, count + FRAME_HEADER <= top, "a frame is outside its stack");
        Value *registers = instance_stack(owner) + top - count;
        registers[FRAME_RETURN].bits = place;
        registers[FRAME_PROCEDURE] = value_of_object(closure);
        for (size_t i = 0; i < count; i++)
            registers[i] = transfer_register(self, VALUE_NONE);
        if (callee)
            callee[FRAME_RETURN].bits |= (uint64_t)(callee - registers) << DISTANCE_SHIFT;
        else
            owner->thread.registers = registers;
        callee = registers;
        top -= count + FRAME_HEADER;
    } while (top);
    transfer_later(self, STAGE_STACKS, link_frames, owner, NULL);
}

// ---- Both ways

static void make_room_for_frame(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Instance *owner = subject;
    instance_reserve_stack(self->machine, owner, FRAME_HEADER + instance_code(owner)->frame_size);
    owner->thread.registers = instance_stack(owner);
    owner->thread.limit = instance_stack(owner) + instance_stack_size(owner);
}

static void transfer_remains(Transfer *self, Instance *owner, Value result)
{
    size_t count =
        transfer_count(self, self->is_reading ? 0 : instance_code(owner)->attribute_count);
    instance_reserve_stack(self->machine, owner, FRAME_HEADER + count);
    Value *variables = instance_variables(owner);
    Closure *closure =
        transfer_running_closure(self, self->is_reading ? NULL : frame_closure(variables));
    variables[FRAME_PROCEDURE] = value_of_object(closure);
    result = transfer_value(self, result);
    if (self->is_reading)
        instance_stack(owner)[0] = result;
    for (size_t i = 0; i < count; i++)
        variables[i] = transfer_slot(self, variables[i]);
    transfer_later(self, STAGE_STACKS, make_room_for_frame, owner, NULL);
}

static void check_empty(Transfer *self, Instance *owner)
{
    transfer_check(self, !value_is_object(instance_variables(owner)[FRAME_PROCEDURE]),
                   "an instance has two stacks");
}

void transfer_ended_stack(Transfer *self, Instance *owner, Value result)
{
    check_empty(self, owner);
    transfer_remains(self, owner, result);
    if (self->is_reading)
        owner->thread.next = &instance_exit[2];
}

void transfer_stack(Transfer *self, Instance *owner, const Thread *thread, bool awaits_result)
{
    check_empty(self, owner);
    struct Order *order = transfer_optional(self, thread->order, OBJECT_ORDER);
    bool has_returned = transfer_truth(self, thread_phase(thread) == STACK_RETURNED);
    if (has_returned)
        transfer_remains(self, owner, instance_stack(owner)[0]);
    else if (self->is_reading)
        read_frames(self, owner);
    else
        write_frames(self, owner, thread, awaits_result);
    if (!self->is_reading)
        return;
    owner->thread.order = order;
    if (has_returned) {
        owner->thread.next = &instance_exit[1];
        owner->depth--;
    }
}
