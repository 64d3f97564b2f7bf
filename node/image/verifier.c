#include "node/image/verifier.h"

#include "node/image/operands.h"
#include "node/machine/call.h"

typedef struct {
    const Code *code;
    bool fits;
} SpanCheck;

static void check_span(void *context, RegisterSpan span)
{
    SpanCheck *self = context;
    self->fits &= (uint64_t)span.first + span.count <= self->code->frame_size;
}

// A wait may put its result in register `a`, whatever the instruction.
static bool registers_fit(const Code *code, uint32_t index)
{
    SpanCheck check = {code, code->instructions[index].a < code->frame_size};
    instruction_visit_reads(code, index, check_span, &check);
    check_span(&check, instruction_writes(code, index));
    return check.fits;
}

static bool captures_fit(const Code *code, uint32_t index)
{
    const Instruction *in = &code->instructions[index];
    Opcode opcode = code->opcodes[index];
    if (opcode == OP_GET_CAPTURE || opcode == OP_SET_CAPTURE || opcode == OP_CAPTURED_CELL)
        return in->b < code->capture_count;
    const Code *inner = opcode == OP_CLOSURE ? value_object(in->constant) : NULL;
    for (size_t i = 0; inner && i < inner->capture_count; i++)
        if (!inner->captures[i].is_local && inner->captures[i].index >= code->capture_count)
            return false;
    return true;
}

// Others may assign an instance's attributes, so no callee's header may lie among them.
static bool frame_fits(const Code *code, uint32_t index)
{
    const Instruction *in = &code->instructions[index];
    FrameRole role = OPERANDS[code->opcodes[index]].frame;
    return role == FRAME_UNUSED ||
           (in->frame >= code->attribute_count + FRAME_HEADER && in->frame <= code->frame_size &&
            (role == FRAME_FOR_MAPPING || in->b <= ARGUMENT_LIMIT));
}

bool instruction_needs_last_absent(const Code *code, uint32_t index)
{
    return code->opcodes[index] == OP_CALL_BUILTIN &&
           ((const Builtin *)value_object(code->instructions[index].constant))->takes_any_number;
}

static bool can_be_entered(const Code *code, int64_t index)
{
    return index >= 0 && index < code->length &&
           !instruction_needs_last_absent(code, (uint32_t)index);
}

// Only a jump that costs a step may go backwards, or a loop could never be paused.
static bool jump_fits(const Code *code, uint32_t index)
{
    Opcode opcode = code->opcodes[index];
    int64_t jump = code->instructions[index].jump;
    bool costs_step = opcode == OP_LOOP || opcode == OP_RANGE_NEXT || opcode == OP_EACH_NEXT;
    return OPERANDS[opcode].wide != WIDE_JUMP ||
           (can_be_entered(code, index + jump) && (jump > 0 || costs_step));
}

static bool arguments_fit(const Code *code, uint32_t index)
{
    const Instruction *in = &code->instructions[index];
    if (code->opcodes[index] == OP_EXPONENTIAL)
        return bytes_are(((const Builtin *)value_object(in->constant))->name, "exponential");
    if (!instruction_needs_last_absent(code, index))
        return true;
    const Builtin *builtin = value_object(in->constant);
    return index > 0 && code->opcodes[index - 1] == OP_CONSTANT && in->c > 0 &&
           in->c <= ARGUMENT_LIMIT + 1 && builtin->parameter_count > 0 &&
           value_is_absent(in[-1].constant) && in[-1].a == in->b + in->c - 1;
}

static bool place_fits(const Code *code, CodePlace place)
{
    if (place.source >= code->sources->count / 2)
        return false;
    Bytes text = value_bytes(code->sources->items[(size_t)2 * place.source + 1]);
    return place.offset == text.length ||
           (place.offset < text.length && (text.data[place.offset] & 0xC0) != 0x80);
}

static const char *instruction_fault(const Code *code, uint32_t index)
{
    if (code->opcodes[index] == OP_FINISH)
        return "code holds an instruction that only the machine may use";
    if (!registers_fit(code, index) || !frame_fits(code, index))
        return "an instruction reaches outside its frame";
    if (!captures_fit(code, index))
        return "an instruction uses a variable that its procedure lacks";
    if (!jump_fits(code, index))
        return "a jump leads astray";
    if (!arguments_fit(code, index))
        return "a built-in is given the wrong arguments";
    return place_fits(code, code->places[index]) ? NULL : "code lies outside its source";
}

static bool region_fits(const Code *code, const Region *region)
{
    if (region->start > region->end || region->end > code->length ||
        region->slot >= code->frame_size)
        return false;
    const uint32_t handlers[] = {region->on_error, region->on_interrupt};
    for (size_t i = 0; i < 2; i++)
        if (handlers[i] && (region->kind != REGION_TRY || !can_be_entered(code, handlers[i])))
            return false;
    return true;
}

static bool parameters_fit(const Code *code)
{
    if (code->parameter_count > code->attribute_count || code->attribute_count > code->frame_size)
        return false;
    for (size_t i = 0; i < code->attribute_count; i++) {
        Value name = code->attributes->items[i];
        if (!value_is(name, OBJECT_TEXT) && (i < code->parameter_count || !value_is_none(name)))
            return false;
    }
    return true;
}

static bool sources_fit(const Vector *sources)
{
    for (size_t i = 0; i < sources->count; i++) {
        const Text *text = value_as(sources->items[i], OBJECT_TEXT);
        bool is_name = i % 2 == 0;
        if (!text || (is_name && !memchr(text->bytes.data, '\0', text->bytes.length)))
            return false;
    }
    return true;
}

const char *code_fault(const Code *code)
{
    if (!parameters_fit(code))
        return "a procedure's variables do not fit its frame";
    if (!sources_fit(code->sources))
        return "a procedure's source is no text";
    if (!code->length || opcode_goes_on(code->opcodes[code->length - 1]))
        return "code runs past its end";
    for (uint32_t i = 0; i < code->region_count; i++)
        if (!region_fits(code, &code->regions[i]))
            return "a handler lies outside its code";
    const char *fault = NULL;
    for (uint32_t i = 0; !fault && i < code->length; i++)
        fault = instruction_fault(code, i);
    return fault;
}
