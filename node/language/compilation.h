// What the resolver tells the code generator, and what both need.
#pragma once

#include "node/language/compiler.h"

// A limit of the instruction format, which also keeps the search of a scope short.
enum { REGISTER_LIMIT = 20000 };

typedef enum {
    ROLE_MAIN,
    ROLE_PROCEDURE,
    ROLE_LAYERED,   // A layer's procedure, which has `pass`.
    ROLE_EVERY,     // Its body is a NODE_EVERY, which loops.
    ROLE_WHEN,      // A watcher's body, whose value nobody sees.
    ROLE_CONDITION, // It shares the `self` of the procedure round it, as does a formula.
    ROLE_FORMULA,
} Role;

typedef struct Procedure {
    struct Procedure *outer;
    Role role;
    const char *label; // Stands in for a name.
    struct Scope *outermost;
    struct Variable *self; // NULL unless it is mentioned.
    struct Variable *pass;
} Procedure;

typedef enum { VARIABLE_LOCAL, VARIABLE_GLOBAL, VARIABLE_LIBRARY } VariableKind;

typedef struct Variable {
    VariableKind kind;
    Text *name;
    uint32_t mark;
    Procedure *owner;
    bool is_visible;  // To its own procedure; inner ones see it from the start of its scope.
    bool is_captured; // So it lives in a cell.
    bool is_used;
    bool is_bound; // It gets its value from outside, as a parameter does.
    uint32_t slot; // Its register, or its number as a top-level name.
    Value value;   // Of a library name.
    struct Variable *next;
} Variable;

typedef struct Scope {
    struct Scope *outer;
    Procedure *procedure;
    Variable *first;
    Variable **end;
    uint32_t count;
    NodeList hoisted; // Its definitions and layers.
} Scope;

typedef struct {
    Unit unit;
    Error *error;
    Vector *sources;
    Record *source_numbers;
} Compilation;

__attribute__((format(printf, 3, 4))) _Noreturn void
compilation_fail(Compilation *self, Position at, const char *format, ...);

Text *compilation_text(Compilation *self, Bytes bytes);
CodePlace compilation_place(Compilation *self, Position position);

// Makes room for one more element in an array that lives in the arena.
void *compilation_grow(Compilation *self, void *array, uint32_t count, uint32_t *capacity,
                       size_t size);

// In the library, `_pure(x)` evaluates x under a condition's rules.
static inline bool call_is_pure_form(const Compilation *self, const Node *call)
{
    return self->unit.kind == UNIT_LIBRARY && call->callee->kind == NODE_NAME &&
           bytes_are(call->callee->text, "_pure");
}

// Binds every name, and rewrites what is a procedure or a call in all but syntax. `procedure` is a
// NODE_PROCEDURE, whose scope afterwards leads to its Procedure.
void resolve(Compilation *compilation, Node *procedure, Role role);

Code *generate(Compilation *compilation, const Node *procedure);
