#include "node/image/operands.h"

#include "node/machine/call.h"
#include "node/machine/place.h"

#define READ FIELD_READ
#define WRITTEN FIELD_WRITTEN
#define CHANGED FIELD_CHANGED
#define OTHER FIELD_OTHER

#define NAME .constant = CONSTANT_TEXT
#define GLOBAL .wide = WIDE_GLOBAL
#define BINARY              \
    {                       \
        WRITTEN, READ, READ \
    }
#define BINARY_CONSTANT                         \
    {                                           \
        WRITTEN, READ, .constant = CONSTANT_ANY \
    }
#define TEST                    \
    {                           \
        READ, .wide = WIDE_JUMP \
    }
#define COMPARISON                                               \
    {                                                            \
        READ, .d = READ, .wide = WIDE_JUMP, .greatest_flags = 15 \
    }
#define COMPARISON_CONSTANT                                                     \
    {                                                                           \
        READ, .wide = WIDE_JUMP, .constant = CONSTANT_ANY, .greatest_flags = 15 \
    }
#define LOOP_STEP                              \
    {                                          \
        WRITTEN, .d = OTHER, .wide = WIDE_JUMP \
    }
#define CALL                                                                  \
    {                                                                         \
        WRITTEN, OTHER, .frame = FRAME_FOR_CALL, .greatest_flags = FLAG_NAMED \
    }
#define MAPPING .frame = FRAME_FOR_MAPPING

// clang-format off
const Operands OPERANDS[OPCODE_COUNT] = {
    [OP_MOVE] = {WRITTEN, READ},
    [OP_CONSTANT] = {WRITTEN, .constant = CONSTANT_ANY},
    [OP_GET_GLOBAL] = {WRITTEN, GLOBAL, NAME},
    [OP_SET_GLOBAL] = {READ, GLOBAL, NAME},
    [OP_DEFINE] = {READ, GLOBAL},
    [OP_GET_CELL] = {WRITTEN, READ, NAME},
    [OP_SET_CELL] = {READ, READ, NAME},
    [OP_GET_CAPTURE] = {WRITTEN, OTHER, NAME},
    [OP_SET_CAPTURE] = {READ, OTHER, NAME},
    [OP_BOX] = {CHANGED},
    [OP_NEW_CELL] = {WRITTEN},
    [OP_GLOBAL_CELL] = {WRITTEN, GLOBAL},
    [OP_CAPTURED_CELL] = {WRITTEN, OTHER},
    [OP_REFERENCE] = {WRITTEN, READ, READ, .greatest_flags = REFERENCE_ATTRIBUTE},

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
    [OP_NEGATE] = {WRITTEN, READ},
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
    [OP_RANGE_START] = {OTHER},
    [OP_RANGE_NEXT] = LOOP_STEP,
    [OP_EACH_START] = {READ},
    [OP_EACH_NEXT] = LOOP_STEP,

    [OP_VECTOR] = {WRITTEN, OTHER, OTHER},
    [OP_APPEND] = {READ, OTHER, OTHER},
    [OP_SPLICE] = {READ, OTHER},
    [OP_RECORD] = {WRITTEN, OTHER},
    [OP_ADD_FIELD] = {READ, READ, NAME},
    [OP_GET_INDEX] = {WRITTEN, READ, OTHER, MAPPING, .greatest_flags = ARGUMENT_LIMIT},
    [OP_SET_INDEX] = {WRITTEN, READ, OTHER, READ, MAPPING, .greatest_flags = ARGUMENT_LIMIT},
    [OP_GET_ATTRIBUTE] = {WRITTEN, READ, NAME, .greatest_flags = FLAG_COMPARED},
    [OP_SET_ATTRIBUTE] = {READ, READ, NAME},
    [OP_GET_VAL] = {WRITTEN, READ, READ, MAPPING},
    [OP_SET_VAL] = {WRITTEN, READ, READ, READ, MAPPING},

    [OP_CLOSURE] = {WRITTEN, .constant = CONSTANT_CODE},
    [OP_CALL] = CALL,
    [OP_CALL_BUILTIN] = {WRITTEN, OTHER, OTHER, .constant = CONSTANT_BUILTIN},
    [OP_PARTIAL] = CALL,
    [OP_INSTANTIATE] = CALL,
    [OP_BOUND] = {OTHER},
    [OP_RETURN] = {READ},
    [OP_SELF] = {WRITTEN},

    [OP_NOW] = {WRITTEN, .greatest_flags = FLAG_COMPARED},
    [OP_CURRENT] = {WRITTEN},
    [OP_ACT] = {READ, OTHER, .greatest_flags = FLAG_DELAYED | FLAG_UNSEEN},
    [OP_HOLD] = {READ},
    [OP_HOLD_PROCESS] = {READ, READ},
    [OP_HOLD_UNTIL] = {CHANGED},
    [OP_LEAVE] = {WRITTEN, READ},
    [OP_CHECK_TURN] = {READ, .wide = WIDE_INSTRUCTION},
    [OP_WHEN] = BINARY,
    [OP_FORMULA] = {READ, READ, NAME, .greatest_flags = FLAG_LOCAL},
    [OP_ACQUIRE] = {WRITTEN, READ, .greatest_flags = FLAG_TIMED_USE | FLAG_MAY_GIVE_UP},
    [OP_ACQUIRE_WITH] = {WRITTEN, OTHER, .greatest_flags = FLAG_TIMED_USE | FLAG_MAY_GIVE_UP},
    [OP_SERVE] = {READ, READ},
    [OP_RELEASE] = {CHANGED},
    [OP_EXPONENTIAL] = {WRITTEN, READ, .constant = CONSTANT_BUILTIN},
    [OP_TALLY] = {READ, NAME},
    [OP_COUNT] = {READ, NAME},
    [OP_TRACK] = {READ, NAME},

    [OP_LAYER] = {CHANGED, NAME},
    [OP_REDEFINE] = {OTHER, GLOBAL},
    [OP_WITHIN] = {CHANGED, .greatest_flags = FLAG_JUST},
    [OP_RESTORE_ORDER] = {READ},
    [OP_NEXT_DEFINITION] = {WRITTEN},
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
