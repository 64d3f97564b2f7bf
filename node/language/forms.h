// The forms that `syntax` has declared, as they are kept between parses.
#pragma once

#include "node/language/lexer.h"
#include "node/language/parser.h"

typedef enum { PART_TOKEN, PART_EXPRESSION, PART_BODY, PART_NAME } PartKind;

typedef struct {
    PartKind kind;
    TokenKind token; // For a PART_TOKEN.
    Bytes text;      // A token's spelling, or the label of any other part, which may be empty.
} FormPart;

// One alternative of a `syntax` statement.
typedef struct {
    Arena arena; // Holds all that the form points to.
    FormPart *parts;
    uint32_t part_count;
    Bytes outline;   // For messages: "repeat EXPRESSION times BODY".
    Node *template;  // A NODE_SEQUENCE. Its marks run from 0 to `mark_count` - 1.
    Bytes statement; // On the last that a statement adds: all of its text. Otherwise empty.
    uint32_t mark_count;
    uint32_t depth; // One more than that of the deepest form which its template uses.
} Form;

struct Forms {
    Form *forms; // Those at the end are tried first.
    size_t form_count;
    size_t form_capacity;
    char **imports;
    size_t import_count;
    size_t import_capacity;
    uint32_t last_mark;
};

// Takes over the form's arena.
void forms_add(Forms *self, Form form);

// Gives false if that file has been imported already.
bool forms_note_import(Forms *self, const char *path);
