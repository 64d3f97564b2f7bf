// Conditions compile to jumps. Since there is no NaN, "not less" is "greater or equal".
#include "node/language/generator.h"

static Opcode jump_for(Operator relation, bool outcome)
{
    static const Opcode JUMPS[][2] = {
        [OPERATOR_EQUAL] = {OP_IF_NOT_EQUAL, OP_IF_EQUAL},
        [OPERATOR_NOT_EQUAL] = {OP_IF_EQUAL, OP_IF_NOT_EQUAL},
        [OPERATOR_LESS] = {OP_IF_GREATER_OR_EQUAL, OP_IF_LESS},
        [OPERATOR_LESS_OR_EQUAL] = {OP_IF_GREATER, OP_IF_LESS_OR_EQUAL},
        [OPERATOR_GREATER] = {OP_IF_LESS_OR_EQUAL, OP_IF_GREATER},
        [OPERATOR_GREATER_OR_EQUAL] = {OP_IF_LESS, OP_IF_GREATER_OR_EQUAL},
    };
    return JUMPS[relation][outcome];
}

// An attribute in the middle of a chain goes to two comparisons, so only a lone one marks it.
static uint16_t generate_side(Generator *self, const Node *side, const Node *later, bool is_lone)
{
    if (side->kind != NODE_NOW && !(side->kind == NODE_ATTRIBUTE && is_lone))
        return generate_operand(self, side, later, TARGET_NOWHERE);
    uint16_t slot = reserve(self, side, 1);
    if (side->kind == NODE_NOW)
        EMIT(self, side, OP_NOW, .flags = FLAG_COMPARED, .a = slot);
    else
        generate_read(self, side, slot, FLAG_COMPARED);
    self->top = slot + 1U;
    return slot;
}

static uint8_t side_flags(const Node *left, const Node *right, bool is_lone)
{
    return (left->kind == NODE_NOW ? FLAG_LEFT_IS_NOW : 0) |
           (right->kind == NODE_NOW ? FLAG_RIGHT_IS_NOW : 0) |
           (left->kind == NODE_ATTRIBUTE && is_lone ? FLAG_LEFT_IS_ATTRIBUTE : 0) |
           (right->kind == NODE_ATTRIBUTE && is_lone ? FLAG_RIGHT_IS_ATTRIBUTE : 0);
}

static void generate_comparison(Generator *self, const Node *node, bool outcome, Jumps *jumps)
{
    bool is_lone = node->list.count == 1;
    const Node *left = node->left;
    uint16_t left_slot = generate_side(self, left, node->list.items[0]->right, is_lone);
    Jumps broken = NO_JUMPS;
    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *relation = node->list.items[i];
        bool is_last = i + 1 == node->list.count;
        const Node *next = is_last ? NULL : node->list.items[i + 1]->right;
        Opcode opcode = jump_for(relation->operation, outcome && is_last);
        uint8_t flags = side_flags(left, relation->right, is_lone);
        Value constant;
        if (is_last && constant_of(self, relation->right, &constant)) {
            EMIT(self, relation, opcode - OP_IF_EQUAL + OP_IF_EQUAL_CONSTANT, .flags = flags,
                 .a = left_slot, .constant = constant);
        } else {
            uint16_t right_slot = generate_side(self, relation->right, next, is_lone);
            EMIT(self, relation, opcode, .flags = flags, .a = left_slot, .d = right_slot);
            left_slot = right_slot;
        }
        chain_jump(self, outcome && !is_last ? &broken : jumps);
        left = relation->right;
    }
    land_jumps(self, broken);
}

// `decisive` is the outcome of the left side that settles the whole: true for `or`.
static void generate_connective(Generator *self, const Node *node, bool decisive, bool outcome,
                                Jumps *jumps)
{
    Jumps settled = NO_JUMPS;
    generate_branch(self, node->left, decisive, decisive == outcome ? jumps : &settled);
    generate_branch(self, node->right, outcome, jumps);
    land_jumps(self, settled);
}

void generate_branch(Generator *self, const Node *condition, bool outcome, Jumps *jumps)
{
    uint32_t top = self->top;
    if (condition->kind == NODE_TRUE || condition->kind == NODE_FALSE) {
        if ((condition->kind == NODE_TRUE) == outcome)
            emit_jump(self, condition, jumps);
    } else if (condition->kind == NODE_NOT) {
        generate_branch(self, condition->value, !outcome, jumps);
    } else if (condition->kind == NODE_AND || condition->kind == NODE_OR) {
        generate_connective(self, condition, condition->kind == NODE_OR, outcome, jumps);
    } else if (condition->kind == NODE_COMPARISON) {
        generate_comparison(self, condition, outcome, jumps);
    } else {
        uint16_t slot = generate_operand(self, condition, NULL, TARGET_NOWHERE);
        EMIT(self, condition, outcome ? OP_IF_TRUE : OP_IF_FALSE, .a = slot);
        chain_jump(self, jumps);
    }
    self->top = top;
}

void generate_truth(Generator *self, const Node *condition, uint16_t slot)
{
    Jumps if_false = NO_JUMPS;
    Jumps done = NO_JUMPS;
    generate_branch(self, condition, false, &if_false);
    emit_constant(self, condition, slot, VALUE_TRUE);
    emit_jump(self, condition, &done);
    land_jumps(self, if_false);
    emit_constant(self, condition, slot, VALUE_FALSE);
    land_jumps(self, done);
}
