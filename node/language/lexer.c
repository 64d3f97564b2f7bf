#include "node/language/lexer.h"

#include <stdlib.h>
#include <unictype.h>
#include <unistr.h>

#include "common/encoding.h"
#include "common/memory.h"

typedef struct {
    const char *spelling;
    TokenKind kind;
} Symbol;

static const Symbol reserved_words[] = {
#define X(name, spelling) {spelling, TOKEN_##name},
    RESERVED_WORDS(X)
#undef X
};

// A spelling stands before any that it starts with.
static const Symbol symbols[] = {
    {"(", TOKEN_OPEN_PARENTHESIS},
    {")", TOKEN_CLOSE_PARENTHESIS},
    {"[", TOKEN_OPEN_BRACKET},
    {"]", TOKEN_CLOSE_BRACKET},
    {"{", TOKEN_OPEN_BRACE},
    {"}", TOKEN_CLOSE_BRACE},
    {",", TOKEN_COMMA},
    {".", TOKEN_DOT},
    {";", TOKEN_SEMICOLON},
    {"'", TOKEN_QUOTE},
    {"<-", TOKEN_ASSIGN},
    {":=", TOKEN_ASSIGN},
    {"←", TOKEN_ASSIGN},
    {":", TOKEN_COLON},
    {"=", TOKEN_EQUAL},
    {"!=", TOKEN_NOT_EQUAL},
    {"≠", TOKEN_NOT_EQUAL},
    {"<=", TOKEN_LESS_OR_EQUAL},
    {"≤", TOKEN_LESS_OR_EQUAL},
    {"<", TOKEN_LESS},
    {">=", TOKEN_GREATER_OR_EQUAL},
    {"≥", TOKEN_GREATER_OR_EQUAL},
    {">", TOKEN_GREATER},
    {"#", TOKEN_JOIN},
    {"+", TOKEN_PLUS},
    {"-", TOKEN_MINUS},
    {"*", TOKEN_STAR},
    {"/", TOKEN_SLASH},
    {"^", TOKEN_POWER},
    {"↑", TOKEN_POWER},
    {"@", TOKEN_AT},
    {"?", TOKEN_HOLE},
    {"|", TOKEN_BAR},
    {"•", TOKEN_BULLET},
    {"⇐", TOKEN_STEPS_THROUGH},
    {"∧", TOKEN_AND},
    {"∨", TOKEN_OR},
    {"¬", TOKEN_NOT},
    {"≡", TOKEN_IS},
};

// Habits from other languages, and what word processors do to a program. The spellings of each are
// separated by spaces.
static const struct {
    const char *spellings;
    const char *advice;
} habits[] = {
    {"==", "FLEX has no '=='; compare with a single '=', and assign with '<-'"},
    {"//", "a comment starts with '...', not '//'; to divide and round down, write floor(a / b)"},
    {"/*", "a comment starts with '...' and runs to the end of its line"},
    {"+= ++", "to add to a variable, write it out: x <- x + 1"},
    {"-=", "to take from a variable, write it out: x <- x - 1"},
    {"*= /=", "to scale a variable, write it out: x <- x * 2"},
    {"**", "a power is written with '^': x ^ 2"},
    {"<<-", "assign with '<-', also to a name declared outside the procedure"},
    {"->", "assign from right to left: x <- 1"},
    {"=>", "'at least' is written '>=', and a procedure value ':x. x + 1'"},
    {"<> ~=", "'not equal' is written '!='"},
    {"..", "a comment starts with three dots, and a range is written: 1 to 10"},
    {"&& &", "write 'and' between conditions, or '#' to join texts"},
    {"||", "write 'or' between conditions"},
    {"%", "FLEX has no '%'; write 'mod' for a remainder, and 5% as 0.05"},
    {"$", "an attribute is written with a dot: patient.age"},
    {"\\", "to go on to the next line, end this one with an operator or a comma"},
    {"“ ” „ ‟ « »",
     "curly quotes come from a word processor; text goes in straight quotes: \"ward\""},
    {"‘ ’ ‚ ‛ ` ´", "curly quotes and backticks mean nothing in FLEX; text goes in straight double "
                    "quotes, \"ward\", and a procedure in straight single ones"},
    {"− – —", "this dash comes from a word processor; a minus is the keyboard's '-'"},
    {"× · ∙", "multiply with '*'"},
    {"÷", "divide with '/'"},
};

// The length of `prefix` if the text at `offset` starts with it, and otherwise 0.
static size_t match(Bytes text, size_t offset, const char *prefix)
{
    if (text.data[offset] != prefix[0])
        return 0;
    size_t length = strlen(prefix);
    return strncmp(text.data + offset, prefix, length) == 0 ? length : 0;
}

// The same for the first that fits of several prefixes, separated by spaces.
static size_t match_any(Bytes text, size_t offset, const char *prefixes)
{
    while (*prefixes) {
        size_t length = 0;
        while (prefixes[length] > ' ' || (unsigned char)prefixes[length] >= 0x80)
            length++;
        if (text.data[offset] == *prefixes && strncmp(text.data + offset, prefixes, length) == 0)
            return length;
        prefixes += length + (prefixes[length] == ' ');
    }
    return 0;
}

static size_t read_character(Bytes text, size_t offset, ucs4_t *character)
{
    *character = (unsigned char)text.data[offset];
    if (*character < 0x80)
        return 1;
    return (size_t)u8_mbtouc(character, (const uint8_t *)text.data + offset, text.length - offset);
}

size_t lexer_space(Bytes text, size_t offset)
{
    unsigned char byte = (unsigned char)text.data[offset];
    if (byte < 0x80)
        return byte == ' ' || byte == '\t' || byte == '\f';
    return encoding_no_break_space((Bytes){text.data + offset, text.length - offset});
}

static size_t comment_mark(Bytes text, size_t offset)
{
    size_t length = match(text, offset, "...");
    return length ? length : match(text, offset, "…");
}

bool lexer_opens_comment(Bytes text, size_t offset)
{
    for (size_t space; (space = lexer_space(text, offset));)
        offset += space;
    return comment_mark(text, offset);
}

static size_t line_end(Bytes text, size_t offset)
{
    return offset + strcspn(text.data + offset, "\n");
}

// Gives the offset after a comment whose opening mark ends at `offset`.
static size_t skip_comment(Bytes text, size_t offset)
{
    while (offset < text.length && text.data[offset] != '\n') {
        size_t space = lexer_space(text, offset);
        offset += space ? space : 1;
        size_t mark = space ? comment_mark(text, offset) : 0;
        if (mark && lexer_space(text, offset + mark))
            return offset + mark;
    }
    return offset;
}

static void skip_blanks(Bytes text, Token *token)
{
    size_t offset = token->start;
    for (;;) {
        size_t space = lexer_space(text, offset);
        size_t mark = comment_mark(text, offset);
        if (space) {
            offset += space;
        } else if (mark) {
            offset = skip_comment(text, offset + mark);
        } else if (text.data[offset] == '\n') {
            token->starts_line = true;
            token->line_start = (uint32_t)++offset;
        } else if (offset == 0 && match(text, 0, "#!")) {
            offset = line_end(text, 0);
        } else {
            break;
        }
    }
    token->start = (uint32_t)offset;
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

bool lexer_starts_name(uint32_t character)
{
    return character == '_' || uc_is_general_category_withtable(character, UC_CATEGORY_MASK_L);
}

// Many alphabets need combining marks to spell a word.
bool lexer_continues_name(uint32_t character)
{
    const uint32_t allowed = UC_CATEGORY_MASK_L | UC_CATEGORY_MASK_M | UC_CATEGORY_MASK_Nd;
    return character == '_' || uc_is_general_category_withtable(character, allowed);
}

static size_t skip_name(Bytes text, size_t offset)
{
    for (;;) {
        ucs4_t character;
        size_t length = read_character(text, offset, &character);
        if (!lexer_continues_name(character))
            return offset;
        offset += length;
    }
}

static Token finish(Token token, TokenKind kind, size_t end)
{
    token.kind = kind;
    token.end = (uint32_t)end;
    return token;
}

static Token mistake(Token token, size_t end, const char *advice)
{
    token.advice = advice;
    return finish(token, TOKEN_MISTAKE, end);
}

static Token scan_word(Bytes text, Token token)
{
    token = finish(token, TOKEN_NAME, skip_name(text, token.start));
    Bytes word = token_spelling(text, token);
    // Keyboards give either the Greek letter or the ohm sign.
    if (bytes_are(word, "\u03A9") || bytes_are(word, "\u2126"))
        return finish(token, TOKEN_NONE, token.end);
    token.is_word = true;
    for (size_t i = 0; i < COUNT_OF(reserved_words); i++)
        if (match(text, token.start, reserved_words[i].spelling) == word.length)
            token.kind = reserved_words[i].kind;
    return token;
}

static size_t skip_digits(Bytes text, size_t offset)
{
    while (is_digit(text.data[offset]))
        offset += text.data[offset + 1] == '_' && is_digit(text.data[offset + 2]) ? 2 : 1;
    return offset;
}

static size_t skip_exponent(Bytes text, size_t offset)
{
    if (text.data[offset] != 'e' && text.data[offset] != 'E')
        return offset;
    size_t digits = offset + 1 + (text.data[offset + 1] == '+' || text.data[offset + 1] == '-');
    size_t count = strspn(text.data + digits, "0123456789");
    return count ? digits + count : offset;
}

static Token scan_number(Bytes text, Token token)
{
    size_t end = skip_digits(text, token.start);
    if (text.data[end] == '.' && is_digit(text.data[end + 1]))
        end = skip_digits(text, end + 1);
    end = skip_exponent(text, end);
    size_t word_end = skip_name(text, end);
    if (word_end > end)
        return mistake(token, word_end,
                       "a number cannot run into a word, nor a name start with a digit; numbers "
                       "have no units, and a product is written 2 * x");
    return finish(token, TOKEN_NUMBER, end);
}

static Token scan_text(Bytes text, Token token)
{
    const char *unclosed = "this text has no closing \" on its line; write \\n for a new line";
    size_t offset = token.start + 1;
    for (; offset < text.length && text.data[offset] != '\n'; offset++) {
        char next = text.data[offset + 1];
        if (text.data[offset] == '"' && next != '"')
            return token.advice ? mistake(token, offset + 1, token.advice)
                                : finish(token, TOKEN_TEXT, offset + 1);
        if (text.data[offset] == '"' ||
            (text.data[offset] == '\\' && next && strchr("nt\\\"", next)))
            offset++;
        else if (text.data[offset] == '\\')
            token.advice = "in a text, a backslash starts one of \\n, \\t, \\\" and \\\\; write "
                           "\\\\ for a backslash itself";
        else if (match(text, offset, "”") || match(text, offset, "“"))
            unclosed = "curly quotes cannot close a text; end it with a straight quote: \"ward\"";
    }
    if (match(text, token.start, "\"\"\""))
        unclosed = "a text stays on one line; for a comment, start each line with '...'";
    return mistake(token, offset, unclosed);
}

static Token scan_symbol(Bytes text, Token token)
{
    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        size_t length = match(text, token.start, symbols[i].spelling);
        if (length)
            return finish(token, symbols[i].kind, token.start + length);
    }
    ucs4_t character;
    size_t end = token.start + read_character(text, token.start, &character);
    return mistake(token, end, character == '!' ? "write 'not' before a condition" : NULL);
}

static Token scan_symbol_or_habit(Bytes text, Token token)
{
    Token symbol = scan_symbol(text, token);
    // The search is slow, and a habit that starts like a symbol goes on with one of these.
    if (symbol.kind != TOKEN_MISTAKE && !strchr("=/*+<>.|", text.data[symbol.end]))
        return symbol;
    for (size_t i = 0; i < COUNT_OF(habits); i++) {
        size_t length = match_any(text, token.start, habits[i].spellings);
        if (length)
            return mistake(token, token.start + length, habits[i].advice);
    }
    return symbol;
}

Token lexer_next(Bytes text, Token previous)
{
    Token token = {.start = previous.end, .line_start = previous.line_start};
    skip_blanks(text, &token);
    if (token.start == text.length) {
        token.starts_line = true;
        return finish(token, TOKEN_END, token.start);
    }
    const char *next = text.data + token.start;
    if (is_digit(next[0]) || (next[0] == '.' && is_digit(next[1])))
        return scan_number(text, token);
    if (next[0] == '"')
        return scan_text(text, token);
    ucs4_t character;
    read_character(text, token.start, &character);
    return lexer_starts_name(character) ? scan_word(text, token)
                                        : scan_symbol_or_habit(text, token);
}

Token lexer_first(Bytes text, uint32_t line_start)
{
    return lexer_next(text, (Token){.end = line_start, .line_start = line_start});
}

double token_number(Bytes spelling)
{
    Buffer digits = {0};
    for (size_t i = 0; i < spelling.length; i++)
        if (spelling.data[i] != '_')
            buffer_append_byte(&digits, spelling.data[i]);
    double number = strtod(buffer_string(&digits), NULL);
    buffer_release(&digits);
    return number;
}

void token_append_text(Bytes spelling, Buffer *out)
{
    for (size_t i = 1; i + 1 < spelling.length; i++) {
        bool is_escaped = spelling.data[i] == '\\' || spelling.data[i] == '"';
        i += is_escaped;
        if (is_escaped && spelling.data[i] == 'n')
            buffer_append_byte(out, '\n');
        else if (is_escaped && spelling.data[i] == 't')
            buffer_append_byte(out, '\t');
        else
            buffer_append_byte(out, spelling.data[i]);
    }
}
