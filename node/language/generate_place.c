// Reading, assigning and referring to names, elements and attributes.
#include "node/language/generator.h"
#include "node/machine/call.h"

uint16_t capture_index(Generator *self, const Node *node, const Variable *variable)
{
    for (uint32_t i = 0; i < self->capture_count; i++)
        if (self->captures[i].variable == variable)
            return (uint16_t)i;
    if (self->capture_count == REGISTER_LIMIT)
        compilation_fail(self->compilation, node->at,
                         "a procedure may use at most %d variables from round it", REGISTER_LIMIT);
    bool is_local = variable->owner == self->outer->procedure;
    Capture capture = {is_local, is_local ? (uint16_t)variable->slot
                                          : capture_index(self->outer, node, variable)};
    self->captures = compilation_grow(self->compilation, self->captures, self->capture_count,
                                      &self->capture_capacity, sizeof(Captured));
    self->captures[self->capture_count] = (Captured){capture, variable};
    return (uint16_t)self->capture_count++;
}

static bool is_in_register(const Variable *variable)
{
    return variable->kind == VARIABLE_LOCAL && !variable->is_captured;
}

static void access_cell(Generator *self, const Node *node, const Variable *variable, uint16_t slot,
                        bool stores)
{
    Value name = keep(self, variable->name);
    if (variable->kind == VARIABLE_GLOBAL)
        EMIT(self, node, stores ? OP_SET_GLOBAL : OP_GET_GLOBAL, .a = slot, .wide = variable->slot,
             .constant = name);
    else if (variable->owner == self->procedure)
        EMIT(self, node, stores ? OP_SET_CELL : OP_GET_CELL, .a = slot,
             .b = (uint16_t)variable->slot, .constant = name);
    else
        EMIT(self, node, stores ? OP_SET_CAPTURE : OP_GET_CAPTURE, .a = slot,
             .b = capture_index(self, node, variable), .constant = name);
}

void generate_store(Generator *self, const Node *node, const Variable *variable, uint16_t slot)
{
    if (is_in_register(variable))
        emit_move(self, node, (uint16_t)variable->slot, slot);
    else
        access_cell(self, node, variable, slot, true);
}

void generate_cell(Generator *self, const Node *name, uint16_t slot)
{
    const Variable *variable = name->variable;
    if (variable->kind == VARIABLE_GLOBAL)
        EMIT(self, name, OP_GLOBAL_CELL, .a = slot, .wide = variable->slot);
    else if (variable->owner == self->procedure)
        emit_move(self, name, slot, (uint16_t)variable->slot);
    else
        EMIT(self, name, OP_CAPTURED_CELL, .a = slot, .b = capture_index(self, name, variable));
}

static bool is_val(const Node *place)
{
    return place->kind == NODE_ATTRIBUTE && bytes_are(place->text, "val");
}

static uint16_t next_text(Generator *self, const Node *node, Bytes text)
{
    uint16_t slot = reserve(self, node, 1);
    emit_constant(self, node, slot, keep_text(self, text));
    return slot;
}

static uint16_t generate_indices(Generator *self, const Node *place, const Node *later)
{
    if (is_val(place))
        return next_text(self, place, place->text);
    if (place->list.count == 1)
        return generate_operand(self, place->list.items[0], later, TARGET_NOWHERE);
    if (place->list.count >= ARGUMENT_LIMIT)
        compilation_fail(self->compilation, place->at, "there may be at most %d indices",
                         ARGUMENT_LIMIT - 1);
    uint16_t first = (uint16_t)self->top;
    for (uint32_t i = 0; i < place->list.count; i++)
        generate_next(self, place->list.items[i]);
    return first;
}

// Either may turn out to need a call of a mapping, whose frame goes above everything in use.
static void access_indirectly(Generator *self, const Node *place, const Node *value, Target target)
{
    const Node *index = place->list.count == 1 ? place->list.items[0] : NULL;
    Node both = {.kind = NODE_BINARY, .left = (Node *)index, .right = (Node *)value};
    uint16_t subject = place->list.count > 1
                           ? generate_next(self, place->subject)
                           : generate_operand(self, place->subject, &both, target);
    uint16_t indices = generate_indices(self, place, value);
    uint16_t assigned = value ? generate_operand(self, value, NULL, TARGET_NOWHERE) : 0;
    uint16_t header = reserve(self, place, FRAME_HEADER);
    Opcode opcode =
        is_val(place) ? (value ? OP_SET_VAL : OP_GET_VAL) : (value ? OP_SET_INDEX : OP_GET_INDEX);
    EMIT(self, place, opcode, .flags = (uint8_t)place->list.count,
         .a = value ? header : (uint16_t)target, .b = subject, .c = indices, .d = assigned,
         .frame = header + FRAME_HEADER);
}

void generate_read(Generator *self, const Node *place, uint16_t slot, uint8_t flags)
{
    if (place->kind == NODE_INDEX || is_val(place)) {
        access_indirectly(self, place, NULL, slot);
    } else if (place->kind == NODE_ATTRIBUTE) {
        uint16_t subject = generate_operand(self, place->subject, NULL, slot);
        EMIT(self, place, OP_GET_ATTRIBUTE, .flags = flags, .a = slot, .b = subject,
             .constant = keep_text(self, place->text));
    } else if (is_in_register(place->variable)) {
        emit_move(self, place, slot, (uint16_t)place->variable->slot);
    } else {
        access_cell(self, place, place->variable, slot, false);
    }
}

void generate_assignment(Generator *self, const Node *place, const Node *value)
{
    if (place->kind == NODE_INDEX || is_val(place)) {
        access_indirectly(self, place, value, TARGET_NOWHERE);
    } else if (place->kind == NODE_ATTRIBUTE) {
        uint16_t subject = generate_operand(self, place->subject, value, TARGET_NOWHERE);
        uint16_t assigned = generate_operand(self, value, NULL, TARGET_NOWHERE);
        EMIT(self, place, OP_SET_ATTRIBUTE, .a = assigned, .b = subject,
             .constant = keep_text(self, place->text));
    } else if (is_in_register(place->variable)) {
        generate_into(self, value, (Target)place->variable->slot);
    } else {
        generate_store(self, place, place->variable,
                       generate_operand(self, value, NULL, TARGET_NOWHERE));
    }
}

void generate_reference(Generator *self, const Node *place, uint16_t slot)
{
    ReferenceKind kind = place->kind == NODE_NAME    ? REFERENCE_VARIABLE
                         : place->kind == NODE_INDEX ? REFERENCE_ELEMENT
                                                     : REFERENCE_ATTRIBUTE;
    if (place->list.count > 1)
        compilation_fail(self->compilation, place->at, "a reference may have only one index");
    uint16_t subject = reserve(self, place, 1);
    if (kind == REFERENCE_VARIABLE)
        generate_cell(self, place, subject);
    else
        generate_into(self, place->subject, subject);
    uint16_t key = kind == REFERENCE_ELEMENT ? generate_next(self, place->list.items[0])
                                             : next_text(self, place, place->text);
    EMIT(self, place, OP_REFERENCE, .flags = (uint8_t)kind, .a = slot, .b = subject, .c = key);
}
