// Statements, lists of them, and bodies.
#include "common/memory.h"
#include "node/language/grammar.h"

static Node *parse_return(Parser *self)
{
    Node *node = parser_take_node(self, NODE_RETURN);
    if (!parser_at_ender(self))
        node->value = parse_expression(self);
    return node;
}

static Node *parse_break(Parser *self)
{
    return parser_take_node(self, NODE_BREAK);
}

static Node *parse_continue(Parser *self)
{
    return parser_take_node(self, NODE_CONTINUE);
}

static Node *parse_within(Parser *self)
{
    Node *node = parser_take_node(self, parser_at_name(self, "just") ? NODE_JUST : NODE_WITHIN);
    node->subject = parse_expression(self);
    parser_expect(self, TOKEN_DO, "'do' after the layer");
    node->body = parse_body(self);
    return node;
}

static Node *parse_make(Parser *self)
{
    parser_take(self);
    Node *call = parse_fact(self, parse_at_level(self, LEVEL_JOIN), "_make_fact");
    for (uint32_t i = 0; i < call->list.count; i++)
        if (call->list.items[i]->kind == NODE_HOLE)
            parser_fail(self, call->list.items[i]->at,
                        "'make' needs a whole fact; '?' is for asking about facts or erasing them");
    return call;
}

static Node *parse_erase(Parser *self)
{
    parser_take(self);
    return parse_fact(self, parse_at_level(self, LEVEL_JOIN), "_erase_facts");
}

typedef struct {
    const char *word;
    Node *(*parse)(Parser *self);
    bool needs_top_level;
} Keyword;

// Those that are not reserved are ordinary names wherever a name could stand.
static const Keyword keywords[] = {
    {"new", parse_new, false},           {"to", parse_definition, false},
    {"return", parse_return, false},     {"break", parse_break, false},
    {"continue", parse_continue, false}, {"param", parse_param, true},
    {"syntax", parse_syntax, true},      {"import", parse_import, true},
    {"layer", parse_layer, true},        {"within", parse_within, false},
    {"just", parse_within, false},       {"make", parse_make, false},
    {"erase", parse_erase, false},       {"formula", parse_formula, false},
};

static bool at_postfix_or_infix(const Parser *self)
{
    TokenKind kind = parser_peek(self);
    bool is_postfix =
        kind == TOKEN_OPEN_PARENTHESIS || kind == TOKEN_OPEN_BRACKET || kind == TOKEN_DOT;
    return parser_at_infix(self) || (is_postfix && !parser_at_stop(self));
}

// Whether the word at the cursor is followed by something that could follow a variable.
static bool is_used_as_name(Parser *self)
{
    Cursor start = self->cursor;
    parser_take(self);
    TokenKind next = parser_peek(self);
    bool is_name = !parser_at_word_before(self, TOKEN_BULLET) &&
                   (at_postfix_or_infix(self) || parser_at_ender(self) || next == TOKEN_ASSIGN ||
                    next == TOKEN_QUOTE);
    self->cursor = start;
    return is_name;
}

static const Keyword *keyword_at_cursor(Parser *self)
{
    Token token = self->cursor.token;
    const Keyword *keyword = NULL;
    for (size_t i = 0; token.is_word && i < COUNT_OF(keywords); i++)
        if (bytes_are(parser_spelling(self, token), keywords[i].word))
            keyword = &keywords[i];
    if (!keyword || parser_peek_second(self) == TOKEN_BULLET)
        return NULL;
    if (keyword->parse == parse_syntax)
        return parser_peek_second(self) == TOKEN_LESS ? keyword : NULL;
    return token.kind == TOKEN_NAME && is_used_as_name(self) ? NULL : keyword;
}

static Node *parse_keyworded(Parser *self, const Keyword *keyword)
{
    if (keyword->needs_top_level && self->request->is_eval)
        parser_fail(self, parser_here(self), "'%s' cannot stand in a text given to eval",
                    keyword->word);
    if (keyword->needs_top_level && self->cursor.depth > self->cursor.file_depth)
        parser_fail(self, parser_here(self),
                    "'%s' stands only at the top level of a file, outside every body and procedure",
                    keyword->word);
    parser_descend(self);
    Node *node = keyword->parse(self);
    parser_ascend(self);
    return node;
}

static Node *parse_assignment(Parser *self, Node *left)
{
    if (parser_peek(self) != TOKEN_ASSIGN)
        return left;
    if (left->kind == NODE_ACT)
        parser_fail(self, left->at,
                    "to run statements as a process, put them in brackets: act [ x <- 1 ]");
    if (!node_is_place(left)) {
        Position at = parser_here(self);
        if (left->kind == NODE_HOLD_UNTIL || left->kind == NODE_AND || left->kind == NODE_OR)
            parser_fail_expecting(self, "the end of the condition");
        parser_fail(self, at, "'<-' assigns only to a name, an element v[i] or an attribute r.a");
    }
    Node *node = node_new(self->arena, NODE_ASSIGN, left->at);
    node->target = left;
    node->value = parse_assigned_value(self, left, LEVEL_OR);
    return node;
}

// Such a line is nearly always the second half of a sum, which would otherwise be lost.
static void refuse_leading_minus(Parser *self, Token first)
{
    Bytes text = self->cursor.source->text;
    if (first.kind == TOKEN_MINUS && lexer_space(text, first.end))
        parser_fail(self, parser_position(self, first),
                    "a statement cannot start with '-' and a space; to carry on the line above, "
                    "end that line with the '-', and for a negative value write -x");
}

static void refuse_reserved_target(Parser *self)
{
    Token token = self->cursor.token;
    if (token.kind != TOKEN_NAME && parser_at_word_before(self, TOKEN_ASSIGN))
        parser_fail(self, parser_here(self),
                    "'%.*s' is a reserved word and cannot be assigned to; choose another name",
                    BYTES_FORMAT(parser_spelling(self, token)));
}

Node *parse_plain_statement(Parser *self)
{
    refuse_reserved_target(self);
    const Keyword *keyword = keyword_at_cursor(self);
    return keyword ? parse_keyworded(self, keyword)
                   : parse_assignment(self, parse_expression(self));
}

// A statement, or what may yet prove to be the first element of a vector.
static Node *parse_statement_or_element(Parser *self)
{
    TokenKind stop = self->cursor.surroundings.stop;
    self->cursor.surroundings.stop = TOKEN_END;
    Node *node = parse_form(self);
    if (!node)
        node = parse_plain_statement(self);
    self->cursor.surroundings.stop = stop;
    return node;
}

static Node *parse_statement(Parser *self)
{
    refuse_leading_minus(self, self->cursor.token);
    return parse_statement_or_element(self);
}

static bool skip_separators(Parser *self)
{
    bool skipped = parser_peek(self) == TOKEN_LINE_END;
    parser_skip_line_end(self);
    while (parser_accept(self, TOKEN_SEMICOLON)) {
        skipped = true;
        parser_skip_line_end(self);
    }
    return skipped;
}

void parse_statements(Parser *self, NodeList *list)
{
    skip_separators(self);
    while (!parser_at_ender(self)) {
        node_list_add(self->arena, list, parse_statement(self));
        if (!skip_separators(self))
            break;
    }
}

void parse_top_level(Parser *self, NodeList *list)
{
    parse_statements(self, list);
    TokenKind kind = parser_peek(self);
    if (kind == TOKEN_CLOSE_BRACKET || kind == TOKEN_CLOSE_PARENTHESIS || kind == TOKEN_CLOSE_BRACE)
        parser_fail(self, parser_here(self), "this '%.*s' has nothing to close",
                    BYTES_FORMAT(parser_spelling(self, self->cursor.token)));
    if (kind != TOKEN_END)
        parser_fail_expecting(self, "the end of the statement");
}

static bool is_expression(const Node *node)
{
    switch (node->kind) {
    case NODE_SEQUENCE:
    case NODE_NEW:
    case NODE_ASSIGN:
    case NODE_DEFINE:
    case NODE_FORMULA:
    case NODE_BREAK:
    case NODE_CONTINUE:
    case NODE_RETURN:
    case NODE_WITHIN:
    case NODE_JUST:
        return false;
    default:
        return true;
    }
}

// Which it is shows only after the first statement, so that is read once and then kept either way.
static void parse_bracketed(Parser *self, Node *node)
{
    if (parser_peek(self) == TOKEN_CLOSE_BRACKET) {
        node->kind = NODE_VECTOR;
        return;
    }
    if (!parser_at_ender(self)) {
        Token start = self->cursor.token;
        Node *first = parse_statement_or_element(self);
        node_list_add(self->arena, &node->list, first);
        if (self->cursor.token.kind == TOKEN_COMMA && is_expression(first)) {
            node->kind = NODE_VECTOR;
            self->cursor.surroundings.lines_count = false;
            parser_take(self);
            parse_elements(self, &node->list, TOKEN_CLOSE_BRACKET);
            return;
        }
        refuse_leading_minus(self, start);
    }
    if (skip_separators(self))
        parse_statements(self, &node->list);
}

Node *parse_block_or_vector(Parser *self)
{
    Node *node = node_new(self->arena, NODE_BLOCK, parser_here(self));
    Brackets brackets = parser_open(self, true);
    parse_bracketed(self, node);
    parser_close(self, brackets, TOKEN_CLOSE_BRACKET,
                 node->kind == NODE_VECTOR ? "',' or ']' in this vector"
                                           : "the end of the statement or ']'");
    return node;
}

static bool is_name_or_literal(const Node *node)
{
    NodeKind kind =
        node->kind == NODE_NEGATE && node->value->kind == NODE_NUMBER ? NODE_NUMBER : node->kind;
    return !node->parenthesised && (kind == NODE_NAME || kind == NODE_NUMBER || kind == NODE_TEXT ||
                                    kind == NODE_TRUE || kind == NODE_FALSE || kind == NODE_NONE);
}

Node *parse_body(Parser *self)
{
    parser_skip_line_end(self);
    if (parser_peek(self) != TOKEN_OPEN_BRACKET) {
        if (parser_at_ender(self) && parser_peek(self) != TOKEN_QUOTE)
            parser_fail_expecting(self, "a statement, or several in [ ]");
        return parse_statement(self);
    }
    Node *node = parse_block_or_vector(self);
    bool holds_one = node->list.count == 1 && is_expression(node->list.items[0]);
    // An operator after the brackets shows that they were a vector: `[first] # rest`.
    if (holds_one && at_postfix_or_infix(self))
        node->kind = NODE_VECTOR;
    if (node->kind == NODE_VECTOR)
        return parse_assignment(self, parse_infixes(self, parse_postfixes(self, node), LEVEL_OR));
    if (parser_at_infix(self))
        parser_fail_expecting(self, "the end of the statement after the body's ']'");
    node->looks_like_vector = holds_one && is_name_or_literal(node->list.items[0]);
    return node;
}
