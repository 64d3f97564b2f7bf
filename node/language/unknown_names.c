// An unknown name is often some other mistake: a habit from Python or R, or the wrong quotes.
#include "common/memory.h"
#include "common/spelling.h"
#include "node/language/resolver.h"

static const struct {
    const char *name;
    const char *advice;
} HABITS[] = {
    {"print", "to show a value, write Show <- x"},
    {"cat", "to show a value, write Show <- x"},
    {"show", "to show a value, write Show <- x"},
    {"Show", "Show is only assigned to, as in Show <- x"},
    {"display", "display is only assigned to, as in display <- x"},
    {"Demand", "Demand is only read, as in x <- Demand"},
    {"Pointer", "Pointer is only read, as in Pointer.x"},
    {"yield", "to wait, write hold t; to give a value from a coroutine, write leave x"},
    {"def", "to define a procedure, write to f(x) [ … ]"},
    {"function", "to define a procedure, write to f(x) [ … ]"},
    {"True", "write true"},
    {"TRUE", "write true"},
    {"False", "write false"},
    {"FALSE", "write false"},
    {"None", "write none"},
    {"NULL", "write none"},
    {"null", "write none"},
    {"nil", "write none"},
    {"NA", "write none"},
    {"Inf", "write infinity"},
    {"inf", "write infinity"},
    {"len", "write length"},
    {"append", "write push(v, x)"},
    {"str", "write text(x)"},
    {"log", "the natural logarithm is ln"},
    {"range", "write a range as 1 to n"},
    {"random", "a draw from 0 to 1 is uniform(0, 1), and a yes or no is chance(p)"},
    {"randint", "write dice(low, high)"},
    {"choice", "write pick(values)"},
    {"expovariate", "write exponential(mean), which takes a mean and not a rate"},
    {"rexp", "write exponential(mean), which takes a mean and not a rate"},
    {"runif", "write uniform(low, high)"},
    {"rnorm", "write normal(mean, sd)"},
    {"circle", "a circle is arc(x, y, radius)"},
    {"rectangle", "a rectangle is box(x, y, width, height)"},
    {"pointer", "the device is Pointer"},
    {"timeout", "to wait, write hold t"},
    {"wait", "to wait, write hold t"},
    {"env", "there is no environment to pass: now is the clock, and hold t waits"},
    {"pass", "pass calls the next definition down, so it stands only in a layer's procedure"},
};

static bool is_kind(const Node *node, NodeKind kind)
{
    return node && node->kind == kind;
}

static void offer_keys(Spelling *spelling, const Record *names)
{
    for (Field *field = NULL; (field = record_next(names, field));) {
        Bytes name = ((Text *)value_object(field->key))->bytes;
        if (name.data[0] != '_')
            spelling_offer(spelling, name);
    }
}

static void suggest_spelling(Resolver *self, const FreeName *unknown, Buffer *advice)
{
    Spelling spelling = {.typed = unknown->name->text};
    for (const Scope *scope = unknown->scope; scope; scope = scope->outer) {
        for (const Variable *variable = scope->first; variable; variable = variable->next) {
            if (variable->mark != unknown->name->mark)
                continue;
            if (bytes_equal(variable->name->bytes, spelling.typed)) {
                buffer_append_string(advice, "; it is declared only further down");
                return;
            }
            spelling_offer(&spelling, variable->name->bytes);
        }
    }
    offer_keys(&spelling, self->compilation->unit.globals);
    offer_keys(&spelling, self->compilation->unit.library);
    if (!bytes_equal(spelling.best, spelling.typed))
        spelling_suggest(&spelling, advice);
}

static const char *habit_advice(Bytes name)
{
    for (size_t i = 0; i < COUNT_OF(HABITS); i++)
        if (bytes_are(name, HABITS[i].name))
            return HABITS[i].advice;
    return NULL;
}

static void advise_from_place(const FreeName *unknown, Buffer *advice)
{
    const Node *name = unknown->name;
    const Node *parent = unknown->parent;
    if (is_kind(parent, NODE_ASSIGN) && parent->target == name)
        buffer_format(advice, "; inside a procedure, declare a variable with new: new %.*s <- …",
                      BYTES_FORMAT(name->text));
    else if (is_kind(parent, NODE_DEFINE))
        buffer_append_string(advice, "; a layer may only redefine a top-level procedure");
    else if (is_kind(parent, NODE_BINARY) && parent->operation == OPERATOR_JOIN &&
             parent->right == name)
        buffer_append_string(advice, "; # joins two values, and a comment starts with ...");
    else if (is_kind(parent, NODE_COMPARISON) && is_kind(unknown->grandparent, NODE_CALL) &&
             parent->list.items[0]->operation == OPERATOR_EQUAL)
        buffer_format(advice, "; to name an argument, write %.*s: value", BYTES_FORMAT(name->text));
    else if (is_kind(parent, NODE_PROCEDURE) && !parent->text.length &&
             unknown->scope->procedure->role == ROLE_PROCEDURE && !parent->list.count)
        buffer_format(advice,
                      "; single quotes make a procedure, and text needs double quotes: \"%.*s\"",
                      BYTES_FORMAT(name->text));
}

void refuse_unknown_name(Resolver *self, const FreeName *unknown)
{
    Buffer *advice = &self->compilation->unit.machine->scratch;
    buffer_truncate(advice, 0);
    const char *habit = habit_advice(unknown->name->text);
    bool is_assigned =
        is_kind(unknown->parent, NODE_ASSIGN) && unknown->parent->target == unknown->name;
    if (habit && (!is_assigned || bytes_are(unknown->name->text, "Demand"))) {
        buffer_format(advice, "; %s", habit);
    } else {
        advise_from_place(unknown, advice);
        suggest_spelling(self, unknown, advice);
    }
    compilation_fail(self->compilation, unknown->name->at, "unknown name '%.*s'%s",
                     BYTES_FORMAT(unknown->name->text), buffer_string(advice));
}
