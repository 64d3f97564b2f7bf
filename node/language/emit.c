#include "node/language/generator.h"

void emit(Generator *self, const Node *node, Instruction instruction)
{
    self->emitted = compilation_grow(self->compilation, self->emitted, self->length,
                                     &self->capacity, sizeof(Emitted));
    self->emitted[self->length++] =
        (Emitted){instruction, compilation_place(self->compilation, node->at)};
}

void chain_jump(Generator *self, Jumps *jumps)
{
    self->emitted[self->length - 1].instruction.jump = *jumps;
    *jumps = (Jumps)self->length - 1;
}

void emit_jump(Generator *self, const Node *node, Jumps *jumps)
{
    EMIT(self, node, OP_JUMP);
    chain_jump(self, jumps);
}

void aim_jumps(Generator *self, Jumps jumps, uint32_t destination)
{
    while (jumps != NO_JUMPS) {
        Instruction *instruction = &self->emitted[jumps].instruction;
        Jumps earlier = instruction->jump;
        instruction->jump = (int32_t)destination - jumps;
        jumps = earlier;
    }
}

void land_jumps(Generator *self, Jumps jumps)
{
    aim_jumps(self, jumps, self->length);
}

Value keep(Generator *self, const void *object)
{
    Value value = value_of_object(object);
    vector_push(self->compilation->unit.machine, self->constants, value);
    return value;
}

Value keep_text(Generator *self, Bytes text)
{
    return keep(self, compilation_text(self->compilation, text));
}

void emit_constant(Generator *self, const Node *node, uint16_t slot, Value value)
{
    EMIT(self, node, OP_CONSTANT, .a = slot, .constant = value);
}

void emit_move(Generator *self, const Node *node, uint16_t to, uint16_t from)
{
    if (to != from)
        EMIT(self, node, OP_MOVE, .a = to, .b = from);
}

uint16_t reserve(Generator *self, const Node *node, uint32_t count)
{
    uint32_t first = self->top;
    self->top += count;
    if (self->top > REGISTER_LIMIT)
        compilation_fail(self->compilation, node->at,
                         "this procedure needs more than %d variables and partial results at once; "
                         "split it up",
                         REGISTER_LIMIT);
    if (self->top > self->frame_size)
        self->frame_size = self->top;
    return (uint16_t)first;
}

uint16_t scratch_for(Generator *self, const Node *node, Target target)
{
    bool is_scratch = target >= (Target)self->variables_top && target + 1 == (Target)self->top;
    return is_scratch ? (uint16_t)target : reserve(self, node, 1);
}

void add_region(Generator *self, Region region)
{
    self->regions = compilation_grow(self->compilation, self->regions, self->region_count,
                                     &self->region_capacity, sizeof(Region));
    self->regions[self->region_count++] = region;
}
