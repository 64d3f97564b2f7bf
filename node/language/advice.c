#include "node/language/advice.h"

#include "common/memory.h"
#include "node/language/lexer.h"

#define PROCEDURE_ADVICE "a procedure is defined with 'to', as in: to patient(age) [ hold 5 ]"
#define BODY_ADVICE "a body is one statement, or several in [ ]"

static const struct {
    const char *word;
    const char *advice;
} foreign_words[] = {
    {"def", "FLEX has no 'def'; " PROCEDURE_ADVICE},
    {"function", "FLEX has no 'function'; " PROCEDURE_ADVICE},
    {"yield", "FLEX has no 'yield'; wait with 'hold 5' or 'use doctor for 5', and hand a value "
              "out of a coroutine with 'leave'"},
    {"wait", "to wait, write: hold 5"},
    {"print", "to print, write: Show <- x"},
    {"Show", "to print, write: Show <- x"},
    {"elif", "write 'else if' for 'elif'"},
    {"elseif", "write 'else if' for 'elseif'"},
    {"lambda", "a procedure value goes in single quotes: ':x. x + 1'"},
    {"class", "FLEX has no classes; a procedure that ends in 'self' makes an object"},
    {"var", "a variable is declared with 'new': new x <- 1"},
    {"let", "a variable is declared with 'new': new x <- 1"},
    {"global", "top-level names can be assigned in any procedure, with no 'global'"},
    {"except", "a handler is written: try BODY on error e BODY"},
    {"catch", "a handler is written: try BODY on error e BODY"},
    {"raise", "to raise an error, write: fail(\"message\")"},
    {"assert", "an assertion is a call: assert(x > 0, \"message\")"},
    {"from", "the library needs no import; another FLEX file is read by: import \"ward.flex\""},
    {"end", "a body needs no 'end'; " BODY_ADVICE},
    {"begin", BODY_ADVICE},
};

// What stands on a line, up to the token at fault.
typedef struct {
    Bytes text;
    Token first;
    Token previous;
    Token fault;
    Token next;
    bool is_first;           // The fault opens its line.
    bool follows_comment;    // The line opens with a comment that has ended.
    bool after_join;         // A `#` came before it, and no text since.
    bool in_quote;           // A single quote is open.
    bool in_plain_quote;     // And it has no parameters.
    bool in_braces;          // A `{` is open.
    bool in_call;            // A `(` is open.
    TokenKind awaited;       // The `then` or `do` that is due, or TOKEN_END.
    bool has_early_body;     // A space and a `[` came while one was.
    bool in_rule;            // A `<` came where an operand was due.
    const char *word_advice; // For the first foreign word.
} Line;

static const char *advice_for_word(Bytes word)
{
    for (size_t i = 0; i < COUNT_OF(foreign_words); i++)
        if (bytes_are(word, foreign_words[i].word))
            return foreign_words[i].advice;
    return NULL;
}

// Any of the foreign words may also be a variable, which an operator would follow.
static bool could_follow_keyword(Token word, Token next, Bytes text)
{
    if (next.kind == TOKEN_OPEN_PARENTHESIS)
        return bytes_are(token_spelling(text, word), "function");
    return next.kind == TOKEN_NAME || next.kind == TOKEN_NUMBER || next.kind == TOKEN_TEXT ||
           next.kind == TOKEN_COLON || next.kind == TOKEN_NOT || next.kind == TOKEN_NOW ||
           next.kind == TOKEN_TRUE || next.kind == TOKEN_FALSE;
}

static void note_heading(Line *line, Token token, Token next)
{
    if (token.kind == TOKEN_IF)
        line->awaited = TOKEN_THEN;
    else if (token.kind == TOKEN_WHILE || token.kind == TOKEN_WHEN || token.kind == TOKEN_EVERY ||
             (token.kind == TOKEN_FOR && token.start == line->first.start))
        line->awaited = TOKEN_DO;
    if (token.kind == TOKEN_THEN || token.kind == TOKEN_DO) {
        line->awaited = TOKEN_END;
        line->has_early_body = false;
    }
    bool ends_operand = token.kind == TOKEN_NAME || token.kind == TOKEN_NUMBER ||
                        token.kind == TOKEN_TEXT || token.kind == TOKEN_TRUE ||
                        token.kind == TOKEN_CLOSE_PARENTHESIS || token.kind == TOKEN_CLOSE_BRACKET;
    if (line->awaited != TOKEN_END && ends_operand && next.kind == TOKEN_OPEN_BRACKET &&
        next.start > token.end)
        line->has_early_body = true;
}

static void note(Line *line, Token token, Token next)
{
    note_heading(line, token, next);
    if (next.kind == TOKEN_LESS &&
        (token.kind == TOKEN_ASSIGN || token.kind == TOKEN_OPEN_PARENTHESIS))
        line->in_rule = true;
    if (token.kind == TOKEN_JOIN || token.kind == TOKEN_TEXT)
        line->after_join = token.kind == TOKEN_JOIN;
    if (token.kind == TOKEN_OPEN_BRACE || token.kind == TOKEN_CLOSE_BRACE)
        line->in_braces = token.kind == TOKEN_OPEN_BRACE;
    if (token.kind == TOKEN_OPEN_PARENTHESIS || token.kind == TOKEN_CLOSE_PARENTHESIS)
        line->in_call = token.kind == TOKEN_OPEN_PARENTHESIS;
    if (token.kind == TOKEN_QUOTE) {
        line->in_quote = !line->in_quote || next.kind == TOKEN_COLON;
        line->in_plain_quote = line->in_quote && next.kind != TOKEN_COLON && next.kind != TOKEN_NEW;
    }
    if (token.kind == TOKEN_NAME && !line->word_advice && !line->in_plain_quote &&
        !line->after_join && could_follow_keyword(token, next, line->text))
        line->word_advice = advice_for_word(token_spelling(line->text, token));
}

static Line read_line(Position at)
{
    Bytes text = at.source->text;
    uint32_t start = at.offset;
    while (start > 0 && text.data[start - 1] != '\n')
        start--;
    Line line = {.text = text, .first = lexer_first(text, start)};
    line.fault = line.first;
    line.next = lexer_next(text, line.fault);
    while (line.fault.start < at.offset) {
        note(&line, line.fault, line.next);
        line.previous = line.fault;
        line.fault = line.next;
        line.next = lexer_next(text, line.fault);
    }
    line.is_first = line.fault.start == line.first.start;
    line.follows_comment = line.fault.line_start == start && lexer_opens_comment(text, start);
    if (line.fault.line_start != start)
        line.fault.kind = TOKEN_LINE_END;
    return line;
}

static const char *advice_for_assignment(const Line *line)
{
    bool is_tight =
        line->next.start == line->fault.end && line->text.data[line->fault.start] == '<';
    if (line->in_braces)
        return "braces make a record, as in {age: 40}; " BODY_ADVICE;
    if (is_tight)
        return "'<-' assigns; to compare with a negative number, leave a space: x < -1";
    if (line->in_call)
        return "an argument is named with a colon, as in f(by: 2), and an assignment is a "
               "statement of its own";
    return "an assignment is a statement of its own; to compare, write '='";
}

static const char *advice_for_colon(const Line *line)
{
    if (line->next.starts_line)
        return "no colon comes before a body, and indenting does not make one; " BODY_ADVICE;
    if (line->previous.kind == TOKEN_NUMBER)
        return "a range is written 1 to 10, and a part of a vector slice(v, 2, 5)";
    return NULL;
}

static const char *advice_for_comma(const Line *line)
{
    if (line->previous.kind == TOKEN_NUMBER && line->next.start == line->fault.end)
        return "a number has no commas: 1_000 or 0.5";
    if (line->first.kind == TOKEN_FOR && line->awaited == TOKEN_DO)
        return "for a record's keys and values, write: for k in r, v in values(r) do";
    if (bytes_are(token_spelling(line->text, line->first), "Show"))
        return "to show several values, join them with '#', or make a vector: [a, b]";
    if (line->previous.start == line->first.start && line->first.kind == TOKEN_NAME)
        return "an assignment has one place; write a <- 1; b <- 2";
    return "several values make a vector: [a, b]";
}

static const char *advice_for_name(const Line *line)
{
    static const char *const UNITS[] = {"seconds", "minute", "minutes", "min", "mins",
                                        "hour",    "hours",  "day",     "days"};
    for (size_t i = 0; line->previous.kind == TOKEN_NUMBER && i < COUNT_OF(UNITS); i++)
        if (bytes_are(token_spelling(line->text, line->fault), UNITS[i]))
            return "a time has no unit; choose one for the whole model, and multiply for others, "
                   "as in hour <- 60; hold 2 * hour";
    return NULL;
}

static const char *advice_for_token(const Line *line)
{
    switch (line->fault.kind) {
    case TOKEN_JOIN:
        return "a comment starts with '...'; '#' joins two values, and to carry a line on, it "
               "goes at that line's end";
    case TOKEN_ASSIGN:
        return advice_for_assignment(line);
    case TOKEN_COLON:
        return advice_for_colon(line);
    case TOKEN_EQUAL:
        return line->in_braces ? "a field is written {age: 40}" : "FLEX assigns with '<-', not '='";
    case TOKEN_OPEN_BRACE:
        return "braces make a record; " BODY_ADVICE;
    case TOKEN_QUOTE:
        return line->in_quote || line->next.kind == TOKEN_COLON
                   ? NULL
                   : "text goes in double quotes: \"ward\"";
    case TOKEN_BAR:
        return "write 'or' between conditions";
    case TOKEN_NOT:
        return line->next.kind == TOKEN_IN ? "write: not (x in y)" : NULL;
    case TOKEN_COMMA:
        return advice_for_comma(line);
    case TOKEN_NAME:
        return advice_for_name(line);
    case TOKEN_ELSE:
        return "an 'else' needs an 'if' just before it, and " BODY_ADVICE;
    case TOKEN_OTHERWISE:
        return "'otherwise' follows a 'use', as 'else' follows an 'if', and " BODY_ADVICE;
    case TOKEN_ON:
        return "'on' follows the body of a 'try', and " BODY_ADVICE;
    case TOKEN_STEPS_THROUGH:
        return "'⇐' stands only at the start of a loop: while x ⇐ v do";
    case TOKEN_WITH:
        return line->is_first ? "a resource is held by: use doctor do [ hold 5 ]" : NULL;
    case TOKEN_AND:
    case TOKEN_OR:
    case TOKEN_PLUS:
    case TOKEN_STAR:
    case TOKEN_SLASH:
    case TOKEN_DOT:
        return line->is_first ? "to carry a line on, end it with the operator" : NULL;
    default:
        return NULL;
    }
}

const char *advice_for(Position at)
{
    Line line = read_line(at);
    if (line.follows_comment)
        return "this is no longer comment, since a further '...' or '…' with a space on each side "
               "ends one";
    if (line.after_join && line.fault.kind != TOKEN_LINE_END)
        return "if this is a comment, start it with '...', since '#' joins two values";
    if (line.word_advice)
        return line.word_advice;
    if (line.has_early_body && line.awaited == TOKEN_THEN)
        return "if the [ opens a body, write 'then' before it";
    if (line.has_early_body)
        return "if the [ opens a body, write 'do' before it";
    if (line.in_rule && (line.fault.kind == TOKEN_PLUS || line.fault.kind == TOKEN_HOLE))
        return "in a rule, one or more is a *( a ), and an optional item is ( a | none )";
    const char *advice = advice_for_token(&line);
    if (line.in_plain_quote && (!advice || line.fault.kind != TOKEN_ASSIGN))
        return "single quotes make a procedure, and text goes in double quotes: \"ward\"";
    return advice;
}
