// Code in an image: the instructions as they were compiled, with no hints and no tuning.
//
// A top-level name is stored as its cell, so that each machine can give it a number of its own.
#include "node/image/operands.h"
#include "node/image/transfer.h"
#include "node/image/verifier.h"
#include "node/machine/call.h"
#include "node/machine/interpreter.h"

enum { IS_NAMED = 1, IS_LIBRARY = 2, HAS_BINDING = 4, ALL_TRAITS = 7 };

static uint32_t keep(Transfer *self, Code *code, Value value)
{
    if (value_is_object(value))
        vector_push(self->machine, code->constants, value);
    return (uint32_t)code->constants->count - 1;
}

static Cell *transfer_cell_of(Transfer *self, const Code *code, const Instruction *in)
{
    const Cell *cell = self->is_reading ? NULL : instruction_global(self->machine, code, in);
    return transfer_object(self, cell, OBJECT_CELL);
}

static void transfer_global(Transfer *self, Code *code, Instruction *in)
{
    Cell *cell = transfer_cell_of(self, code, in);
    if (!self->is_reading)
        return;
    bool is_global = cell->object.flags & CELL_IS_GLOBAL;
    in->flags = is_global ? 0 : FLAG_COPIED;
    in->wide = is_global ? (uint32_t)((GlobalCell *)cell)->number
                         : keep(self, code, value_of_object(cell));
}

static void transfer_constant(Transfer *self, Code *code, Instruction *in, ConstantRole role)
{
    static const ObjectType TYPES[] = {[CONSTANT_TEXT] = OBJECT_TEXT,
                                       [CONSTANT_CODE] = OBJECT_CODE,
                                       [CONSTANT_BUILTIN] = OBJECT_BUILTIN};
    in->constant = transfer_slot(self, in->constant);
    transfer_check(self, role == CONSTANT_ANY || value_is(in->constant, TYPES[role]),
                   "an instruction has the wrong kind of constant");
    if (self->is_reading)
        keep(self, code, in->constant);
}

Vector *transfer_argument_names(Transfer *self, Vector *names, size_t argument_count)
{
    if (!transfer_truth(self, names))
        return NULL;
    names = transfer_row(self, names);
    transfer_check(self, names->count <= argument_count, "a call has more names than arguments");
    for (size_t i = 0; i < names->count; i++)
        transfer_check(self, value_is(names->items[i], OBJECT_TEXT),
                       "an argument's name is no text");
    return names;
}

static void transfer_call_names(Transfer *self, Code *code, Instruction *in)
{
    bool has_names = !self->is_reading && in->flags & FLAG_NAMED;
    Vector *names = has_names ? value_object(code->constants->items[in->index]) : NULL;
    names = transfer_argument_names(self, names, in->b);
    if (self->is_reading && names) {
        in->flags = FLAG_NAMED;
        in->index = keep(self, code, value_of_object(names));
    }
}

static void transfer_field(Transfer *self, uint16_t *field, bool is_used)
{
    if (is_used)
        *field = (uint16_t)transfer_whole(self, *field, UINT16_MAX);
}

static void transfer_instruction(Transfer *self, Code *code, uint32_t index)
{
    Instruction *in = &code->instructions[index];
    code->opcodes[index] = transfer_byte(self, code->opcodes[index]);
    transfer_check(self, code->opcodes[index] < OPCODE_COUNT,
                   "it has an instruction that this version of FLEX does not know");
    const Operands *operands = &OPERANDS[code->opcodes[index]];
    if (operands->greatest_flags)
        in->flags = (uint8_t)transfer_whole(self, in->flags, operands->greatest_flags);
    transfer_field(self, &in->a, operands->a);
    transfer_field(self, &in->b, operands->b);
    transfer_field(self, &in->c, operands->c);
    transfer_field(self, &in->d, operands->d);
    transfer_field(self, &in->frame, operands->frame);
    if (operands->wide == WIDE_GLOBAL)
        transfer_global(self, code, in);
    else if (operands->wide)
        in->wide = (uint32_t)transfer_signed(self, in->jump);
    if (operands->constant)
        transfer_constant(self, code, in, operands->constant);
    if (operands->frame == FRAME_FOR_CALL)
        transfer_call_names(self, code, in);

    CodePlace *place = &code->places[index];
    place->source = (uint32_t)transfer_whole(self, place->source, UINT32_MAX);
    place->offset = (uint32_t)transfer_whole(self, place->offset, UINT32_MAX);
}

static void transfer_region(Transfer *self, Region *region)
{
    region->kind = (RegionKind)transfer_whole(self, region->kind, REGION_PURE);
    region->start = (uint32_t)transfer_whole(self, region->start, UINT32_MAX);
    region->end = (uint32_t)transfer_whole(self, region->end, UINT32_MAX);
    transfer_field(self, &region->slot, true);
    region->on_error = (uint32_t)transfer_whole(self, region->on_error, UINT32_MAX);
    region->on_interrupt = (uint32_t)transfer_whole(self, region->on_interrupt, UINT32_MAX);
}

static void *new_zeroed(Machine *machine, size_t count, size_t size)
{
    return memset(heap_allocate(machine, count * size), 0, count * size);
}

// The code gets them all or none, so that it can be freed if the memory runs out.
static void allocate_arrays(Machine *machine, Code *code, uint32_t length, uint32_t region_count,
                            uint16_t capture_count)
{
    Code filled = *code;
    filled.instructions = new_zeroed(machine, length, sizeof(Instruction));
    filled.opcodes = new_zeroed(machine, length, 1);
    filled.places = new_zeroed(machine, length, sizeof(CodePlace));
    filled.regions = new_zeroed(machine, region_count, sizeof(Region));
    filled.captures = new_zeroed(machine, capture_count, sizeof(Capture));
    filled.length = length;
    filled.region_count = region_count;
    filled.capture_count = capture_count;
    *code = filled;
}

static void transfer_sizes(Transfer *self, Code *code)
{
    size_t length = transfer_count(self, code->length);
    size_t region_count = transfer_count(self, code->region_count);
    size_t capture_count = transfer_whole(self, code->capture_count, UINT16_MAX);
    code->frame_size = (uint16_t)transfer_whole(self, code->frame_size, UINT16_MAX - FRAME_HEADER);
    if (!self->is_reading)
        return;
    transfer_check(self, length <= INT32_MAX && region_count <= INT32_MAX, "code is too long");
    allocate_arrays(self->machine, code, (uint32_t)length, (uint32_t)region_count,
                    (uint16_t)capture_count);
    code->constants = vector_new(self->machine, 0);
}

static void transfer_description(Transfer *self, Code *code)
{
    code->name = transfer_object(self, code->name, OBJECT_TEXT);
    uint64_t traits = (code->is_named ? IS_NAMED : 0) | (code->is_library ? IS_LIBRARY : 0) |
                      (code->has_binding ? HAS_BINDING : 0);
    traits = transfer_whole(self, traits, ALL_TRAITS);
    code->is_named = traits & IS_NAMED;
    code->is_library = traits & IS_LIBRARY;
    code->has_binding = traits & HAS_BINDING;
    code->name_hash = transfer_word(self, code->name_hash);
    code->sources = transfer_row(self, code->sources);
    code->attributes = transfer_row(self, code->attributes);
    code->optional = transfer_row(self, code->optional);
    transfer_check(self,
                   code->attributes->count <= UINT16_MAX && code->optional->count <= ARGUMENT_LIMIT,
                   "a procedure has too many variables");
    code->attribute_count = (uint16_t)code->attributes->count;
    code->parameter_count = (uint16_t)code->optional->count;
}

static void finish_code(Transfer *self, void *code, Vector *notes)
{
    (void)notes;
    const char *fault = code_fault(code);
    if (fault)
        transfer_refuse(self, fault);
    interpreter_tune(code);
}

void transfer_code(Transfer *self, void *object)
{
    Code *code = object;
    transfer_description(self, code);
    transfer_sizes(self, code);
    for (uint32_t i = 0; i < code->length; i++)
        transfer_instruction(self, code, i);
    for (uint32_t i = 0; i < code->region_count; i++)
        transfer_region(self, &code->regions[i]);
    for (size_t i = 0; i < code->capture_count; i++) {
        code->captures[i].is_local = transfer_truth(self, code->captures[i].is_local);
        transfer_field(self, &code->captures[i].index, true);
    }
    transfer_later(self, STAGE_CODE, finish_code, code, NULL);
}

static bool may_use_names(const Code *code)
{
    for (uint32_t i = 0; i < code->length; i++)
        if (OPERANDS[code->opcodes[i]].wide == WIDE_GLOBAL || code->opcodes[i] == OP_CLOSURE)
            return true;
    return false;
}

Code *code_for_copy(Machine *machine, Code *code)
{
    if (!may_use_names(code))
        return code;
    Code *copy = heap_new_object(machine, OBJECT_CODE, sizeof *copy);
    Code filled = *code;
    filled.object = copy->object;
    filled.live = NULL;
    filled.live_bytes = 0;
    filled.constants = vector_of(machine, code->constants->items, code->constants->count);
    allocate_arrays(machine, &filled, code->length, code->region_count, code->capture_count);
    *copy = filled;
    memcpy(copy->instructions, code->instructions, code->length * sizeof(Instruction));
    memcpy(copy->opcodes, code->opcodes, code->length);
    memcpy(copy->places, code->places, code->length * sizeof(CodePlace));
    memcpy(copy->regions, code->regions, code->region_count * sizeof(Region));
    memcpy(copy->captures, code->captures, code->capture_count * sizeof(Capture));
    return copy;
}

void transfer_model_code(Transfer *self, Code *code)
{
    bool is_copy = code->object.mark != MARK_PERMANENT;
    for (uint32_t i = 0; i < code->length; i++) {
        Instruction *in = &code->instructions[i];
        bool has_global = OPERANDS[code->opcodes[i]].wide == WIDE_GLOBAL;
        self->reaches_eval |= code->opcodes[i] == OP_CONSTANT &&
                              value_same(in->constant, value_of_object(self->catalogue->eval));
        if (has_global && is_copy)
            transfer_global(self, code, in);
        else if (has_global)
            transfer_cell_of(self, code, in);
        else if (code->opcodes[i] == OP_CLOSURE && is_copy)
            transfer_constant(self, code, in, CONSTANT_CODE);
        else if (code->opcodes[i] == OP_CLOSURE)
            transfer_object(self, value_object(in->constant), OBJECT_CODE);
    }
    if (is_copy)
        transfer_later(self, STAGE_CODE, finish_code, code, NULL);
}

static void check_site(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    const Site *site = subject;
    transfer_check(self, site->instruction < site->code->length, "a place lies outside its code");
}

void transfer_site(Transfer *self, Site *site)
{
    if (!transfer_is_whole_machine(self))
        return;
    site->code = transfer_optional(self, site->code, OBJECT_CODE);
    if (!site->code)
        return;
    site->instruction = (uint32_t)transfer_whole(self, site->instruction, UINT32_MAX);
    transfer_later(self, STAGE_DATA, check_site, site, NULL);
}
