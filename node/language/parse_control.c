// The expressions that open with a reserved word: choices, loops, and those about processes.
#include "node/language/grammar.h"

// Like `parser_expect`, for a word that may yet come on the next line.
static void expect_continuation(Parser *self, TokenKind kind, const char *wanted)
{
    if (self->cursor.token.kind == TOKEN_END)
        parser_skip_line_end(self);
    parser_expect(self, kind, wanted);
}

static Node *parse_do(Parser *self, const char *wanted)
{
    parser_expect(self, TOKEN_DO, wanted);
    return parse_body(self);
}

static size_t column_after(char byte, size_t column, size_t tab_width)
{
    if (byte == '\t')
        return column + tab_width - column % tab_width;
    return column + (((unsigned char)byte & 0xC0) != 0x80);
}

// Whether `token` stands left of the first thing on the line of `other`.
static bool is_outdented(Bytes text, Token token, Token other, size_t tab_width)
{
    size_t indent = 0;
    for (size_t i = other.line_start, space; (space = lexer_space(text, i)); i += space)
        indent = column_after(text.data[i], indent, tab_width);
    size_t column = 0;
    for (size_t i = token.line_start; i < token.start && column < indent; i++)
        column = column_after(text.data[i], column, tab_width);
    return column < indent;
}

// Editors differ on a tab's width, so the layout must mislead with narrow and wide ones alike.
static void refuse_dangling_else(Parser *self, Token if_word)
{
    Bytes text = self->cursor.source->text;
    Token else_word = self->cursor.token;
    if (else_word.line_start != if_word.line_start && is_outdented(text, else_word, if_word, 2) &&
        is_outdented(text, else_word, if_word, 8))
        parser_fail(self, parser_here(self),
                    "this 'else' would join the nearest 'if', which is indented further; put that "
                    "inner 'if' in [ ], or line the 'else' up with it");
}

// A chain of `else if` is read in a loop, since nobody thinks of it as nesting.
static Node *parse_if(Parser *self)
{
    Node *first = NULL;
    for (Node **link = &first;; link = &(*link)->otherwise) {
        Token if_word = self->cursor.token;
        Node *node = *link = parser_take_node(self, NODE_IF);
        node->condition = parse_expression(self);
        expect_continuation(self, TOKEN_THEN, "'then' after the condition of 'if'");
        node->body = parse_body(self);
        if (parser_peek(self) != TOKEN_ELSE)
            return first;
        refuse_dangling_else(self, if_word);
        parser_take(self);
        parser_skip_line_end(self);
        if (parser_peek(self) != TOKEN_IF || parser_at_word_before(self, TOKEN_BULLET)) {
            node->otherwise = parse_body(self);
            return first;
        }
    }
}

static void parse_loop_source(Parser *self, Node *loop, TokenKind separator, Level loosest)
{
    Node *source = node_new(self->arena, NODE_SOURCE, parser_here(self));
    source->target = parser_take_name(self, "the loop's variable, as in: for x in v do");
    parser_expect(self, separator, "'in' after the loop's variable, as in: for x in a, y in b do");
    parser_skip_line_end(self);
    source->value = parse_at_level(self, loosest);
    node_list_add(self->arena, &loop->list, source);
}

static Node *parse_for(Parser *self)
{
    Node *loop = parser_take_node(self, NODE_FOR);
    do
        parse_loop_source(self, loop, TOKEN_IN, LEVEL_OR);
    while (parser_accept_comma(self) && parser_peek(self) != TOKEN_DO);
    loop->body = parse_do(self, "'do' before the body of 'for'");
    return loop;
}

static Node *parse_while(Parser *self)
{
    Node *loop = parser_take_node(self, NODE_WHILE);
    bool has_condition = true;
    while (has_condition && parser_at_word_before(self, TOKEN_STEPS_THROUGH)) {
        loop->kind = NODE_FOR;
        parse_loop_source(self, loop, TOKEN_STEPS_THROUGH, LEVEL_NOT);
        has_condition = parser_accept(self, TOKEN_AND);
        if (has_condition)
            parser_skip_line_end(self);
    }
    if (has_condition)
        loop->condition = parse_expression(self);
    loop->body = parse_do(self, "'do' after the condition of 'while'");
    return loop;
}

// The handler that the `on` at the cursor would fill, or NULL if it is not for this `try`.
static Node **vacant_handler(const Parser *self, Node *node)
{
    if (parser_peek(self) != TOKEN_ON)
        return NULL;
    Bytes word = parser_spelling(self, parser_token_after(self, self->cursor.token));
    if (bytes_are(word, "error") && !node->on_error)
        return &node->on_error;
    if (bytes_are(word, "interrupt") && !node->on_interrupt)
        return &node->on_interrupt;
    return NULL;
}

static Node *parse_try(Parser *self)
{
    Node *node = parser_take_node(self, NODE_TRY);
    node->body = parse_body(self);
    if (!vacant_handler(self, node)) {
        expect_continuation(self, TOKEN_ON, "'on error' or 'on interrupt' after the body of 'try'");
        parser_fail_expecting(self, "'error' or 'interrupt' after 'on'");
    }
    for (Node **handler; (handler = vacant_handler(self, node));) {
        *handler = parser_take_node(self, NODE_HANDLER);
        parser_take(self);
        (*handler)->target = parser_take_name(
            self, handler == &node->on_error ? "a name for the message, as in: on error e"
                                             : "a name for the cause, as in: on interrupt why");
        (*handler)->body = parse_body(self);
    }
    return node;
}

static Node *parse_act_subject(Parser *self)
{
    if (self->cursor.token.kind == TOKEN_OPEN_BRACKET) {
        Node *block = parse_block_or_vector(self);
        if (block->kind == NODE_VECTOR && block->list.count > 0)
            parser_fail(self, block->at,
                        "'act' starts one process; separate its statements with ';', or write "
                        "'act' before each of several");
        block->kind = NODE_BLOCK;
        return block;
    }
    Node *subject = parse_operand(self);
    NodeKind kind = subject->kind;
    if (kind == NODE_HOLD || kind == NODE_HOLD_UNTIL || kind == NODE_USE_FOR ||
        kind == NODE_USE_DO || kind == NODE_FOR || kind == NODE_WHILE) {
        if (!subject->parenthesised)
            parser_fail(self, subject->at,
                        "to run statements as a process, put them in brackets: act [ hold 5 ]");
    }
    return subject;
}

static Node *parse_act(Parser *self)
{
    Node *node = parser_take_node(self, NODE_ACT);
    node->subject = parse_act_subject(self);
    if (parser_at_name(self, "after")) {
        parser_take(self);
        node->delay = parse_expression(self);
    }
    return node;
}

static Node *parse_hold(Parser *self)
{
    Node *node = parser_take_node(self, NODE_HOLD);
    if (!parser_at_word_before(self, TOKEN_BULLET) && parser_accept(self, TOKEN_UNTIL)) {
        node->kind = NODE_HOLD_UNTIL;
        node->condition = parse_expression(self);
        return node;
    }
    if (parser_peek(self) == TOKEN_FOR && parser_peek_second(self) != TOKEN_BULLET)
        parser_fail(self, parser_here(self), "to wait, leave out 'for': hold 5");
    node->delay = parse_expression(self);
    if (parser_accept(self, TOKEN_FOR)) {
        node->subject = node->delay;
        node->delay = parse_expression(self);
    }
    return node;
}

static Node *parse_leave(Parser *self)
{
    Node *node = parser_take_node(self, NODE_LEAVE);
    if (!parser_at_ender(self))
        node->value = parse_expression(self);
    return node;
}

static Node *parse_every(Parser *self)
{
    Node *node = parser_take_node(self, NODE_EVERY);
    node->subject = parse_expression(self);
    node->body = parse_do(self, "'do' after the interval of 'every'");
    return node;
}

static Node *parse_when(Parser *self)
{
    Node *node = parser_take_node(self, NODE_WHEN);
    node->condition = parse_expression(self);
    node->body = parse_do(self, "'do' after the condition of 'when'");
    return node;
}

static void parse_use_options(Parser *self, NodeList *options)
{
    if (!parser_at_word_before(self, TOKEN_COLON))
        parser_fail_expecting(self, "an option, a colon and its value, as in: with priority: 1");
    do
        node_list_add(self->arena, options, parse_labelled(self));
    while (parser_accept_comma(self) && parser_at_word_before(self, TOKEN_COLON));
}

static Node *parse_use(Parser *self)
{
    Node *node = parser_take_node(self, NODE_USE_DO);
    node->subject = parse_expression(self);
    if (parser_accept(self, TOKEN_WITH))
        parse_use_options(self, &node->list);
    if (parser_accept(self, TOKEN_FOR)) {
        node->kind = NODE_USE_FOR;
        node->delay = parse_expression(self);
        if (parser_peek(self) == TOKEN_WITH)
            parser_fail(self, parser_here(self),
                        "'with' comes before 'for': use doctor with priority: 1 for 20");
    } else {
        node->body = parse_do(self, "'for' and a time, or 'do' and a body, to finish this 'use'");
    }
    if (parser_accept(self, TOKEN_OTHERWISE))
        node->otherwise = parse_body(self);
    return node;
}

Node *parse_control(Parser *self)
{
    static Node *(*const readers[TOKEN_KIND_COUNT])(Parser *) = {
        [TOKEN_IF] = parse_if,       [TOKEN_FOR] = parse_for,     [TOKEN_WHILE] = parse_while,
        [TOKEN_TRY] = parse_try,     [TOKEN_ACT] = parse_act,     [TOKEN_HOLD] = parse_hold,
        [TOKEN_LEAVE] = parse_leave, [TOKEN_EVERY] = parse_every, [TOKEN_WHEN] = parse_when,
        [TOKEN_USE] = parse_use,
    };
    TokenKind kind = parser_peek(self);
    if (!readers[kind])
        return NULL;
    TokenKind stop = self->cursor.surroundings.stop;
    self->cursor.surroundings.stop = TOKEN_END;
    Node *node = readers[kind](self);
    self->cursor.surroundings.stop = stop;
    return node;
}
