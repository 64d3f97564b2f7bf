// What each field of an instruction is for: the one table behind storing code, verifying it and
// telling which registers matter.
#pragma once

#include "node/machine/code.h"

typedef enum {
    FIELD_UNUSED,
    FIELD_READ,
    FIELD_WRITTEN,
    FIELD_CHANGED,
    FIELD_OTHER, // A count, a capture, or the first of several registers.
} FieldRole;

typedef enum { WIDE_UNUSED, WIDE_JUMP, WIDE_GLOBAL, WIDE_INSTRUCTION } WideRole;

typedef enum {
    CONSTANT_UNUSED,
    CONSTANT_ANY,
    CONSTANT_TEXT,
    CONSTANT_CODE,
    CONSTANT_BUILTIN,
} ConstantRole;

typedef enum { FRAME_UNUSED, FRAME_FOR_CALL, FRAME_FOR_MAPPING } FrameRole;

typedef struct {
    uint8_t a, b, c, d;     // Each a FieldRole.
    uint8_t wide;           // A WideRole.
    uint8_t constant;       // A ConstantRole.
    uint8_t frame;          // A FrameRole.
    uint8_t greatest_flags; // 0 if it has none, or if they follow from its other operands.
} Operands;

extern const Operands OPERANDS[OPCODE_COUNT];

typedef struct {
    uint32_t first;
    uint32_t count;
} RegisterSpan;

typedef void SpanVisitor(void *context, RegisterSpan span);

void instruction_visit_reads(const Code *code, uint32_t index, SpanVisitor *visit, void *context);

// For the step of a loop, what it writes when it jumps.
RegisterSpan instruction_writes(const Code *code, uint32_t index);

// Whether the next instruction can come after it.
bool opcode_goes_on(Opcode opcode);
