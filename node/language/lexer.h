// Text to tokens. The lexer keeps no state: each token is found from the one before, so the parser
// can look ahead or back up by copying one. Nor does it fail: what is not FLEX becomes a token that
// carries advice, which the parser gives if it gets that far.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

// clang-format off
#define RESERVED_WORDS(X) \
    X(ACT, "act") X(AND, "and") X(BREAK, "break") X(BY, "by") \
    X(CONTINUE, "continue") X(CURRENT, "current") X(DO, "do") X(ELSE, "else") \
    X(EVERY, "every") X(FALSE, "false") X(FOR, "for") X(HOLD, "hold") \
    X(IF, "if") X(IN, "in") X(IS, "is") X(LEAVE, "leave") \
    X(MOD, "mod") X(NEW, "new") X(NONE, "none") X(NOT, "not") \
    X(NOW, "now") X(ON, "on") X(OR, "or") X(OTHERWISE, "otherwise") \
    X(PARAM, "param") X(RETURN, "return") X(SELF, "self") X(THEN, "then") \
    X(TO, "to") X(TRUE, "true") X(TRY, "try") X(UNTIL, "until") \
    X(USE, "use") X(WHEN, "when") X(WHILE, "while") X(WITH, "with")
// clang-format on

typedef enum {
    TOKEN_END,
    TOKEN_LINE_END, // Only the parser makes these, where a line end counts.
    TOKEN_MISTAKE,
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_TEXT,

    TOKEN_ASSIGN,
    TOKEN_AT,
    TOKEN_BAR,
    TOKEN_BULLET,
    TOKEN_COLON,
    TOKEN_COMMA,
    TOKEN_DOT,
    TOKEN_HOLE,
    TOKEN_QUOTE,
    TOKEN_SEMICOLON,
    TOKEN_STEPS_THROUGH,

    TOKEN_OPEN_BRACE,
    TOKEN_CLOSE_BRACE,
    TOKEN_OPEN_BRACKET,
    TOKEN_CLOSE_BRACKET,
    TOKEN_OPEN_PARENTHESIS,
    TOKEN_CLOSE_PARENTHESIS,

    TOKEN_EQUAL,
    TOKEN_NOT_EQUAL,
    TOKEN_LESS,
    TOKEN_LESS_OR_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_OR_EQUAL,
    TOKEN_JOIN,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_STAR,
    TOKEN_SLASH,
    TOKEN_POWER,

#define X(name, spelling) TOKEN_##name,
    RESERVED_WORDS(X)
#undef X
        TOKEN_KIND_COUNT
} TokenKind;

typedef struct {
    TokenKind kind;
    bool is_word;     // A name, or a reserved word spelt in letters.
    bool starts_line; // The end of the text counts as starting one.
    uint32_t start;
    uint32_t end;
    uint32_t line_start;
    const char *advice; // For a TOKEN_MISTAKE; NULL if it is just a character with no meaning.
} Token;

// `text` is valid UTF-8 with "\n" for its line ends, and a NUL after it but none in it.
Token lexer_next(Bytes text, Token previous);

// The first token of the line that starts at that offset.
Token lexer_first(Bytes text, uint32_t line_start);

// The length in bytes of the space, tab or the like at `offset`, or 0. A line end is not one.
size_t lexer_space(Bytes text, size_t offset);

// Whether a comment is the first thing from there on, but for spaces.
bool lexer_opens_comment(Bytes text, size_t offset);

bool lexer_starts_name(uint32_t character);
bool lexer_continues_name(uint32_t character);

static inline Bytes token_spelling(Bytes text, Token token)
{
    return (Bytes){text.data + token.start, token.end - token.start};
}

// What the spelling of a TOKEN_NUMBER or a TOKEN_TEXT stands for.
double token_number(Bytes spelling);
void token_append_text(Bytes spelling, Buffer *out);
