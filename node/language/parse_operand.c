// What operators work on: literals, names, brackets of each kind, and calls of them.
#include <math.h>

#include "node/language/grammar.h"

static Node *parse_number(Parser *self)
{
    double number = token_number(parser_spelling(self, self->cursor.token));
    if (isinf(number))
        parser_fail(self, parser_here(self),
                    "this number is too large; the largest is about 1.8e308, and then 'infinity'");
    Node *node = parser_take_node(self, NODE_NUMBER);
    node->number = number;
    return node;
}

// At the program's end the caller has more to say: which bracket is still open.
static bool list_goes_on(const Parser *self, TokenKind closer)
{
    return parser_peek(self) != closer && parser_peek(self) != TOKEN_END;
}

void parse_elements(Parser *self, NodeList *list, TokenKind closer)
{
    while (list_goes_on(self, closer)) {
        node_list_add(self->arena, list, parse_expression(self));
        if (!parser_accept_comma(self))
            break;
    }
}

static Node *parse_vector(Parser *self)
{
    Node *vector = node_new(self->arena, NODE_VECTOR, parser_here(self));
    Brackets brackets = parser_open(self, false);
    parse_elements(self, &vector->list, TOKEN_CLOSE_BRACKET);
    parser_close(self, brackets, TOKEN_CLOSE_BRACKET, "',' or ']' in this vector");
    return vector;
}

static Node *parse_parentheses(Parser *self)
{
    Brackets brackets = parser_open(self, false);
    Node *node = parse_expression(self);
    if (parser_accept_comma(self)) {
        Node *vector = node_new(self->arena, NODE_VECTOR, parser_position(self, brackets.opener));
        node_list_add(self->arena, &vector->list, node);
        parse_elements(self, &vector->list, TOKEN_CLOSE_PARENTHESIS);
        node = vector;
    } else {
        node->parenthesised = true;
    }
    parser_close(self, brackets, TOKEN_CLOSE_PARENTHESIS, "')'");
    return node;
}

// Takes a word or a `?` as the text of a new node.
static Node *take_word(Parser *self, NodeKind kind)
{
    Token word = parser_take(self);
    return node_new_text(self->arena, kind, parser_position(self, word),
                         parser_spelling(self, word));
}

Node *parse_labelled(Parser *self)
{
    Node *node =
        parser_peek(self) == TOKEN_TEXT ? parser_take_text(self) : take_word(self, NODE_TEXT);
    node->kind = NODE_LABELLED;
    parser_expect(self, TOKEN_COLON, "':' and a value");
    node->value = parse_expression(self);
    return node;
}

static Node *parse_record(Parser *self)
{
    Node *record = node_new(self->arena, NODE_RECORD, parser_here(self));
    Brackets brackets = parser_open(self, false);
    while (list_goes_on(self, TOKEN_CLOSE_BRACE)) {
        if (!self->cursor.token.is_word && parser_peek(self) != TOKEN_TEXT)
            parser_fail_expecting(self, "the name of a field, as in {age: 40}");
        node_list_add(self->arena, &record->list, parse_labelled(self));
        if (!parser_accept_comma(self))
            break;
    }
    parser_close(self, brackets, TOKEN_CLOSE_BRACE, "',' or '}' in this record");
    return record;
}

// In `':x.5 * x'` the lexer takes the dot for a decimal point.
static bool is_dot(const Parser *self, Token token)
{
    return token.kind == TOKEN_DOT ||
           (token.kind == TOKEN_NUMBER && parser_spelling(self, token).data[0] == '.');
}

// A quote's leading `new` names its parameters only if a dot ends the list.
static bool at_new_parameters(const Parser *self)
{
    if (parser_peek(self) != TOKEN_NEW)
        return false;
    Token token = self->cursor.token;
    do {
        token = parser_token_after(self, token);
        if (token.kind != TOKEN_NAME)
            break;
        token = parser_token_after(self, token);
    } while (token.kind == TOKEN_COMMA);
    return is_dot(self, token) && !token.starts_line;
}

static void parse_quote_parameters(Parser *self, NodeList *formals)
{
    bool has_colons = parser_peek(self) == TOKEN_COLON;
    if (!has_colons)
        parser_take(self);
    do {
        if (has_colons)
            parser_expect(self, TOKEN_COLON, "':' before each parameter, as in ':a, :b. a + b'");
        Node *formal = node_new(self->arena, NODE_FORMAL, parser_here(self));
        formal->target = parser_take_name(self, "the name of a parameter");
        node_list_add(self->arena, formals, formal);
    } while (parser_accept_comma(self) && !is_dot(self, self->cursor.token));
    if (!is_dot(self, self->cursor.token))
        parser_fail_expecting(self, "',' or a '.' after the parameters, as in ':a, :b. a + b'");
    self->cursor.token.end = self->cursor.token.start + 1;
    parser_take(self);
}

static Node *parse_quote(Parser *self)
{
    Node *procedure = node_new(self->arena, NODE_PROCEDURE, parser_here(self));
    Brackets brackets = parser_open(self, true);
    if (parser_peek(self) == TOKEN_COLON || at_new_parameters(self))
        parse_quote_parameters(self, &procedure->list);
    procedure->body = node_new(self->arena, NODE_BLOCK, procedure->at);
    parse_statements(self, &procedure->body->list);
    parser_close(self, brackets, TOKEN_QUOTE, "the end of the statement or a closing single quote");
    return procedure;
}

static Node *parse_primary(Parser *self)
{
    switch (parser_peek(self)) {
    case TOKEN_NUMBER:
        return parse_number(self);
    case TOKEN_TEXT:
        return parser_take_text(self);
    case TOKEN_NAME:
        return parser_take_name(self, "a name");
    case TOKEN_TRUE:
        return parser_take_node(self, NODE_TRUE);
    case TOKEN_FALSE:
        return parser_take_node(self, NODE_FALSE);
    case TOKEN_NONE:
        return parser_take_node(self, NODE_NONE);
    case TOKEN_NOW:
        return parser_take_node(self, NODE_NOW);
    case TOKEN_CURRENT:
        return parser_take_node(self, NODE_CURRENT);
    case TOKEN_SELF:
        return parser_take_node(self, NODE_SELF);
    case TOKEN_HOLE:
        return parser_take_node(self, NODE_HOLE);
    case TOKEN_OPEN_PARENTHESIS:
        return parse_parentheses(self);
    case TOKEN_OPEN_BRACKET:
        return parse_vector(self);
    case TOKEN_OPEN_BRACE:
        return parse_record(self);
    case TOKEN_QUOTE:
        return parse_quote(self);
    case TOKEN_LESS:
        return parse_rule(self);
    default:
        parser_fail_expecting(self, "a value");
    }
}

static Node *parse_call(Parser *self, Node *callee)
{
    Node *call = node_new(self->arena, NODE_CALL, callee->at);
    call->callee = callee;
    Brackets brackets = parser_open(self, false);
    bool has_named = false;
    while (list_goes_on(self, TOKEN_CLOSE_PARENTHESIS)) {
        Position at = parser_here(self);
        bool is_named = parser_at_word_before(self, TOKEN_COLON);
        node_list_add(self->arena, &call->list,
                      is_named ? parse_labelled(self) : parse_expression(self));
        if (has_named && !is_named && parser_at_ender(self))
            parser_fail(self, at,
                        "an argument without a name cannot follow a named one: f(1, b: 3)");
        has_named |= is_named;
        if (!parser_accept_comma(self))
            break;
    }
    parser_close(self, brackets, TOKEN_CLOSE_PARENTHESIS, "',' or ')' in this call");
    return call;
}

static Node *parse_index(Parser *self, Node *subject)
{
    Node *index = node_new(self->arena, NODE_INDEX, parser_here(self));
    index->subject = subject;
    Brackets brackets = parser_open(self, false);
    if (parser_peek(self) == TOKEN_CLOSE_BRACKET)
        parser_fail_expecting(self, "an index, as in v[1]");
    parse_elements(self, &index->list, TOKEN_CLOSE_BRACKET);
    parser_close(self, brackets, TOKEN_CLOSE_BRACKET, "']' after the index");
    return index;
}

static bool at_attribute_name(const Parser *self)
{
    TokenKind kind = parser_peek(self);
    return kind == TOKEN_HOLE || (kind != TOKEN_LINE_END && self->cursor.token.is_word);
}

static Node *parse_attribute(Parser *self, Node *subject)
{
    parser_take(self);
    if (!at_attribute_name(self))
        parser_fail_expecting(self, subject->kind == NODE_NUMBER
                                        ? "digits after the decimal point"
                                        : "the name of an attribute after '.'");
    Node *attribute = take_word(self, NODE_ATTRIBUTE);
    attribute->subject = subject;
    return attribute;
}

Node *parse_postfixes(Parser *self, Node *subject)
{
    for (;;) {
        TokenKind kind = parser_peek(self);
        if (parser_at_stop(self))
            return subject;
        if (kind == TOKEN_OPEN_PARENTHESIS)
            subject = parse_call(self, subject);
        else if (kind == TOKEN_OPEN_BRACKET)
            subject = parse_index(self, subject);
        else if (kind == TOKEN_DOT)
            subject = parse_attribute(self, subject);
        else
            return subject;
    }
}

static Node *parse_bullet(Parser *self)
{
    Node *attribute = take_word(self, NODE_ATTRIBUTE);
    parser_take(self);
    parser_skip_line_end(self);
    attribute->subject = parse_operand(self);
    return attribute;
}

Node *parse_operand(Parser *self)
{
    parser_descend(self);
    Node *node;
    if (at_attribute_name(self) && parser_peek_second(self) == TOKEN_BULLET) {
        node = parse_bullet(self);
    } else if (parser_peek(self) == TOKEN_AT) {
        node = parser_take_node(self, NODE_AT);
        node->value = parse_operand(self);
    } else {
        node = parse_control(self);
        if (!node)
            node = parse_postfixes(self, parse_primary(self));
    }
    parser_ascend(self);
    return node;
}
