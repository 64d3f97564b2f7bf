#include "node/language/resolver.h"

static Unit *unit_of(Resolver *self)
{
    return &self->compilation->unit;
}

Scope *resolver_open_scope(Resolver *self, Procedure *procedure)
{
    Scope *scope = arena_allocate(unit_of(self)->arena, sizeof *scope);
    *scope = (Scope){.outer = self->scope, .procedure = procedure, .end = &scope->first};
    return self->scope = scope;
}

void resolver_close_scope(Resolver *self)
{
    self->scope = self->scope->outer;
}

static Variable *variable_new(Resolver *self, VariableKind kind, Bytes name)
{
    Variable *variable = arena_allocate(unit_of(self)->arena, sizeof *variable);
    variable->kind = kind;
    variable->name = compilation_text(self->compilation, name);
    return variable;
}

static Variable *add_local(Resolver *self, Scope *scope, Bytes name, uint32_t mark)
{
    Variable *variable = variable_new(self, VARIABLE_LOCAL, name);
    variable->mark = mark;
    variable->owner = scope->procedure;
    *scope->end = variable;
    scope->end = &variable->next;
    scope->count++;
    return variable;
}

static Variable *find_in(const Scope *scope, const Text *name, uint32_t mark)
{
    Variable *variable = scope->first;
    while (variable && (variable->name != name || variable->mark != mark))
        variable = variable->next;
    return variable;
}

static Variable *global_named(Resolver *self, Bytes name)
{
    Unit *unit = unit_of(self);
    Variable *variable = variable_new(self, VARIABLE_GLOBAL, name);
    Value key = value_of_object(variable->name);
    if (!record_find(unit->machine, unit->globals, key))
        record_set(unit->machine, unit->globals, key, value_of_number(unit->globals->count));
    variable->slot = (uint32_t)record_get(unit->machine, unit->globals, key).number;
    return variable;
}

static _Noreturn void refuse_repeat(Resolver *self, const Node *name)
{
    compilation_fail(self->compilation, name->at,
                     "'%.*s' is declared twice in one scope; to change it, write just %.*s <- …",
                     BYTES_FORMAT(name->text), BYTES_FORMAT(name->text));
}

Variable *resolver_declare(Resolver *self, Node *name, bool is_procedure)
{
    Scope *scope = self->scope;
    Text *text = compilation_text(self->compilation, name->text);
    if (scope->procedure->role == ROLE_MAIN && !scope->outer && !name->mark) {
        if (record_find_text(self->declared, name->text))
            refuse_repeat(self, name);
        record_set(unit_of(self)->machine, self->declared, value_of_object(text),
                   value_of_truth(is_procedure));
        return name->variable = global_named(self, name->text);
    }
    if (find_in(scope, text, name->mark))
        refuse_repeat(self, name);
    if (scope->count == REGISTER_LIMIT)
        compilation_fail(self->compilation, name->at, "a procedure may have at most %d variables",
                         REGISTER_LIMIT);
    return name->variable = add_local(self, scope, name->text, name->mark);
}

Variable *resolver_declare_hidden(Resolver *self, Scope *scope, const char *name)
{
    if (find_in(scope, compilation_text(self->compilation, bytes_of_string(name)), 0))
        return NULL;
    Variable *variable = add_local(self, scope, bytes_of_string(name), 0);
    variable->is_visible = true;
    return variable;
}

void resolver_use(Resolver *self, Variable *variable)
{
    variable->is_used = true;
    variable->is_captured |= variable->owner != self->scope->procedure;
}

// A condition is part of its statement, so unlike a procedure it cannot see what is declared later.
static bool sees_ahead(const Procedure *user, const Procedure *owner)
{
    while (user != owner && (user->role == ROLE_CONDITION || user->role == ROLE_FORMULA))
        user = user->outer;
    return user != owner;
}

static bool bind_local(Resolver *self, Node *name)
{
    const Text *text = compilation_text(self->compilation, name->text);
    for (const Scope *scope = self->scope; scope; scope = scope->outer) {
        Variable *variable = find_in(scope, text, name->mark);
        if (variable &&
            (variable->is_visible || sees_ahead(self->scope->procedure, variable->owner))) {
            resolver_use(self, variable);
            name->variable = variable;
            return true;
        }
    }
    return false;
}

static void add_free(Resolver *self, Node *name, Node *parent, Node *grandparent)
{
    self->free_names = compilation_grow(self->compilation, self->free_names, self->free_count,
                                        &self->free_capacity, sizeof(FreeName));
    self->free_names[self->free_count++] = (FreeName){name, parent, grandparent, self->scope};
}

void resolver_read_name(Resolver *self, Node *name)
{
    if (name->kind == NODE_PRIMITIVE || !bind_local(self, name))
        add_free(self, name, self->parent, self->grandparent);
}

static bool is_screen(Bytes name)
{
    return bytes_are(name, "Show") || bytes_are(name, "display");
}

void resolver_assign_name(Resolver *self, Node *assignment)
{
    Node *name = assignment->target;
    if (bind_local(self, name))
        return;
    bool is_device = is_screen(name->text) || bytes_are(name->text, "Demand");
    if (self->scope->procedure->role == ROLE_MAIN && !is_device)
        name->variable = global_named(self, name->text);
    else
        add_free(self, name, assignment, NULL);
}

static Variable *library_named(Resolver *self, Bytes name)
{
    const Field *field = record_find_text(unit_of(self)->library, name);
    if (!field)
        return NULL;
    Variable *variable = variable_new(self, VARIABLE_LIBRARY, name);
    variable->value = field->value;
    return variable;
}

// Turns a node into a call of a built-in, with one argument or none.
static void become_call(Resolver *self, Node *node, const char *builtin, Node *argument)
{
    Node *callee = node_new(unit_of(self)->arena, NODE_PRIMITIVE, node->at);
    callee->text = bytes_of_string(builtin);
    callee->variable = library_named(self, callee->text);
    *node = (Node){.kind = NODE_CALL, .at = node->at, .callee = callee};
    if (argument)
        node_list_add(unit_of(self)->arena, &node->list, argument);
}

static bool is_role(const FreeName *free_name, NodeKind kind)
{
    return free_name->parent && free_name->parent->kind == kind &&
           free_name->parent->first == free_name->name;
}

static bool is_referred_to(const FreeName *free_name)
{
    return free_name->parent && free_name->parent->kind == NODE_AT;
}

// The names that are neither variables nor constants.
static bool bind_device(Resolver *self, const FreeName *free_name)
{
    Node *name = free_name->name;
    bool is_assigned = is_role(free_name, NODE_ASSIGN);
    bool is_read = !is_assigned && !is_referred_to(free_name) && !is_role(free_name, NODE_DEFINE);
    if (is_assigned && is_screen(name->text))
        become_call(self, free_name->parent, "_show", free_name->parent->value);
    else if (is_read && bytes_are(name->text, "Demand"))
        become_call(self, name, "_demand", NULL);
    else if (is_read && bytes_are(name->text, "Pointer"))
        become_call(self, name, "_pointer", NULL);
    else if (is_read && bytes_are(name->text, "replication"))
        become_call(self, name, "_replication", NULL);
    else if (is_read && bytes_are(name->text, "inbox"))
        become_call(self, name, "_inbox", NULL);
    else
        return false;
    return true;
}

// The REPL cannot tell how an earlier statement made a name, so there any name will do.
static void check_redefinition(Resolver *self, const Node *name)
{
    const Field *declared = record_find_text(self->declared, name->text);
    if (!declared && unit_of(self)->follows_others)
        return;
    if (unit_of(self)->kind == UNIT_MODEL && !(declared && value_same(declared->value, VALUE_TRUE)))
        compilation_fail(self->compilation, name->at,
                         "a layer may only redefine a top-level procedure defined with 'to', and "
                         "'%.*s' is not one",
                         BYTES_FORMAT(name->text));
}

static void bind_free(Resolver *self, const FreeName *free_name)
{
    Unit *unit = unit_of(self);
    Node *name = free_name->name;
    bool is_primitive = name->kind == NODE_PRIMITIVE;
    bool is_private = name->text.data[0] == '_' && !is_primitive && unit->kind != UNIT_LIBRARY;
    bool is_place = is_role(free_name, NODE_ASSIGN) || is_role(free_name, NODE_DEFINE);
    Variable *builtin = is_private || is_place ? NULL : library_named(self, name->text);
    if (builtin && unit->saw_builtin)
        unit->saw_builtin(unit->context, name->text,
                          is_role(free_name, NODE_CALL) ? free_name->parent : NULL);

    // A top-level name starts as the built-in that it hides.
    bool may_be_hidden = builtin && (unit->kind == UNIT_INTERACTIVE || is_referred_to(free_name));
    if (!is_primitive && (may_be_hidden || record_find_text(unit->globals, name->text)))
        name->variable = global_named(self, name->text);
    else if (builtin)
        name->variable = builtin;
    else if (!bind_device(self, free_name))
        refuse_unknown_name(self, free_name);
    if (is_role(free_name, NODE_DEFINE))
        check_redefinition(self, name);
}

void resolver_finish(Resolver *self)
{
    for (uint32_t i = 0; i < self->free_count; i++)
        bind_free(self, &self->free_names[i]);
}
