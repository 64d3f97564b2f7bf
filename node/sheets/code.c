// Compiles a formula or an event that is written as FLEX text.
//
// The text becomes the body of a procedure whose parameters are the engine's own. Every name that
// the text does not declare becomes a call of one of them, so it can reach the sheet and nothing
// else: neither the engine's variables nor a built-in that the engine does not offer.
#include "node/library/simulation_state.h"
#include "node/sheets/sheet_state.h"

// No program can spell these. formulas.flex passes them in this order.
static const char CELL[] = "the cell";
static const char READ[] = "read a name";
static const char WRITE[] = "write a name";
static const char FIND_FUNCTION[] = "find a function";
static const char READ_PART[] = "read a part";
static const char *const PARAMETERS[] = {CELL, READ, WRITE, FIND_FUNCTION, READ_PART};

typedef struct {
    Machine *machine;
    Arena *arena;
    NodeList declared; // The names in scope.
} Rewriter;

static void rewrite(Rewriter *self, Node *node);

static Node *name_of(Rewriter *self, const char *parameter, Position at)
{
    return node_new_text(self->arena, NODE_NAME, at, bytes_of_string(parameter));
}

static Node *call_of(Rewriter *self, const char *parameter, Node *first, Bytes second)
{
    Node *call = node_new(self->arena, NODE_CALL, first->at);
    call->callee = name_of(self, parameter, first->at);
    node_list_add(self->arena, &call->list, first);
    node_list_add(self->arena, &call->list,
                  node_new_text(self->arena, NODE_TEXT, first->at, second));
    return call;
}

static Node *call_for_name(Rewriter *self, const char *parameter, const Node *name)
{
    Bytes folded = sheet_fold_name(self->machine, name->text)->bytes;
    return call_of(self, parameter, name_of(self, CELL, name->at), folded);
}

static bool is_free(const Rewriter *self, const Node *node)
{
    for (uint32_t i = 0; node->kind == NODE_NAME && i < self->declared.count; i++)
        if (bytes_equal(self->declared.items[i]->text, node->text))
            return false;
    return node->kind == NODE_NAME;
}

static void declare(Rewriter *self, Node *name)
{
    node_list_add(self->arena, &self->declared, name);
}

static void rewrite_parts(Rewriter *self, Node *node)
{
    // The list comes first, since it holds a procedure's parameters and a loop's variables.
    for (uint32_t i = 0; i < node->list.count; i++)
        if (node->list.items[i]->kind == NODE_DEFINE)
            declare(self, node->list.items[i]->target);
    for (uint32_t i = 0; i < node->list.count; i++)
        rewrite(self, node->list.items[i]);
    rewrite(self, node->first);
    rewrite(self, node->second);
    rewrite(self, node->third);
}

// A grid is a mapping, which has indices and no attributes.
static void rewrite_assigned_attribute(Rewriter *self, Node *node)
{
    rewrite(self, node->subject);
    node->kind = NODE_INDEX;
    node_list_add(self->arena, &node->list,
                  node_new_text(self->arena, NODE_TEXT, node->at, node->text));
}

static void rewrite_assignment(Rewriter *self, Node *node)
{
    Node *value = node->value;
    rewrite(self, value);
    if (is_free(self, node->target)) {
        *node = *call_for_name(self, WRITE, node->target);
        node_list_add(self->arena, &node->list, value);
    } else if (node->target->kind == NODE_ATTRIBUTE) {
        rewrite_assigned_attribute(self, node->target);
    } else {
        rewrite(self, node->target);
    }
}

static void rewrite_call(Rewriter *self, Node *node)
{
    if (is_free(self, node->callee))
        node->callee = call_for_name(self, FIND_FUNCTION, node->callee);
    else
        rewrite(self, node->callee);
    for (uint32_t i = 0; i < node->list.count; i++)
        rewrite(self, node->list.items[i]);
}

static bool is_for_models(NodeKind kind)
{
    static const NodeKind KINDS[] = {NODE_NOW,   NODE_CURRENT, NODE_SELF,    NODE_PRIMITIVE,
                                     NODE_AT,    NODE_FORMULA, NODE_WITHIN,  NODE_JUST,
                                     NODE_ACT,   NODE_HOLD,    NODE_LEAVE,   NODE_HOLD_UNTIL,
                                     NODE_EVERY, NODE_WHEN,    NODE_USE_FOR, NODE_USE_DO};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (kind == KINDS[i])
            return true;
    return false;
}

static void rewrite(Rewriter *self, Node *node)
{
    if (!node)
        return;
    if (is_for_models(node->kind))
        machine_fail(self->machine, "a sheet has no clock, processes, facts, references or "
                                    "grammars for its code to use; those belong in a model");
    uint32_t outer_count = self->declared.count;
    switch (node->kind) {
    case NODE_NAME:
        if (is_free(self, node))
            *node = *call_for_name(self, READ, node);
        break;
    case NODE_ATTRIBUTE:
        rewrite(self, node->subject);
        *node = *call_of(self, READ_PART, node->subject, node->text);
        break;
    case NODE_ASSIGN:
        rewrite_assignment(self, node);
        break;
    case NODE_CALL:
        rewrite_call(self, node);
        break;
    case NODE_NEW:
    case NODE_FORMAL:
    case NODE_SOURCE:
        rewrite(self, node->value);
        declare(self, node->target);
        return;
    case NODE_HANDLER:
        declare(self, node->target);
        rewrite(self, node->body);
        break;
    case NODE_SEQUENCE:
        rewrite_parts(self, node);
        return;
    default:
        rewrite_parts(self, node);
        break;
    }
    self->declared.count = outer_count;
}

static Node *procedure_around(Rewriter *self, Node *body)
{
    rewrite(self, body);
    Node *procedure = node_new(self->arena, NODE_PROCEDURE, body->at);
    procedure->body = body;
    for (size_t i = 0; i < COUNT_OF(PARAMETERS); i++) {
        Node *formal = node_new(self->arena, NODE_FORMAL, body->at);
        formal->target = name_of(self, PARAMETERS[i], body->at);
        node_list_add(self->arena, &procedure->list, formal);
    }
    return procedure;
}

// A report is "name:line:column: error: cause", and then the line.
static _Noreturn void refuse(Machine *machine, const Error *error)
{
    static const char SEVERITY[] = ": error: ";
    const char *severity = strstr(error->message, SEVERITY);
    if (!error->located || !severity)
        machine_fail(machine, "%s", error->message);
    const char *column = severity;
    while (column[-1] != ':')
        column--;
    const char *cause = severity + strlen(SEVERITY);
    machine_fail(machine, "%.*s (at character %.*s)", (int)strcspn(cause, "\n"), cause,
                 (int)(severity - column), column);
}

Value sheet_compile(Machine *machine, const Value *arguments)
{
    Simulation *simulation = simulation_of(machine);
    Bytes source = argument_text(machine, arguments, 0)->bytes;
    machine_spend(machine, 1024 + 16 * source.length);
    Arena *arena = &simulation->arena;
    arena_release(arena);
    Forms *forms = simulation->model->forms;
    ParseRequest request = {.arena = arena,
                            .forms = forms,
                            .is_eval = true,
                            .keeps_value = value_same(arguments[1], VALUE_TRUE)};
    Error error;
    Node *body = parse_source(&request, "cell", source, &error).program;
    if (!body)
        refuse(machine, &error);
    Unit unit = {.kind = UNIT_EVAL,
                 .machine = machine,
                 .arena = arena,
                 .library = simulation->model->library,
                 .globals = record_new(machine, 0),
                 .texts = record_new(machine, 0)};
    Rewriter rewriter = {.machine = machine, .arena = arena};
    Code *code = compile_procedure(&unit, procedure_around(&rewriter, body), &error);
    if (!code)
        refuse(machine, &error);
    return value_of_object(closure_new(machine, code));
}
