// The statements that give names to things.
#include "node/language/grammar.h"

static bool is_plain_number(const Node *node)
{
    if (node->kind == NODE_NEGATE && !node->parenthesised)
        node = node->value;
    return node->kind == NODE_NUMBER && !node->parenthesised;
}

static bool is_display(const Node *target)
{
    return target->kind == NODE_NAME &&
           (bytes_are(target->text, "Show") || bytes_are(target->text, "display"));
}

// If `minutes` is a name, `x <- 5 # minutes` would run, and make x a text.
static bool looks_like_comment(const Node *value)
{
    return value->kind == NODE_BINARY && value->operation == OPERATOR_JOIN &&
           !value->parenthesised && is_plain_number(value->left) &&
           value->right->kind == NODE_NAME && !value->right->parenthesised;
}

Node *parse_assigned_value(Parser *self, const Node *target, Level loosest)
{
    parser_expect(self, TOKEN_ASSIGN, "'<-' and a value");
    parser_skip_line_end(self);
    Node *value = parse_at_level(self, loosest);
    if (looks_like_comment(value) && !is_display(target))
        parser_fail(self, value->at,
                    "'#' joins two values into a text, and a comment starts with '...'; if you "
                    "mean to join them, put the whole in parentheses");
    return value;
}

Node *parse_new(Parser *self)
{
    Node *sequence = parser_take_node(self, NODE_SEQUENCE);
    do {
        Node *node = node_new(self->arena, NODE_NEW, parser_here(self));
        node->target = parser_take_name(self, "a name to declare after 'new'");
        if (parser_peek(self) == TOKEN_ASSIGN)
            node->value = parse_assigned_value(self, node->target, LEVEL_OR);
        node_list_add(self->arena, &sequence->list, node);
    } while (parser_accept_comma(self) &&
             (parser_peek(self) == TOKEN_END || !parser_at_ender(self)));
    return sequence->list.count == 1 ? sequence->list.items[0] : sequence;
}

static void parse_formals(Parser *self, NodeList *formals)
{
    if (parser_peek(self) != TOKEN_OPEN_PARENTHESIS)
        parser_fail_expecting(self, "'(' after the procedure's name, as in: to patient()");
    Brackets brackets = parser_open(self, false);
    while (parser_peek(self) != TOKEN_CLOSE_PARENTHESIS) {
        Node *formal = node_new(self->arena, NODE_FORMAL, parser_here(self));
        formal->target = parser_take_name(self, "the name of a parameter");
        if (parser_peek(self) == TOKEN_EQUAL || parser_peek(self) == TOKEN_ASSIGN)
            parser_fail(self, parser_here(self), "a default follows a colon: to f(a, b: 2)");
        if (parser_accept(self, TOKEN_COLON))
            formal->value = parse_expression(self);
        node_list_add(self->arena, formals, formal);
        if (!parser_accept_comma(self))
            break;
    }
    parser_close(self, brackets, TOKEN_CLOSE_PARENTHESIS, "',' or ')' after a parameter");
}

Node *parse_definition(Parser *self)
{
    Node *node = parser_take_node(self, NODE_DEFINE);
    node->target = parser_take_name(self, "a procedure's name after 'to'");
    node->value = node_new_text(self->arena, NODE_PROCEDURE, node->target->at, node->target->text);
    parse_formals(self, &node->value->list);
    node->value->body = parse_body(self);
    return node;
}

Node *parse_param(Parser *self)
{
    Node *node = parser_take_node(self, NODE_PARAM);
    node->target = parser_take_name(self, "a name after 'param'");
    node->value = parse_assigned_value(self, node->target, LEVEL_JOIN);
    if (parser_accept(self, TOKEN_IN)) {
        parser_skip_line_end(self);
        node->allowed = parse_at_level(self, LEVEL_JOIN);
    }
    return node;
}

Node *parse_formula(Parser *self)
{
    Node *node = parser_take_node(self, NODE_FORMULA);
    node->target = parser_take_name(self, "a name after 'formula'");
    node->value = parse_assigned_value(self, node->target, LEVEL_OR);
    return node;
}

Node *parse_layer(Parser *self)
{
    Node *node = parser_take_node(self, NODE_LAYER);
    node->target = parser_take_name(self, "a name after 'layer'");
    if (parser_at_name(self, "inherits")) {
        parser_take(self);
        node->value = parser_take_name(self, "another layer's name after 'inherits'");
    }
    parser_skip_line_end(self);
    if (parser_peek(self) != TOKEN_OPEN_BRACKET)
        parser_fail_expecting(self, "'[' and the layer's procedures");
    Brackets brackets = parser_open(self, true);
    parse_statements(self, &node->list);
    parser_close(self, brackets, TOKEN_CLOSE_BRACKET, "the end of the statement or ']'");
    for (uint32_t i = 0; i < node->list.count; i++)
        if (node->list.items[i]->kind != NODE_DEFINE)
            parser_fail(self, node->list.items[i]->at,
                        "a layer holds only procedures, each starting with 'to'");
    return node;
}
