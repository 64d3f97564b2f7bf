// Syntax tree to bytecode.
#pragma once

#include "node/language/tree.h"
#include "node/machine/machine.h"

typedef enum {
    UNIT_MODEL,
    UNIT_LIBRARY,     // Can name what starts with `_`; its errors are reported at its callers.
    UNIT_EVAL,        // Gives a value; its errors are reported at its callers too.
    UNIT_INTERACTIVE, // Gives a value; later units may hide the built-ins that it uses.
} UnitKind;

typedef struct {
    UnitKind kind;
    Machine *machine; // Whose heap receives the code.
    Arena *arena;     // For the compiler's own use.
    Record *library;  // From a built-in's name to its value.
    Record *globals;  // From a top-level name to its number. A unit that compiles adds its own.
    Record *texts;    // Constants, each its own key, so that equal ones are one object.

    bool follows_others; // A model in a context, whose layers may redefine what was there.

    // Told of each `param`, each `layer`, each named procedure and each use of a built-in, which
    // comes with its call if it is the callee of one. Any of them may be NULL.
    void *context;
    void (*saw_declaration)(void *context, const Node *declaration);
    void (*saw_builtin)(void *context, Bytes name, const Node *call);
} Unit;

// These change the tree, and give NULL after an error.
Code *compile_program(const Unit *unit, Node *program, Error *error);
Code *compile_procedure(const Unit *unit, Node *procedure, Error *error);
