#include "node/image/operands.h"

#include "node/machine/call.h"
#include "node/machine/place.h"

#define READ FIELD_READ
#define WRITTEN FIELD_WRITTEN
#define CHANGED FIELD_CHANGED
#define OTHER FIELD_OTHER

// clang-format off
#define NAME .constant = CONSTANT_TEXT
#define GLOBAL .wide = WIDE_GLOBAL
#define BINARY {.a = WRITTEN, .b = READ, .c = READ}
#define BINARY_CONSTANT {.a = WRITTEN, .b = READ, .constant = CONSTANT_ANY}
#define TEST {.a = READ, .wide = WIDE_JUMP}
#define COMPARISON {.a = READ, .d = READ, .wide = WIDE_JUMP, .greatest_flags = 15}
#define COMPARISON_CONSTANT \
    {.a = READ, .wide = WIDE_JUMP, .constant = CONSTANT_ANY, .greatest_flags = 15}
#define LOOP_STEP {.a = WRITTEN, .d = OTHER, .wide = WIDE_JUMP}
#define CALL {.a = WRITTEN, .b = OTHER, .frame = FRAME_FOR_CALL}
#define MAPPING .frame = FRAME_FOR_MAPPING

const Operands OPERANDS[OPCODE_COUNT] = {
    [OP_MOVE] = {.a = WRITTEN, .b = READ},
    [OP_CONSTANT] = {.a = WRITTEN, .constant = CONSTANT_ANY},
    [OP_GET_GLOBAL] = {.a = WRITTEN, GLOBAL, NAME},
    [OP_SET_GLOBAL] = {.a = READ, GLOBAL, NAME},
    [OP_DEFINE] = {.a = READ, GLOBAL},
    [OP_GET_CELL] = {.a = WRITTEN, .b = READ, NAME},
    [OP_SET_CELL] = {.a = READ, .b = READ, NAME},
    [OP_GET_CAPTURE] = {.a = WRITTEN, .b = OTHER, NAME},
    [OP_SET_CAPTURE] = {.a = READ, .b = OTHER, NAME},
    [OP_BOX] = {.a = CHANGED},
    [OP_NEW_CELL] = {.a = WRITTEN},
    [OP_GLOBAL_CELL] = {.a = WRITTEN, GLOBAL},
    [OP_CAPTURED_CELL] = {.a = WRITTEN, .b = OTHER},
    [OP_REFERENCE] = {.a = WRITTEN, .b = READ, .c = READ, .greatest_flags = REFERENCE_ATTRIBUTE},

    [OP_ADD] = BINARY,
    [OP_SUBTRACT] = BINARY,
    [OP_MULTIPLY] = BINARY,
    [OP_DIVIDE] = BINARY,
    [OP_MOD] = BINARY,
    [OP_POWER] = BINARY,
    [OP_ADD_CONSTANT] = BINARY_CONSTANT,
    [OP_SUBTRACT_CONSTANT] = BINARY_CONSTANT,
    [OP_MULTIPLY_CONSTANT] = BINARY_CONSTANT,
    [OP_DIVIDE_CONSTANT] = BINARY_CONSTANT,
    [OP_NEGATE] = {.a = WRITTEN, .b = READ},
    [OP_JOIN] = BINARY,
    [OP_IN] = BINARY,

    [OP_JUMP] = {.wide = WIDE_JUMP},
    [OP_LOOP] = {.wide = WIDE_JUMP},
    [OP_IF_TRUE] = TEST,
    [OP_IF_FALSE] = TEST,
    [OP_IF_GIVEN] = TEST,
    [OP_IF_EQUAL] = COMPARISON,
    [OP_IF_NOT_EQUAL] = COMPARISON,
    [OP_IF_LESS] = COMPARISON,
    [OP_IF_LESS_OR_EQUAL] = COMPARISON,
    [OP_IF_GREATER] = COMPARISON,
    [OP_IF_GREATER_OR_EQUAL] = COMPARISON,
    [OP_IF_EQUAL_CONSTANT] = COMPARISON_CONSTANT,
    [OP_IF_NOT_EQUAL_CONSTANT] = COMPARISON_CONSTANT,
    [OP_IF_LESS_CONSTANT] = COMPARISON_CONSTANT,
    [OP_IF_LESS_OR_EQUAL_CONSTANT] = COMPARISON_CONSTANT,
    [OP_IF_GREATER_CONSTANT] = COMPARISON_CONSTANT,
    [OP_IF_GREATER_OR_EQUAL_CONSTANT] = COMPARISON_CONSTANT,
    [OP_RANGE_START] = {.a = OTHER},
    [OP_RANGE_NEXT] = LOOP_STEP,
    [OP_EACH_START] = {.a = READ},
    [OP_EACH_NEXT] = LOOP_STEP,

    [OP_VECTOR] = {.a = WRITTEN, .b = OTHER, .c = OTHER},
    [OP_APPEND] = {.a = READ, .b = OTHER, .c = OTHER},
    [OP_SPLICE] = {.a = READ, .b = OTHER},
    [OP_RECORD] = {.a = WRITTEN, .b = OTHER},
    [OP_ADD_FIELD] = {.a = READ, .b = READ, NAME},
    [OP_GET_INDEX] = {.a = WRITTEN, .b = READ, .c = OTHER, MAPPING,
                      .greatest_flags = ARGUMENT_LIMIT},
    [OP_SET_INDEX] = {.a = WRITTEN, .b = READ, .c = OTHER, .d = READ, MAPPING,
                      .greatest_flags = ARGUMENT_LIMIT},
    [OP_GET_ATTRIBUTE] = {.a = WRITTEN, .b = READ, NAME, .greatest_flags = FLAG_COMPARED},
    [OP_SET_ATTRIBUTE] = {.a = READ, .b = READ, NAME},
    [OP_GET_VAL] = {.a = WRITTEN, .b = READ, .c = READ, MAPPING},
    [OP_SET_VAL] = {.a = WRITTEN, .b = READ, .c = READ, .d = READ, MAPPING},

    [OP_CLOSURE] = {.a = WRITTEN, .constant = CONSTANT_CODE},
    [OP_CALL] = CALL,
    [OP_CALL_BUILTIN] = {.a = WRITTEN, .b = OTHER, .c = OTHER, .constant = CONSTANT_BUILTIN},
    [OP_PARTIAL] = CALL,
    [OP_INSTANTIATE] = CALL,
    [OP_BOUND] = {.a = OTHER},
    [OP_RETURN] = {.a = READ},
    [OP_SELF] = {.a = WRITTEN},

    [OP_NOW] = {.a = WRITTEN, .greatest_flags = FLAG_COMPARED},
    [OP_CURRENT] = {.a = WRITTEN},
    [OP_ACT] = {.a = READ, .b = OTHER, .greatest_flags = FLAG_DELAYED | FLAG_UNSEEN},
    [OP_HOLD] = {.a = READ},
    [OP_HOLD_PROCESS] = {.a = READ, .b = READ},
    [OP_HOLD_UNTIL] = {.a = CHANGED},
    [OP_LEAVE] = {.a = WRITTEN, .b = READ},
    [OP_CHECK_TURN] = {.a = READ, .wide = WIDE_INSTRUCTION},
    [OP_WHEN] = BINARY,
    [OP_FORMULA] = {.a = READ, .b = READ, NAME, .greatest_flags = FLAG_LOCAL},
    [OP_ACQUIRE] = {.a = WRITTEN, .b = READ, .greatest_flags = FLAG_TIMED_USE | FLAG_MAY_GIVE_UP},
    [OP_ACQUIRE_WITH] = {.a = WRITTEN, .b = OTHER,
                      .greatest_flags = FLAG_TIMED_USE | FLAG_MAY_GIVE_UP},
    [OP_SERVE] = {.a = READ, .b = READ},
    [OP_RELEASE] = {.a = CHANGED},
    [OP_EXPONENTIAL] = {.a = WRITTEN, .b = READ, .constant = CONSTANT_BUILTIN},
    [OP_TALLY] = {.a = READ, NAME},
    [OP_COUNT] = {.a = READ, NAME},
    [OP_TRACK] = {.a = READ, NAME},

    [OP_LAYER] = {.a = CHANGED, NAME},
    [OP_REDEFINE] = {.a = OTHER, GLOBAL},
    [OP_WITHIN] = {.a = CHANGED, .greatest_flags = FLAG_JUST},
    [OP_RESTORE_ORDER] = {.a = READ},
    [OP_NEXT_DEFINITION] = {.a = WRITTEN},
};
// clang-format on

_Static_assert(OPCODE_COUNT == OP_NEXT_DEFINITION + 1, "a new opcode needs its operands here");

enum { RANGE_PARTS = 3, ACQUIRE_OPERANDS = 4 };

// What it reads besides the fields that are each one register.
static RegisterSpan span_read(const Code *code, Opcode opcode, const Instruction *in)
{
    if (OPERANDS[opcode].frame == FRAME_FOR_CALL)
        return (RegisterSpan){in->frame + FRAME_PROCEDURE, in->b + 1U};
    switch (opcode) {
    case OP_RANGE_START:
        return (RegisterSpan){in->a, RANGE_PARTS};
    case OP_RANGE_NEXT:
        return (RegisterSpan){in->d, RANGE_REGISTERS};
    case OP_EACH_NEXT:
        return (RegisterSpan){in->d, EACH_REGISTERS};
    case OP_VECTOR:
    case OP_APPEND:
    case OP_CALL_BUILTIN:
        return (RegisterSpan){in->b, in->c};
    case OP_SPLICE:
        return (RegisterSpan){in->b, RANGE_PARTS};
    case OP_GET_INDEX:
    case OP_SET_INDEX:
        return (RegisterSpan){in->c, in->flags};
    case OP_BOUND:
        return (RegisterSpan){0, in->a};
    case OP_SELF:
        return (RegisterSpan){0, code->attribute_count};
    case OP_ACT:
        return (RegisterSpan){in->b, in->flags & FLAG_DELAYED};
    case OP_ACQUIRE_WITH:
        return (RegisterSpan){in->b, ACQUIRE_OPERANDS};
    case OP_REDEFINE:
        return (RegisterSpan){in->a, 2};
    default:
        return (RegisterSpan){0};
    }
}

void instruction_visit_reads(const Code *code, uint32_t index, SpanVisitor *visit, void *context)
{
    const Instruction *in = &code->instructions[index];
    Opcode opcode = code->opcodes[index];
    const Operands *operands = &OPERANDS[opcode];
    const uint8_t roles[] = {operands->a, operands->b, operands->c, operands->d};
    const uint16_t fields[] = {in->a, in->b, in->c, in->d};
    for (size_t i = 0; i < sizeof roles; i++)
        if (roles[i] == READ || roles[i] == CHANGED)
            visit(context, (RegisterSpan){fields[i], 1});
    visit(context, span_read(code, opcode, in));

    const Code *inner = opcode == OP_CLOSURE ? value_object(in->constant) : NULL;
    for (size_t i = 0; inner && i < inner->capture_count; i++)
        if (inner->captures[i].is_local)
            visit(context, (RegisterSpan){inner->captures[i].index, 1});
}

RegisterSpan instruction_writes(const Code *code, uint32_t index)
{
    Opcode opcode = code->opcodes[index];
    uint32_t count = opcode == OP_RANGE_START  ? RANGE_REGISTERS
                     : opcode == OP_EACH_START ? EACH_REGISTERS
                                               : OPERANDS[opcode].a == WRITTEN;
    return (RegisterSpan){code->instructions[index].a, count};
}

bool opcode_goes_on(Opcode opcode)
{
    return opcode != OP_JUMP && opcode != OP_LOOP && opcode != OP_RETURN;
}
