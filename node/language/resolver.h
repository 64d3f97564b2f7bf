// The resolver's own state. resolve.c walks the tree; resolve_names.c keeps scopes and names.
#pragma once

#include "node/language/compilation.h"

// A name that no scope declares. What it means is settled at the end, when all the top-level names
// are known.
typedef struct {
    Node *name;
    Node *parent;
    Node *grandparent;
    Scope *scope;
} FreeName;

typedef struct {
    Compilation *compilation;
    Scope *scope;
    Record *declared; // The top-level names that this unit declares, and whether with `to`.
    FreeName *free_names;
    uint32_t free_count;
    uint32_t free_capacity;
    Node *parent;
    Node *grandparent;
} Resolver;

Scope *resolver_open_scope(Resolver *self, Procedure *procedure);
void resolver_close_scope(Resolver *self);

// Declares a NODE_NAME in the innermost scope, or as a top-level name. It is not yet visible.
Variable *resolver_declare(Resolver *self, Node *name, bool is_procedure);

// Declares a variable that the program does not.
Variable *resolver_declare_hidden(Resolver *self, Scope *scope, const char *name);

void resolver_use(Resolver *self, Variable *variable);
void resolver_read_name(Resolver *self, Node *name);
void resolver_assign_name(Resolver *self, Node *assignment);
void resolver_finish(Resolver *self);

// Fails with the most likely cause.
_Noreturn void refuse_unknown_name(Resolver *self, const FreeName *unknown);
