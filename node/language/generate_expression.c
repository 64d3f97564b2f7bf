#include "node/language/generator.h"

// A long vector is built this many elements at a time.
enum { VECTOR_BATCH = 32, HARMLESS_DEPTH = 4 };

bool constant_of(Generator *self, const Node *node, Value *value)
{
    switch (node->kind) {
    case NODE_NUMBER:
        *value = value_of_number(node->number);
        return true;
    case NODE_TEXT:
        *value = keep_text(self, node->text);
        return true;
    case NODE_TRUE:
    case NODE_FALSE:
        *value = value_of_truth(node->kind == NODE_TRUE);
        return true;
    case NODE_NONE:
        *value = VALUE_NONE;
        return true;
    case NODE_HOLE:
        *value = VALUE_HOLE;
        return true;
    case NODE_NAME:
    case NODE_PRIMITIVE:
        *value = node->variable->value;
        return node->variable->kind == VARIABLE_LIBRARY;
    default:
        return false;
    }
}

// Whether evaluating it surely leaves the variables of this frame as they are.
static bool is_harmless(const Node *node, int depth)
{
    if (!node || node->kind <= NODE_PRIMITIVE)
        return true;
    bool is_operator = node->kind == NODE_BINARY || node->kind == NODE_NEGATE ||
                       node->kind == NODE_ATTRIBUTE ||
                       (node->kind == NODE_INDEX && node->list.count == 1);
    return is_operator && depth < HARMLESS_DEPTH && is_harmless(node->first, depth + 1) &&
           is_harmless(node->list.count ? node->list.items[0] : node->second, depth + 1);
}

uint16_t generate_next(Generator *self, const Node *node)
{
    uint16_t slot = reserve(self, node, 1);
    generate_into(self, node, slot);
    return slot;
}

uint16_t generate_operand(Generator *self, const Node *node, const Node *later, Target spare)
{
    const Variable *variable = node->kind == NODE_NAME ? node->variable : NULL;
    if (variable && variable->kind == VARIABLE_LOCAL && !variable->is_captured &&
        is_harmless(later, 0))
        return (uint16_t)variable->slot;
    uint16_t slot = scratch_for(self, node, spare);
    generate_into(self, node, slot);
    return slot;
}

void deliver(Generator *self, const Node *node, uint16_t slot, Target target)
{
    if (target == TARGET_RETURN)
        EMIT(self, node, OP_RETURN, .a = slot);
    else if (target != TARGET_NOWHERE)
        emit_move(self, node, (uint16_t)target, slot);
}

void deliver_none(Generator *self, const Node *node, Target target)
{
    if (target == TARGET_NOWHERE)
        return;
    uint16_t slot = target == TARGET_RETURN ? reserve(self, node, 1) : (uint16_t)target;
    emit_constant(self, node, slot, VALUE_NONE);
    deliver(self, node, slot, target);
}

static void generate_binary(Generator *self, const Node *node, uint16_t slot)
{
    static const Opcode OPCODE_OF[] = {
        [OPERATOR_ADD] = OP_ADD,           [OPERATOR_SUBTRACT] = OP_SUBTRACT,
        [OPERATOR_MULTIPLY] = OP_MULTIPLY, [OPERATOR_DIVIDE] = OP_DIVIDE,
        [OPERATOR_MOD] = OP_MOD,           [OPERATOR_POWER] = OP_POWER,
        [OPERATOR_JOIN] = OP_JOIN,         [OPERATOR_IN] = OP_IN,
    };
    Opcode opcode = OPCODE_OF[node->operation];
    uint16_t left = generate_operand(self, node->left, node->right, slot);
    if (opcode <= OP_DIVIDE && node->right->kind == NODE_NUMBER) {
        EMIT(self, node, opcode - OP_ADD + OP_ADD_CONSTANT, .a = slot, .b = left,
             .constant = value_of_number(node->right->number));
        return;
    }
    uint16_t right =
        generate_operand(self, node->right, NULL, left == slot ? TARGET_NOWHERE : slot);
    EMIT(self, node, opcode, .a = slot, .b = left, .c = right);
}

void generate_range_parts(Generator *self, const Node *range, uint16_t first)
{
    generate_into(self, range->from, first);
    if (range->step_is_first)
        generate_into(self, range->step, first + 2);
    generate_into(self, range->last, first + 1);
    if (!range->step)
        emit_constant(self, range, first + 2, value_of_number(1));
    else if (!range->step_is_first)
        generate_into(self, range->step, first + 2);
}

static void splice_range(Generator *self, const Node *range, uint16_t vector)
{
    uint16_t parts = reserve(self, range, 3);
    generate_range_parts(self, range, parts);
    EMIT(self, range, OP_SPLICE, .a = vector, .b = parts);
}

static bool is_spliced(const Node *element)
{
    return element->kind == NODE_RANGE && !element->parenthesised;
}

static void generate_vector(Generator *self, const Node *node, uint16_t slot)
{
    uint16_t vector = scratch_for(self, node, slot);
    uint16_t first = (uint16_t)self->top;
    const NodeList *elements = &node->list;
    Opcode opcode = OP_VECTOR;
    for (uint32_t done = 0; opcode == OP_VECTOR || done < elements->count; opcode = OP_APPEND) {
        uint16_t count = 0;
        for (; done < elements->count && count < VECTOR_BATCH && !is_spliced(elements->items[done]);
             count++)
            generate_next(self, elements->items[done++]);
        EMIT(self, node, opcode, .a = vector, .b = count ? first : vector, .c = count);
        self->top = first;
        if (done < elements->count && is_spliced(elements->items[done]))
            splice_range(self, elements->items[done++], vector);
        self->top = first;
    }
    emit_move(self, node, slot, vector);
}

static void generate_range(Generator *self, const Node *node, uint16_t slot)
{
    uint16_t vector = scratch_for(self, node, slot);
    EMIT(self, node, OP_VECTOR, .a = vector, .b = vector);
    splice_range(self, node, vector);
    emit_move(self, node, slot, vector);
}

static void generate_record(Generator *self, const Node *node, uint16_t slot)
{
    uint16_t record = scratch_for(self, node, slot);
    uint32_t count = node->list.count;
    EMIT(self, node, OP_RECORD, .a = record,
         .b = count < UINT16_MAX ? (uint16_t)count : UINT16_MAX);
    for (uint32_t i = 0; i < count; i++) {
        const Node *field = node->list.items[i];
        uint16_t value = generate_operand(self, field->value, NULL, TARGET_NOWHERE);
        EMIT(self, field, OP_ADD_FIELD, .a = value, .b = record,
             .constant = keep_text(self, field->text));
        self->top = record + 1U;
    }
    emit_move(self, node, slot, record);
}

static void generate_value(Generator *self, const Node *node, uint16_t slot)
{
    Value constant;
    if (constant_of(self, node, &constant)) {
        emit_constant(self, node, slot, constant);
        return;
    }
    switch (node->kind) {
    case NODE_NOW:
    case NODE_CURRENT:
        EMIT(self, node, node->kind == NODE_NOW ? OP_NOW : OP_CURRENT, .a = slot);
        break;
    case NODE_NAME:
    case NODE_INDEX:
    case NODE_ATTRIBUTE:
        generate_read(self, node, slot, 0);
        break;
    case NODE_VECTOR:
        generate_vector(self, node, slot);
        break;
    case NODE_RANGE:
        generate_range(self, node, slot);
        break;
    case NODE_RECORD:
        generate_record(self, node, slot);
        break;
    case NODE_NEGATE: {
        uint16_t operand = generate_operand(self, node->value, NULL, slot);
        EMIT(self, node, OP_NEGATE, .a = slot, .b = operand);
        break;
    }
    case NODE_BINARY:
        generate_binary(self, node, slot);
        break;
    case NODE_AT:
        if (node->value->kind == NODE_CALL)
            generate_instance(self, node->value, slot);
        else
            generate_reference(self, node->value, slot);
        break;
    case NODE_PROCEDURE:
        generate_closure(self, node, slot);
        break;
    default:
        generate_truth(self, node, slot);
        break;
    }
}

static void generate_expression(Generator *self, const Node *node, Target target)
{
    if (node->kind == NODE_CALL)
        generate_call(self, node, target);
    else if (target >= 0)
        generate_value(self, node, (uint16_t)target);
    else
        deliver(self, node, generate_operand(self, node, NULL, TARGET_NOWHERE), target);
}

void generate_into(Generator *self, const Node *node, Target target)
{
    uint32_t top = self->top;
    uint32_t variables_top = self->variables_top;
    if (!generate_control(self, node, target) && !generate_process(self, node, target))
        generate_expression(self, node, target);
    self->top = top;
    self->variables_top = variables_top;
}
