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

void open_local(Generator *self, const Variable *variable)
{
    Compilation *compilation = self->compilation;
    bool is_wanted = compilation->unit.kind == UNIT_MODEL &&
                     compilation->unit.machine->heap.fresh_header.mark == MARK_PERMANENT;
    if (!is_wanted || variable->kind == VARIABLE_GLOBAL || variable->mark || !variable->name)
        return;
    self->locals = compilation_grow(compilation, self->locals, self->local_count,
                                    &self->local_capacity, sizeof(Local));
    self->open_locals = compilation_grow(compilation, self->open_locals, self->open_count,
                                         &self->open_capacity, sizeof(uint32_t));
    self->open_locals[self->open_count++] = self->local_count;
    self->locals[self->local_count++] = (Local){variable->name, variable->slot, self->length, 0};
}

void close_locals(Generator *self, uint32_t slot)
{
    while (self->open_count && self->locals[self->open_locals[self->open_count - 1]].slot >= slot)
        self->locals[self->open_locals[--self->open_count]].end = self->length;
}
