// The parser's place in its text, and the steps that every part of the grammar is written in.
//
// The parser descends recursively. A failure jumps straight out to the nearest `parser_attempt`,
// which costs no clean-up because all that a parse makes is in its arena.
#pragma once

#include <setjmp.h>
#include <stdnoreturn.h>

#include "node/language/lexer.h"
#include "node/language/parser.h"

enum { NESTING_LIMIT = 200 };

// What the nearest brackets say about the tokens directly inside them.
typedef struct {
    bool lines_count;
    bool in_quote;
    TokenKind stop; // A token that the form being read wants for itself, or TOKEN_END.
} Surroundings;

// A name given by `item:name` in a grammar rule that is being read.
typedef struct RuleLabel {
    const struct RuleLabel *earlier;
    Bytes name;
    uint32_t mark;
    uint32_t count; // Of this one and the earlier ones.
} RuleLabel;

// Everything that backing up restores.
typedef struct {
    const Source *source;
    Token token;
    uint32_t previous_end;
    bool after_line_end; // A line end stands before `token`, and has not been passed.
    Surroundings surroundings;
    uint32_t depth;
    uint32_t file_depth; // The depth of this file's top level.
    const RuleLabel *labels;
} Cursor;

typedef struct {
    Position at;
    const char *message;
    uint32_t reached;   // How far the parser had read: of several failures, the farthest is told.
    Position opener;    // The bracket that was waiting to be closed, if `source` is set.
    bool wants_advice;  // The message only says that a token was out of place.
    bool is_incomplete; // More lines could mend it.
    bool is_final;      // A limit was passed, so no other reading is tried.
} Failure;

typedef struct {
    const ParseRequest *request;
    Arena *arena;
    Cursor cursor;
    Failure failure;
    jmp_buf *on_failure;
    void *remembered; // A search tree, for `parser_once`.
    void *results;    // A search tree, for `mistakes_check`.

    const char *main_path;
    size_t source_bytes;
    uint32_t last_mark;
    size_t expansion_size;
    Bytes form_being_declared;
    uint32_t deepest_form; // Among those used since the present template began.
} Parser;

typedef Node *ParseFunction(Parser *self, const void *context);

void parser_release(Parser *self);

// Moves to the top level of a new source, at the present depth.
void parser_start(Parser *self, const Source *source);

// ---- Looking

// The next token's kind, or TOKEN_LINE_END if a line end that counts comes first.
TokenKind parser_peek(const Parser *self);

// The kind of the token after the next, in the same way.
TokenKind parser_peek_second(const Parser *self);

Token parser_token_after(const Parser *self, Token token);
Bytes parser_spelling(const Parser *self, Token token);
Position parser_position(const Parser *self, Token token);
Position parser_here(const Parser *self);
bool parser_at_name(const Parser *self, const char *name);

// Whether the next token is a word, reserved or not, that is followed by `kind`.
bool parser_at_word_before(const Parser *self, TokenKind kind);

// Whether what comes next can only follow a statement.
bool parser_at_ender(const Parser *self);

// Whether what comes next belongs to the form being read, though it could continue an expression.
bool parser_at_stop(const Parser *self);

// ---- Moving

Token parser_take(Parser *self);
bool parser_accept(Parser *self, TokenKind kind);
void parser_skip_line_end(Parser *self);

// `wanted` completes "expected ...".
Token parser_expect(Parser *self, TokenKind kind, const char *wanted);

// Takes a comma, after which a line end never counts.
bool parser_accept_comma(Parser *self);

typedef struct {
    Token opener;
    Surroundings outside;
} Brackets;

// Takes the next token as an opening bracket of any kind.
Brackets parser_open(Parser *self, bool lines_count);
void parser_close(Parser *self, Brackets brackets, TokenKind closer, const char *wanted);

// A pair of these goes round whatever may hold more of its own kind.
void parser_descend(Parser *self);
void parser_ascend(Parser *self);

// Takes the next token and gives a node that points at it.
Node *parser_take_node(Parser *self, NodeKind kind);

// Takes a name that is not reserved.
Node *parser_take_name(Parser *self, const char *wanted);

// Takes a TOKEN_TEXT.
Node *parser_take_text(Parser *self);

// ---- Failing

__attribute__((format(printf, 4, 5))) noreturn void
parser_raise(Parser *self, bool is_final, Position at, const char *format, ...);
#define parser_fail(self, ...) parser_raise(self, false, __VA_ARGS__)
#define parser_fail_limit(self, ...) parser_raise(self, true, __VA_ARGS__)

noreturn void parser_fail_expecting(Parser *self, const char *wanted);

// Fails with `self->failure` as it stands.
noreturn void parser_fail_again(Parser *self);

// Gives what `function` does. If that fails, it backs up and gives NULL, with `self->failure` set.
Node *parser_attempt(Parser *self, ParseFunction *function, const void *context);

// Calls `function`, unless it has been called at this very place before, and then repeats its
// outcome. Without this, forms within forms could be read an exponential number of times.
Node *parser_once(Parser *self, ParseFunction *function);
