#include "node/language/cursor.h"

#include <search.h>
#include <unictype.h>
#include <unistr.h>

enum { LONGEST_QUOTED_TOKEN = 40 };

static void keep_in_arena(void *entry)
{
    (void)entry;
}

void parser_release(Parser *self)
{
    tdestroy(self->remembered, keep_in_arena);
    tdestroy(self->results, keep_in_arena);
}

void parser_start(Parser *self, const Source *source)
{
    self->cursor = (Cursor){.source = source,
                            .token = lexer_first(source->text, 0),
                            .surroundings = {.lines_count = true},
                            .depth = self->cursor.depth,
                            .file_depth = self->cursor.depth};
}

Token parser_token_after(const Parser *self, Token token)
{
    return lexer_next(self->cursor.source->text, token);
}

Bytes parser_spelling(const Parser *self, Token token)
{
    return token_spelling(self->cursor.source->text, token);
}

Position parser_position(const Parser *self, Token token)
{
    return (Position){self->cursor.source, token.start};
}

Position parser_here(const Parser *self)
{
    return parser_position(self, self->cursor.token);
}

// The words that carry a statement on may start a line, unless they are attributes: `on•patient`.
static bool follows_line_end(const Parser *self, Token token)
{
    bool carries_on = token.kind == TOKEN_THEN || token.kind == TOKEN_ELSE ||
                      token.kind == TOKEN_OTHERWISE || token.kind == TOKEN_ON;
    return token.starts_line &&
           (!carries_on || parser_token_after(self, token).kind == TOKEN_BULLET);
}

TokenKind parser_peek(const Parser *self)
{
    const Cursor *cursor = &self->cursor;
    return cursor->after_line_end && cursor->surroundings.lines_count ? TOKEN_LINE_END
                                                                      : cursor->token.kind;
}

TokenKind parser_peek_second(const Parser *self)
{
    Token second = parser_token_after(self, self->cursor.token);
    return self->cursor.surroundings.lines_count && follows_line_end(self, second) ? TOKEN_LINE_END
                                                                                   : second.kind;
}

bool parser_at_name(const Parser *self, const char *name)
{
    return parser_peek(self) == TOKEN_NAME &&
           bytes_are(parser_spelling(self, self->cursor.token), name);
}

bool parser_at_word_before(const Parser *self, TokenKind kind)
{
    return parser_peek(self) != TOKEN_LINE_END && self->cursor.token.is_word &&
           parser_peek_second(self) == kind;
}

bool parser_at_ender(const Parser *self)
{
    switch (parser_peek(self)) {
    case TOKEN_END:
    case TOKEN_LINE_END:
    case TOKEN_SEMICOLON:
    case TOKEN_COMMA:
    case TOKEN_CLOSE_PARENTHESIS:
    case TOKEN_CLOSE_BRACKET:
    case TOKEN_CLOSE_BRACE:
        return true;
    case TOKEN_THEN:
    case TOKEN_ELSE:
    case TOKEN_DO:
    case TOKEN_OTHERWISE:
    case TOKEN_ON:
        return parser_peek_second(self) != TOKEN_BULLET;
    case TOKEN_QUOTE:
        return self->cursor.surroundings.in_quote && parser_peek_second(self) != TOKEN_COLON;
    default:
        return false;
    }
}

bool parser_at_stop(const Parser *self)
{
    const Cursor *cursor = &self->cursor;
    bool is_index =
        cursor->token.kind == TOKEN_OPEN_BRACKET && cursor->token.start == cursor->previous_end;
    return parser_peek(self) == cursor->surroundings.stop && !is_index;
}

Token parser_take(Parser *self)
{
    Token taken = self->cursor.token;
    self->cursor.previous_end = taken.end;
    self->cursor.token = parser_token_after(self, taken);
    self->cursor.after_line_end = follows_line_end(self, self->cursor.token);
    return taken;
}

bool parser_accept(Parser *self, TokenKind kind)
{
    if (parser_peek(self) != kind)
        return false;
    parser_take(self);
    return true;
}

void parser_skip_line_end(Parser *self)
{
    self->cursor.after_line_end = false;
}

Token parser_expect(Parser *self, TokenKind kind, const char *wanted)
{
    if (parser_peek(self) != kind)
        parser_fail_expecting(self, wanted);
    return parser_take(self);
}

bool parser_accept_comma(Parser *self)
{
    if (!parser_accept(self, TOKEN_COMMA))
        return false;
    parser_skip_line_end(self);
    return true;
}

void parser_descend(Parser *self)
{
    // The innermost operand is a level of its own, and is not held against the limit.
    if (self->cursor.depth++ > NESTING_LIMIT)
        parser_fail_limit(self, parser_here(self),
                          "this is nested more than %d deep; give some of its parts names",
                          NESTING_LIMIT);
}

void parser_ascend(Parser *self)
{
    self->cursor.depth--;
}

Node *parser_take_node(Parser *self, NodeKind kind)
{
    return node_new(self->arena, kind, parser_position(self, parser_take(self)));
}

Node *parser_take_name(Parser *self, const char *wanted)
{
    Bytes name = parser_spelling(self, self->cursor.token);
    TokenKind kind = parser_peek(self);
    if (kind != TOKEN_NAME && kind != TOKEN_LINE_END && self->cursor.token.is_word)
        parser_fail(self, parser_here(self),
                    "expected %s, but '%.*s' is a reserved word and cannot be a name", wanted,
                    BYTES_FORMAT(name));
    Position at = parser_position(self, parser_expect(self, TOKEN_NAME, wanted));
    Node *node = node_new_text(self->arena, NODE_NAME, at, name);
    for (const RuleLabel *label = self->cursor.labels; label && !node->mark; label = label->earlier)
        if (bytes_equal(label->name, name))
            node->mark = label->mark;
    return node;
}

Node *parser_take_text(Parser *self)
{
    Buffer text = {0};
    token_append_text(parser_spelling(self, self->cursor.token), &text);
    Node *node = parser_take_node(self, NODE_TEXT);
    node->text = arena_copy(self->arena, buffer_bytes(&text));
    buffer_release(&text);
    return node;
}

// Takes over `message`.
static void set_failure(Parser *self, Position at, Buffer *message)
{
    self->failure = (Failure){.at = at,
                              .message = arena_copy(self->arena, buffer_bytes(message)).data,
                              .reached = self->cursor.token.start};
    buffer_release(message);
}

void parser_fail_again(Parser *self)
{
    longjmp(*self->on_failure, 1);
}

void parser_raise(Parser *self, bool is_final, Position at, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    set_failure(self, at, &message);
    self->failure.is_final = is_final;
    parser_fail_again(self);
}

static void describe_stray_character(Buffer *message, Bytes spelling)
{
    ucs4_t character;
    u8_mbtouc(&character, (const uint8_t *)spelling.data, spelling.length);
    const uint32_t unseen = UC_CATEGORY_MASK_C | UC_CATEGORY_MASK_Z | UC_CATEGORY_MASK_M;
    if (uc_is_general_category_withtable(character, unseen))
        buffer_format(message, "there is an invisible character here (U+%04X); delete it",
                      character);
    else
        buffer_format(message, "the character '%.*s' has no meaning outside a text or a comment",
                      BYTES_FORMAT(spelling));
}

static void describe_unexpected(const Parser *self, Buffer *message, const char *wanted)
{
    Token token = self->cursor.token;
    Bytes spelling = parser_spelling(self, token);
    TokenKind kind = parser_peek(self);
    if (kind == TOKEN_MISTAKE && token.advice)
        buffer_append_string(message, token.advice);
    else if (kind == TOKEN_MISTAKE)
        describe_stray_character(message, spelling);
    else if (kind == TOKEN_LINE_END || kind == TOKEN_END)
        buffer_format(message, "expected %s, but the %s ends here", wanted,
                      kind == TOKEN_END ? "program" : "line");
    else if (kind == TOKEN_TEXT || kind == TOKEN_QUOTE)
        buffer_format(message, "expected %s, but found %s", wanted,
                      kind == TOKEN_TEXT ? "a text" : "a single quote");
    else if (spelling.length > LONGEST_QUOTED_TOKEN)
        buffer_format(message, "expected %s here", wanted);
    else
        buffer_format(message, "expected %s, but found '%.*s'", wanted, BYTES_FORMAT(spelling));
}

static void set_unexpected(Parser *self, const char *wanted)
{
    Buffer message = {0};
    describe_unexpected(self, &message, wanted);
    TokenKind kind = parser_peek(self);
    Position at = parser_here(self);
    if (kind == TOKEN_LINE_END || kind == TOKEN_END)
        at.offset = self->cursor.previous_end;
    set_failure(self, at, &message);
    self->failure.wants_advice = true;
    self->failure.is_incomplete = kind == TOKEN_END;
}

void parser_fail_expecting(Parser *self, const char *wanted)
{
    set_unexpected(self, wanted);
    parser_fail_again(self);
}

Brackets parser_open(Parser *self, bool lines_count)
{
    Brackets brackets = {parser_take(self), self->cursor.surroundings};
    self->cursor.surroundings =
        (Surroundings){.lines_count = lines_count, .in_quote = brackets.opener.kind == TOKEN_QUOTE};
    parser_skip_line_end(self);
    return brackets;
}

void parser_close(Parser *self, Brackets brackets, TokenKind closer, const char *wanted)
{
    if (parser_accept(self, closer)) {
        self->cursor.surroundings = brackets.outside;
        return;
    }
    set_unexpected(self, wanted);
    Position opener = parser_position(self, brackets.opener);
    if (self->failure.is_incomplete) {
        self->failure.at = opener;
        self->failure.message = closer == TOKEN_QUOTE ? "this single quote is never closed"
                                                      : "this bracket is never closed";
    } else if (self->cursor.token.starts_line && parser_peek(self) != TOKEN_MISTAKE) {
        self->failure.opener = opener;
    }
    parser_fail_again(self);
}

Node *parser_attempt(Parser *self, ParseFunction *function, const void *context)
{
    const Cursor start = self->cursor;
    jmp_buf *const outer = self->on_failure;
    jmp_buf here;
    self->on_failure = &here;
    if (setjmp(here)) {
        self->on_failure = outer;
        self->cursor = start;
        if (outer && self->failure.is_final)
            parser_fail_again(self);
        return NULL;
    }
    Node *node = function(self, context);
    self->on_failure = outer;
    return node;
}

typedef struct {
    uintptr_t key[3]; // The source, the offset and the surroundings.
    Node *node;       // NULL after a failure.
    Failure failure;
    Cursor end;
} Outcome;

static int compare_outcomes(const void *left, const void *right)
{
    const Outcome *first = left;
    const Outcome *second = right;
    return memcmp(first->key, second->key, sizeof first->key);
}

Node *parser_once(Parser *self, ParseFunction *function)
{
    const Cursor *cursor = &self->cursor;
    Outcome sought = {
        .key = {(uintptr_t)cursor->source, cursor->token.start,
                2U * cursor->surroundings.lines_count + cursor->surroundings.in_quote}};
    Outcome *const *found = tfind(&sought, &self->remembered, compare_outcomes);
    Outcome *outcome = found ? *found : arena_allocate(self->arena, sizeof *outcome);
    if (!found) {
        *outcome = sought;
        outcome->node = parser_attempt(self, function, NULL);
        outcome->failure = self->failure;
        outcome->end = self->cursor;
        (void)tsearch(outcome, &self->remembered, compare_outcomes); // Forgetting only costs time.
    }
    if (!outcome->node) {
        self->failure = outcome->failure;
        parser_fail_again(self);
    }
    self->cursor.token = outcome->end.token;
    self->cursor.previous_end = outcome->end.previous_end;
    self->cursor.after_line_end = outcome->end.after_line_end;
    return outcome->node;
}
