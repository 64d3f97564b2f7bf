// The syntax tree: what the parser gives the compiler.
//
// Every node has the same shape (three children and a list), so that one walk or copy serves all
// kinds. The children go by several names; the comment on each kind says which it uses. Forms
// declared by `syntax`, grammar rules and facts are rewritten while parsing, and have no kinds.
#pragma once

#include "common/arena.h"
#include "common/source.h"

typedef enum {
    NODE_NUMBER,    // number
    NODE_TEXT,      // text
    NODE_TRUE,      //
    NODE_FALSE,     //
    NODE_NONE,      //
    NODE_HOLE,      // `?`
    NODE_NOW,       //
    NODE_CURRENT,   //
    NODE_SELF,      //
    NODE_NAME,      // text, mark. The devices Show, display and Demand are names too.
    NODE_PRIMITIVE, // text: the built-in of that name, whatever the program has declared
    NODE_VECTOR,    // list
    NODE_RECORD,    // list of NODE_LABELLED
    NODE_LABELLED,  // text, value: a field, a named argument or an option of `use`
    NODE_RANGE,     // from, last, step (optional). Spliced into a vector unless parenthesised.

    NODE_NEGATE,     // value
    NODE_NOT,        // value
    NODE_BINARY,     // left, operation, right
    NODE_AND,        // left, right
    NODE_OR,         // left, right
    NODE_COMPARISON, // left, list of NODE_RELATION: more than one for a chain
    NODE_RELATION,   // operation, right

    NODE_CALL,      // callee, list of arguments: the positional ones, then NODE_LABELLED
    NODE_INDEX,     // subject, list
    NODE_ATTRIBUTE, // subject, text
    NODE_AT,        // value: a call (for an instance), or a name, index or attribute (a reference)
    NODE_PROCEDURE, // list of NODE_FORMAL, body; text is its name, empty for a quote
    NODE_FORMAL,    // target (a name), value (optional default)

    NODE_BLOCK,    // list: statements in brackets or a quote
    NODE_SEQUENCE, // list: statements that belong to the scope around them (an import, a form)
    NODE_NEW,      // target (a name), value (optional). `new a, b` is a sequence of two.
    NODE_ASSIGN,   // target (a name, index or attribute), value
    NODE_DEFINE,   // target (a name), value (NODE_PROCEDURE)
    NODE_PARAM,    // target (a name), value, allowed (optional)
    NODE_FORMULA,  // target (a name), value
    NODE_LAYER,    // target (a name), value (optional name it inherits), list of NODE_DEFINE

    // A `body` or `otherwise` is any node, and the compiler makes it a scope.
    NODE_IF,       // condition, body, otherwise (optional)
    NODE_WHILE,    // condition, body
    NODE_FOR,      // list of NODE_SOURCE, condition (optional), body
    NODE_SOURCE,   // target (a name), value
    NODE_BREAK,    //
    NODE_CONTINUE, //
    NODE_RETURN,   // value (optional)
    NODE_TRY,      // body, on_error, on_interrupt (each an optional NODE_HANDLER)
    NODE_HANDLER,  // target (a name), body
    NODE_WITHIN,   // subject, body
    NODE_JUST,     // subject, body

    NODE_ACT,        // subject (a call, a NODE_BLOCK or any other expression), delay (optional)
    NODE_HOLD,       // delay, subject (optional: the process of `hold p for t`)
    NODE_HOLD_UNTIL, // condition
    NODE_LEAVE,      // value (optional)
    NODE_EVERY,      // subject (the interval), body
    NODE_WHEN,       // condition, body
    NODE_USE_FOR,    // subject, list of NODE_LABELLED, delay, otherwise (optional)
    NODE_USE_DO,     // subject, list of NODE_LABELLED, body, otherwise (optional)
} NodeKind;

typedef enum {
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_MOD,
    OPERATOR_POWER,
    OPERATOR_JOIN,
    OPERATOR_IN,
    OPERATOR_EQUAL,
    OPERATOR_NOT_EQUAL,
    OPERATOR_LESS,
    OPERATOR_LESS_OR_EQUAL,
    OPERATOR_GREATER,
    OPERATOR_GREATER_OR_EQUAL,
} Operator;

// No tree is deeper than this, long chains of operators and expanded forms included, so its walks
// may recurse.
enum { TREE_DEPTH_LIMIT = 2500 };

typedef struct Node Node;

typedef struct {
    Node **items;
    uint32_t count;
    uint32_t capacity;
} NodeList;

struct Node {
    NodeKind kind;
    Operator operation;
    Position at; // Where the caret goes: an operator, a callee's name, a statement's first word.
    Bytes text;
    double number;
    // Zero on a name that the user wrote. A name from a template has the number of its expansion,
    // and means a declaration with the same mark or else the top-level name.
    uint32_t mark;
    bool parenthesised;
    bool step_is_first;     // A range written `a by s to b`, which is its order of evaluation.
    bool looks_like_vector; // A block written `[x]` in a body's place.
    bool is_action;         // A block that stands in a grammar rule.
    union {
        Node *first, *left, *condition, *subject, *callee, *target, *from, *on_error;
    };
    union {
        Node *second, *right, *body, *value, *delay, *last;
    };
    union {
        Node *third, *otherwise, *step, *allowed, *on_interrupt;
    };
    NodeList list;

    // The resolver fills these in, so no node may stand in two places.
    struct Variable *variable;
    struct Scope *scope;
};

Node *node_new(Arena *arena, NodeKind kind, Position at);
void node_list_add(Arena *arena, NodeList *list, Node *node);

// A node whose `text` is set: a text, a name, a primitive, an attribute or a label.
Node *node_new_text(Arena *arena, NodeKind kind, Position at, Bytes text);

// A call of the built-in `name`. The arguments end with NULL.
__attribute__((sentinel)) Node *node_new_primitive_call(Arena *arena, Position at, const char *name,
                                                        ...);

// Whether it is a name, an index or an attribute.
bool node_is_place(const Node *self);
