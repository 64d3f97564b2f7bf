// Prefix and infix operators, by precedence climbing.
#include "node/language/grammar.h"

static const struct {
    Level level;
    Operator operation;
} infixes[TOKEN_KIND_COUNT] = {
    [TOKEN_OR] = {.level = LEVEL_OR},
    [TOKEN_AND] = {.level = LEVEL_AND},
    [TOKEN_IS] = {.level = LEVEL_COMPARISON},
    [TOKEN_IN] = {LEVEL_COMPARISON, OPERATOR_IN},
    [TOKEN_EQUAL] = {LEVEL_COMPARISON, OPERATOR_EQUAL},
    [TOKEN_NOT_EQUAL] = {LEVEL_COMPARISON, OPERATOR_NOT_EQUAL},
    [TOKEN_LESS] = {LEVEL_COMPARISON, OPERATOR_LESS},
    [TOKEN_LESS_OR_EQUAL] = {LEVEL_COMPARISON, OPERATOR_LESS_OR_EQUAL},
    [TOKEN_GREATER] = {LEVEL_COMPARISON, OPERATOR_GREATER},
    [TOKEN_GREATER_OR_EQUAL] = {LEVEL_COMPARISON, OPERATOR_GREATER_OR_EQUAL},
    [TOKEN_JOIN] = {LEVEL_JOIN, OPERATOR_JOIN},
    [TOKEN_TO] = {.level = LEVEL_RANGE},
    [TOKEN_BY] = {.level = LEVEL_RANGE},
    [TOKEN_PLUS] = {LEVEL_SUM, OPERATOR_ADD},
    [TOKEN_MINUS] = {LEVEL_SUM, OPERATOR_SUBTRACT},
    [TOKEN_STAR] = {LEVEL_PRODUCT, OPERATOR_MULTIPLY},
    [TOKEN_SLASH] = {LEVEL_PRODUCT, OPERATOR_DIVIDE},
    [TOKEN_MOD] = {LEVEL_PRODUCT, OPERATOR_MOD},
    [TOKEN_POWER] = {LEVEL_POWER, OPERATOR_POWER},
};

Level infix_level(TokenKind kind)
{
    return infixes[kind].level;
}

static Level next_level(const Parser *self)
{
    return parser_at_stop(self) ? LEVEL_NO_OPERATOR : infixes[parser_peek(self)].level;
}

bool parser_at_infix(const Parser *self)
{
    return next_level(self) != LEVEL_NO_OPERATOR;
}

static Node *parse_right_side(Parser *self, Level loosest)
{
    parser_skip_line_end(self);
    return parse_at_level(self, loosest);
}

static Node *parse_binary(Parser *self, NodeKind kind, Node *left, Level right_level)
{
    Operator operation = infixes[parser_peek(self)].operation;
    Node *node = parser_take_node(self, kind);
    node->operation = operation;
    node->left = left;
    node->right = parse_right_side(self, right_level);
    return node;
}

// In Python `x is none` compares. Taken as a question about facts it would quietly be false.
static void refuse_identity_test(Parser *self, Position at)
{
    TokenKind kind = parser_peek(self);
    Bytes word = parser_spelling(self, self->cursor.token);
    if (parser_at_word_before(self, TOKEN_BULLET))
        return;
    if (kind == TOKEN_NONE || kind == TOKEN_TRUE || kind == TOKEN_FALSE)
        parser_fail(self, at,
                    "'is' asks about a fact and does not compare; write x = %.*s, or for a fact "
                    "with that value, is (%.*s)",
                    BYTES_FORMAT(word), BYTES_FORMAT(word));
    if (kind == TOKEN_NOT)
        parser_fail(self, at, "'is' asks about a fact and does not compare; write x != y");
}

Node *parse_fact(Parser *self, Node *triple, const char *primitive)
{
    Position at = parser_position(
        self,
        parser_expect(self, TOKEN_IS, "'is' and the fact's value, as in: bob.son is \"Bill\""));
    parser_skip_line_end(self);
    refuse_identity_test(self, at);
    if (triple->kind != NODE_ATTRIBUTE)
        parser_fail(self, at,
                    "'is' belongs to facts, as in: bob.son is \"Bill\"; to compare, write x = y");
    Node *attribute = bytes_are(triple->text, "?")
                          ? node_new(self->arena, NODE_HOLE, triple->at)
                          : node_new_text(self->arena, NODE_TEXT, triple->at, triple->text);
    Node *value = parse_at_level(self, LEVEL_JOIN);
    return node_new_primitive_call(self->arena, at, primitive, attribute, triple->subject, value,
                                   NULL);
}

static bool at_relation(const Parser *self)
{
    TokenKind kind = parser_peek(self);
    return next_level(self) == LEVEL_COMPARISON && kind != TOKEN_IN && kind != TOKEN_IS;
}

static Node *parse_comparison(Parser *self, Node *left)
{
    Node *node;
    if (parser_peek(self) == TOKEN_IS) {
        node = parse_fact(self, left, "_match_facts");
    } else if (parser_peek(self) == TOKEN_IN) {
        node = parse_binary(self, NODE_BINARY, left, LEVEL_JOIN);
    } else {
        node = node_new(self->arena, NODE_COMPARISON, parser_here(self));
        node->left = left;
        while (at_relation(self))
            node_list_add(self->arena, &node->list,
                          parse_binary(self, NODE_RELATION, NULL, LEVEL_JOIN));
    }
    if (next_level(self) == LEVEL_COMPARISON)
        parser_fail(self, parser_here(self),
                    "'in' and 'is' do not chain with other comparisons; add parentheses");
    return node;
}

static Node *parse_range(Parser *self, Node *from)
{
    bool step_is_first = parser_peek(self) == TOKEN_BY;
    Node *range = parser_take_node(self, NODE_RANGE);
    range->from = from;
    if (step_is_first) {
        range->step = parse_right_side(self, LEVEL_SUM);
        parser_expect(self, TOKEN_TO, "'to' and the end of the range");
    }
    range->last = parse_right_side(self, LEVEL_SUM);
    if (!step_is_first && next_level(self) == LEVEL_RANGE && parser_accept(self, TOKEN_BY))
        range->step = parse_right_side(self, LEVEL_SUM);
    if (next_level(self) == LEVEL_RANGE)
        parser_fail(self, parser_here(self), "a range has one end and one step: 0 to 60 by 5");
    range->step_is_first = step_is_first;
    return range;
}

static Node *parse_power(Parser *self, Node *left)
{
    parser_descend(self);
    Node *node = parse_binary(self, NODE_BINARY, left, LEVEL_NEGATION);
    parser_ascend(self);
    return node;
}

static Node *parse_infix(Parser *self, Node *left, Level level)
{
    switch (level) {
    case LEVEL_OR:
        return parse_binary(self, NODE_OR, left, LEVEL_AND);
    case LEVEL_AND:
        return parse_binary(self, NODE_AND, left, LEVEL_NOT);
    case LEVEL_COMPARISON:
        return parse_comparison(self, left);
    case LEVEL_RANGE:
        return parse_range(self, left);
    case LEVEL_POWER:
        return parse_power(self, left);
    default:
        return parse_binary(self, NODE_BINARY, left, level + 1);
    }
}

Node *parse_infixes(Parser *self, Node *left, Level loosest)
{
    for (Level level; (level = next_level(self)) >= loosest;)
        left = parse_infix(self, left, level);
    return left;
}

static Node *parse_prefix(Parser *self, NodeKind kind, Level level)
{
    parser_descend(self);
    Node *node = parser_take_node(self, kind);
    node->value = parse_at_level(self, level);
    parser_ascend(self);
    return node;
}

Node *parse_at_level(Parser *self, Level loosest)
{
    Node *left;
    if (parser_peek(self) == TOKEN_MINUS) {
        left = parse_prefix(self, NODE_NEGATE, LEVEL_NEGATION);
    } else if (parser_peek(self) == TOKEN_NOT && !parser_at_word_before(self, TOKEN_BULLET)) {
        if (loosest > LEVEL_NOT)
            parser_fail(self, parser_here(self), "'not' needs parentheses here: (not x)");
        left = parse_prefix(self, NODE_NOT, LEVEL_NOT);
    } else {
        left = parse_operand(self);
    }
    return parse_infixes(self, left, loosest);
}

Node *parse_expression(Parser *self)
{
    return parse_at_level(self, LEVEL_OR);
}
