// The parts of FLEX's grammar, which call one another. Each reads what stands at the cursor.
#pragma once

#include "node/language/cursor.h"

// How tightly operators bind, loosest first.
typedef enum {
    LEVEL_NO_OPERATOR,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_NOT,
    LEVEL_COMPARISON,
    LEVEL_JOIN,
    LEVEL_RANGE,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_NEGATION,
    LEVEL_POWER,
} Level;

// ---- parse_operator.c

Level infix_level(TokenKind kind);
bool parser_at_infix(const Parser *self);

Node *parse_expression(Parser *self);

// An expression with no operator looser than `loosest`.
Node *parse_at_level(Parser *self, Level loosest);

// The rest of an expression that starts with `left`.
Node *parse_infixes(Parser *self, Node *left, Level loosest);

// Reads `is value` after `triple`, and gives a call of `primitive` on the fact's three parts.
Node *parse_fact(Parser *self, Node *triple, const char *primitive);

// ---- parse_operand.c

Node *parse_operand(Parser *self);

// Any calls, indexes and attributes that follow `subject`.
Node *parse_postfixes(Parser *self, Node *subject);

// Expressions and commas, up to but not including `closer`.
void parse_elements(Parser *self, NodeList *list, TokenKind closer);

// `word: value`.
Node *parse_labelled(Parser *self);

// ---- parse_control.c

// `if`, `for`, `use` and the other expressions that open with a word, or NULL if none is next.
Node *parse_control(Parser *self);

// ---- parse_statement.c

// A whole file's statements.
void parse_top_level(Parser *self, NodeList *list);

// Statements up to but not including whatever closes them.
void parse_statements(Parser *self, NodeList *list);

// A statement that is not a use of a form.
Node *parse_plain_statement(Parser *self);

Node *parse_body(Parser *self);

// Square brackets where statements may stand: a NODE_BLOCK or a NODE_VECTOR.
Node *parse_block_or_vector(Parser *self);

// ---- parse_declaration.c

Node *parse_new(Parser *self);
Node *parse_definition(Parser *self);
Node *parse_param(Parser *self);
Node *parse_formula(Parser *self);
Node *parse_layer(Parser *self);

// Reads `<-` and the value for `target`.
Node *parse_assigned_value(Parser *self, const Node *target, Level loosest);

// ---- parse_rule.c

Node *parse_rule(Parser *self);

// ---- parse_form.c

Node *parse_syntax(Parser *self);

// The expansion of a form, or NULL if the next word opens none.
Node *parse_form(Parser *self);

// ---- parse_file.c

// The program, as a NODE_BLOCK.
Node *parse_main_file(Parser *self, const char *name, Bytes contents);
Node *parse_import(Parser *self);
