// The walk that binds names. On its way it makes a procedure of each body and condition that runs
// apart from its statement, and folds arithmetic on constants.
#include <math.h>

#include "node/language/resolver.h"

static void visit(Resolver *self, Node *node);

static Node *new_node(Resolver *self, NodeKind kind, Position at)
{
    return node_new(self->compilation->unit.arena, kind, at);
}

static void add_to(Resolver *self, NodeList *list, Node *node)
{
    node_list_add(self->compilation->unit.arena, list, node);
}

static void visit_list(Resolver *self, const NodeList *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        visit(self, list->items[i]);
}

static void tell_of(Resolver *self, const Node *declaration)
{
    const Unit *unit = &self->compilation->unit;
    if (unit->saw_declaration)
        unit->saw_declaration(unit->context, declaration);
}

static void declare_ahead(Resolver *self, Node *statement)
{
    switch (statement->kind) {
    case NODE_SEQUENCE:
        for (uint32_t i = 0; i < statement->list.count; i++)
            declare_ahead(self, statement->list.items[i]);
        break;
    case NODE_DEFINE:
    case NODE_LAYER:
        resolver_declare(self, statement->target, statement->kind == NODE_DEFINE)->is_visible =
            true;
        add_to(self, &self->scope->hoisted, statement);
        break;
    case NODE_NEW:
    case NODE_PARAM:
    case NODE_FORMULA:
        resolver_declare(self, statement->target, false);
        break;
    default:
        break;
    }
}

static void declare_statements(Resolver *self, const NodeList *statements)
{
    for (uint32_t i = 0; i < statements->count; i++)
        declare_ahead(self, statements->items[i]);
}

static Node *as_block(Resolver *self, Node *body)
{
    if (body->kind == NODE_BLOCK)
        return body;
    Node *block = new_node(self, NODE_BLOCK, body->at);
    add_to(self, &block->list, body);
    return block;
}

static void visit_block(Resolver *self, Node *block)
{
    block->scope = resolver_open_scope(self, self->scope->procedure);
    declare_statements(self, &block->list);
    visit_list(self, &block->list);
    resolver_close_scope(self);
}

static void visit_body(Resolver *self, Node **body)
{
    if (*body)
        visit(self, *body = as_block(self, *body));
}

static void bind(Resolver *self, Node *name)
{
    Variable *variable = resolver_declare(self, name, false);
    variable->is_visible = variable->is_bound = true;
}

// A default sees only the parameters before it. The body's statements share their scope.
static void visit_procedure(Resolver *self, Node *node, Role role, const char *label)
{
    Procedure *procedure = arena_allocate(self->compilation->unit.arena, sizeof *procedure);
    procedure->outer = self->scope ? self->scope->procedure : NULL;
    procedure->role = role;
    procedure->label = label;
    procedure->outermost = node->scope = resolver_open_scope(self, procedure);
    for (uint32_t i = 0; i < node->list.count; i++) {
        visit(self, node->list.items[i]->value);
        if (procedure->self)
            compilation_fail(self->compilation, node->list.items[i]->at,
                             "a default cannot use 'self'");
        bind(self, node->list.items[i]->target);
    }
    node->body = as_block(self, node->body);
    declare_statements(self, &node->body->list);
    if (role == ROLE_LAYERED)
        procedure->pass = resolver_declare_hidden(self, self->scope, "pass");
    visit_list(self, &node->body->list);
    // What `self` gives for a plain call shares the variables, so they must outlast the frame.
    for (Variable *variable = node->scope->first; procedure->self && variable;
         variable = variable->next)
        variable->is_captured = true;
    resolver_close_scope(self);
}

static Node *make_procedure(Resolver *self, Node *body, Position at, Role role, const char *label)
{
    Node *procedure = new_node(self, NODE_PROCEDURE, at);
    procedure->body = body;
    visit_procedure(self, procedure, role, label);
    return procedure;
}

static Node *make_call(Resolver *self, Node *callee)
{
    Node *call = new_node(self, NODE_CALL, callee->at);
    call->callee = callee;
    return call;
}

static void visit_self(Resolver *self, Node *node)
{
    Procedure *procedure = self->scope->procedure;
    while (procedure->role == ROLE_CONDITION || procedure->role == ROLE_FORMULA)
        procedure = procedure->outer;
    if (!procedure->self)
        procedure->self = resolver_declare_hidden(self, procedure->outermost, "self");
    resolver_use(self, procedure->self);
    node->kind = NODE_NAME;
    node->variable = procedure->self;
}

static void visit_for(Resolver *self, Node *node)
{
    for (uint32_t i = 0; i < node->list.count; i++)
        visit(self, node->list.items[i]->value);
    node->scope = resolver_open_scope(self, self->scope->procedure);
    for (uint32_t i = 0; i < node->list.count; i++)
        bind(self, node->list.items[i]->target);
    visit(self, node->condition);
    visit_body(self, &node->body);
    resolver_close_scope(self);
}

static void visit_handler(Resolver *self, Node *node)
{
    node->scope = resolver_open_scope(self, self->scope->procedure);
    bind(self, node->target);
    visit_body(self, &node->body);
    resolver_close_scope(self);
}

static void visit_layer(Resolver *self, Node *node)
{
    Machine *machine = self->compilation->unit.machine;
    Record *redefined = record_new(machine, 0);
    tell_of(self, node);
    visit(self, node->value);
    for (uint32_t i = 0; i < node->list.count; i++) {
        Node *definition = node->list.items[i];
        Bytes name = definition->target->text;
        if (record_find_text(redefined, name))
            compilation_fail(self->compilation, definition->target->at,
                             "this layer redefines '%.*s' twice", BYTES_FORMAT(name));
        record_set(machine, redefined, value_of_object(compilation_text(self->compilation, name)),
                   VALUE_NONE);
        self->parent = definition;
        definition->target->mark = 0;
        resolver_read_name(self, definition->target);
        visit_procedure(self, definition->value, ROLE_LAYERED, NULL);
    }
}

// `param n <- v in allowed` becomes `new n <- _parameter(name, v, choices, low, high, step)`.
static void visit_parameter(Resolver *self, Node *node)
{
    visit(self, node->value);
    visit(self, node->allowed);
    tell_of(self, node);
    Node *call = make_call(self, new_node(self, NODE_PRIMITIVE, node->target->at));
    call->callee->text = bytes_of_string("_parameter");
    resolver_read_name(self, call->callee);
    Node *name = new_node(self, NODE_TEXT, node->at);
    name->text = node->target->text;
    Node *allowed = node->allowed;
    bool is_range = allowed && allowed->kind == NODE_RANGE;
    Node *arguments[] = {name,
                         node->value,
                         is_range ? NULL : allowed,
                         is_range ? allowed->from : NULL,
                         is_range ? allowed->last : NULL,
                         is_range ? allowed->step : NULL};
    for (size_t i = 0; i < sizeof arguments / sizeof arguments[0]; i++)
        add_to(self, &call->list, arguments[i] ?: new_node(self, NODE_NONE, node->at));
    *node = (Node){.kind = NODE_NEW, .at = node->at, .target = node->target, .value = call};
}

static void visit_act(Resolver *self, Node *node)
{
    if (node->subject->kind == NODE_BLOCK)
        node->subject =
            make_call(self, make_procedure(self, node->subject, node->at, ROLE_PROCEDURE, "act"));
    else
        visit(self, node->subject);
    visit(self, node->delay);
}

// The statement starts a process, and that process's one statement is the loop.
static void visit_every(Resolver *self, Node *node)
{
    bool is_the_loop = node->scope;
    if (is_the_loop) {
        visit(self, node->subject);
        visit_body(self, &node->body);
        return;
    }
    Node *loop = new_node(self, NODE_EVERY, node->at);
    *loop = (Node){.kind = NODE_EVERY,
                   .at = node->at,
                   .subject = node->subject,
                   .body = node->body,
                   .scope = self->scope};
    Node *call = make_call(self, make_procedure(self, loop, node->at, ROLE_EVERY, "every"));
    *node = (Node){.kind = NODE_ACT, .at = node->at, .subject = call};
}

static void fold(Node *node)
{
    const Node *right = node->right;
    if (right->kind != NODE_NUMBER ||
        (node->kind == NODE_BINARY && node->left->kind != NODE_NUMBER))
        return;
    double result = NAN;
    if (node->kind == NODE_NEGATE)
        result = -right->number;
    else if (node->operation == OPERATOR_ADD)
        result = node->left->number + right->number;
    else if (node->operation == OPERATOR_SUBTRACT)
        result = node->left->number - right->number;
    else if (node->operation == OPERATOR_MULTIPLY)
        result = node->left->number * right->number;
    else if (node->operation == OPERATOR_DIVIDE && right->number != 0)
        result = node->left->number / right->number;
    if (!isnan(result))
        *node = (Node){.kind = NODE_NUMBER, .at = node->at, .number = result};
}

static void visit_declaration(Resolver *self, Node *node)
{
    Variable *variable = node->target->variable;
    if (node->kind == NODE_PARAM) {
        visit_parameter(self, node);
    } else if (node->kind == NODE_FORMULA) {
        variable->is_captured = true;
        node->value = make_procedure(self, node->value, node->at, ROLE_FORMULA, "formula");
    } else {
        visit(self, node->value);
    }
    variable->is_visible = true;
}

static void visit_assignment(Resolver *self, Node *node)
{
    if (node->target->kind == NODE_NAME)
        resolver_assign_name(self, node);
    else
        visit(self, node->target);
    visit(self, node->value);
}

static void visit_reference(Resolver *self, Node *node)
{
    visit(self, node->value);
    if (node->value->kind == NODE_NAME && node->value->variable)
        node->value->variable->is_captured = true;
}

static void visit_call(Resolver *self, Node *node)
{
    if (!call_is_pure_form(self->compilation, node))
        visit(self, node->callee);
    visit_list(self, &node->list);
}

static void visit_parts(Resolver *self, Node *node)
{
    switch (node->kind) {
    case NODE_SELF:
        visit_self(self, node);
        break;
    case NODE_BLOCK:
        visit_block(self, node);
        break;
    case NODE_PROCEDURE:
        visit_procedure(self, node, ROLE_PROCEDURE, "procedure");
        break;
    case NODE_DEFINE:
        tell_of(self, node);
        visit(self, node->value);
        break;
    case NODE_NEW:
    case NODE_PARAM:
    case NODE_FORMULA:
        visit_declaration(self, node);
        break;
    case NODE_ASSIGN:
        visit_assignment(self, node);
        break;
    case NODE_AT:
        visit_reference(self, node);
        break;
    case NODE_CALL:
        visit_call(self, node);
        break;
    case NODE_LAYER:
        visit_layer(self, node);
        break;
    case NODE_FOR:
        visit_for(self, node);
        break;
    case NODE_HANDLER:
        visit_handler(self, node);
        break;
    case NODE_TRY:
        visit_body(self, &node->body);
        visit(self, node->on_error);
        visit(self, node->on_interrupt);
        break;
    case NODE_IF:
    case NODE_WHILE:
    case NODE_WITHIN:
    case NODE_JUST:
    case NODE_USE_DO:
    case NODE_USE_FOR:
        visit(self, node->subject);
        visit_list(self, &node->list);
        if (node->kind == NODE_USE_FOR)
            visit(self, node->delay);
        else
            visit_body(self, &node->body);
        visit_body(self, &node->otherwise);
        break;
    case NODE_ACT:
        visit_act(self, node);
        break;
    case NODE_EVERY:
        visit_every(self, node);
        break;
    case NODE_WHEN:
    case NODE_HOLD_UNTIL:
        node->condition =
            make_procedure(self, node->condition, node->at, ROLE_CONDITION, "condition");
        if (node->kind == NODE_WHEN)
            node->body = make_procedure(self, node->body, node->at, ROLE_WHEN, "when");
        break;
    default:
        visit(self, node->first);
        visit(self, node->second);
        visit(self, node->third);
        visit_list(self, &node->list);
        if (node->kind == NODE_NEGATE || node->kind == NODE_BINARY)
            fold(node);
        break;
    }
}

static void visit(Resolver *self, Node *node)
{
    if (!node)
        return;
    if (node->kind == NODE_NAME || node->kind == NODE_PRIMITIVE) {
        resolver_read_name(self, node);
        return;
    }
    Node *parent = self->parent;
    Node *grandparent = self->grandparent;
    self->grandparent = parent;
    self->parent = node;
    visit_parts(self, node);
    self->parent = parent;
    self->grandparent = grandparent;
}

void resolve(Compilation *compilation, Node *procedure, Role role)
{
    Resolver self = {.compilation = compilation,
                     .declared = record_new(compilation->unit.machine, 0)};
    visit_procedure(&self, procedure, role, "main");
    resolver_finish(&self);
}
