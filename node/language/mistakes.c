// The walk tells each node where its value goes. That is known at once, except at the end of a
// procedure, where it depends on the calls; warnings there wait until all calls have been seen.
// Procedures are told apart by name alone, which can only make a result seem more used than it is.
#include "node/language/mistakes.h"

#include <search.h>
#include <stdlib.h>

enum { WARNING_LIMIT = 100 };

typedef struct Destination Destination;

typedef struct Link {
    struct Link *next;
    Destination *destination;
    const Node *node;
} Link;

// Where a value goes: to the callers of the procedures of one name, or one of the fixed places.
struct Destination {
    Bytes name;
    bool is_used;
    bool is_mentioned;
    Link *feeders; // The procedures whose results come here.
};

typedef struct {
    Parser *parser;
    Destination used;
    Destination dropped;
    Destination ignored; // Not used, but no mistake either.
    void **results;      // A search tree of destinations, by name.
    Link *suspects;      // In the order of the text.
    Link **last_suspect;
    uint32_t depth;

    // What `return` and `break` would reach.
    Destination *result;
    bool in_action;
    bool in_loop;
} Checker;

static void visit(Checker *self, const Node *node, Destination *destination);

// ---- Whose results are used

static int compare_bytes(Bytes left, Bytes right)
{
    if (left.length != right.length)
        return left.length < right.length ? -1 : 1;
    return left.length ? memcmp(left.data, right.data, left.length) : 0;
}

static int compare_destinations(const void *left, const void *right)
{
    return compare_bytes(((const Destination *)left)->name, ((const Destination *)right)->name);
}

static Destination *result_of(Checker *self, Bytes name)
{
    Destination sought = {.name = name};
    Destination *const *found = tfind(&sought, self->results, compare_destinations);
    if (found)
        return *found;
    Destination *result = arena_allocate(self->parser->arena, sizeof *result);
    *result = sought;
    return tsearch(result, self->results, compare_destinations) ? result : &self->used;
}

static Link *new_link(const Checker *self, Link *next, Destination *destination, const Node *node)
{
    Link *link = arena_allocate(self->parser->arena, sizeof *link);
    *link = (Link){next, destination, node};
    return link;
}

static void mark_used(const Checker *self, Destination *first)
{
    for (Link *pending = new_link(self, NULL, first, NULL); pending;) {
        Destination *destination = pending->destination;
        pending = pending->next;
        if (destination->is_used)
            continue;
        destination->is_used = true;
        for (const Link *feeder = destination->feeders; feeder; feeder = feeder->next)
            pending = new_link(self, pending, feeder->destination, NULL);
    }
}

static void mention(Checker *self, Bytes name, Destination *destination)
{
    Destination *result = result_of(self, name);
    result->is_mentioned = true;
    if (result->is_used)
        return;
    if (destination->is_used)
        mark_used(self, result);
    else
        destination->feeders = new_link(self, destination->feeders, result, NULL);
}

// ---- Warnings

static bool looks_like_assignment(const Node *node)
{
    return node->kind == NODE_COMPARISON && node->list.count == 1 && node_is_place(node->left) &&
           node->list.items[0]->operation == OPERATOR_EQUAL;
}

static void suspect(Checker *self, const Node *node, Destination *destination)
{
    *self->last_suspect = new_link(self, NULL, destination, node);
    self->last_suspect = &(*self->last_suspect)->next;
}

static const char *warning_for(const Checker *self, const Link *suspect)
{
    const Destination *destination = suspect->destination;
    if (suspect->node->looks_like_vector)
        return destination->is_used ? "these brackets are a body, so they give the value itself "
                                      "and not a vector; write [x,] for a vector of one, or leave "
                                      "the brackets out"
                                    : NULL;
    // In the REPL, the calls have yet to be typed.
    bool is_evidence = destination->is_mentioned || (suspect->node->left->kind == NODE_NAME &&
                                                     !self->parser->request->keeps_value);
    return !destination->is_used && is_evidence
               ? "this procedure ends by comparing with '=', and no call uses the answer; to "
                 "assign, write '<-'"
               : NULL;
}

static void report_warnings(const Checker *self, Buffer *out)
{
    Position told[WARNING_LIMIT];
    size_t count = 0;
    for (const Link *link = self->suspects; link && count < WARNING_LIMIT; link = link->next) {
        const char *warning = warning_for(self, link);
        Position at = link->node->at;
        // A form may have made several copies of one place.
        for (size_t i = 0; warning && i < count; i++)
            if (told[i].source == at.source && told[i].offset == at.offset)
                warning = NULL;
        if (warning) {
            told[count++] = at;
            position_report(out, at, "warning", warning);
            buffer_append_byte(out, '\n');
        }
    }
}

// ---- Errors

static bool calls_primitive(const Node *node)
{
    return node->kind == NODE_CALL && node->callee->kind == NODE_PRIMITIVE;
}

static bool is_partial_application(const Node *node)
{
    if (node->kind != NODE_CALL || calls_primitive(node))
        return false;
    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *argument = node->list.items[i];
        if ((argument->kind == NODE_LABELLED ? argument->value : argument)->kind == NODE_HOLE)
            return true;
    }
    return false;
}

static bool is_operation(NodeKind kind)
{
    return kind == NODE_BINARY || kind == NODE_COMPARISON || kind == NODE_AND || kind == NODE_OR ||
           kind == NODE_NOT || kind == NODE_NEGATE || kind == NODE_RANGE;
}

static const char *fault_in_dropping(const Node *node)
{
    if (looks_like_assignment(node))
        return "'=' compares, and the answer is not used; to assign, write '<-'";
    if (node->kind == NODE_BINARY && node->operation == OPERATOR_JOIN)
        return "'#' joins two values, and the result is not used; a comment starts with '...', "
               "and to keep a value, assign it with '<-'";
    if (node->kind == NODE_AND || node->kind == NODE_OR)
        return "the value of this condition is not used; to act on it write 'if c then', to "
               "assign write '<-', and to do two things put them in [ ] with ';' between";
    if (is_operation(node->kind))
        return "this value is worked out and then not used; assign it with '<-', or print it "
               "with 'Show <-'";
    if (calls_primitive(node) && bytes_are(node->callee->text, "_match_facts"))
        return "this asks about facts, and the answer is not used; to add a fact, start with "
               "'make'";
    if (is_partial_application(node))
        return "a '?' among the arguments makes a procedure instead of calling, and that "
               "procedure is not used; leave the '?' out or give a value";
    return NULL;
}

static int compare_labels(const void *left, const void *right)
{
    const Node *first = *(const Node *const *)left;
    const Node *second = *(const Node *const *)right;
    int order = compare_bytes(first->text, second->text);
    return order ? order
                 : (first->at.offset > second->at.offset) - (first->at.offset < second->at.offset);
}

static void refuse_repeated_labels(const Checker *self, const NodeList *list)
{
    NodeList labels = {0};
    for (uint32_t i = 0; i < list->count; i++)
        if (list->items[i]->kind == NODE_LABELLED)
            node_list_add(self->parser->arena, &labels, list->items[i]);
    if (labels.count < 2)
        return;
    qsort((void *)labels.items, labels.count, sizeof(Node *), compare_labels);
    for (uint32_t i = 1; i < labels.count; i++)
        if (bytes_equal(labels.items[i - 1]->text, labels.items[i]->text))
            parser_fail(self->parser, labels.items[i]->at, "'%.*s' is given twice",
                        BYTES_FORMAT(labels.items[i]->text));
}

static noreturn void refuse_hole(const Checker *self, const Node *node)
{
    parser_fail(self->parser, node->at,
                "'?' stands only as an argument, f(1, ?), in a pattern, [\"lab\", ?], or in a "
                "fact, bob.son is ?");
}

// The parser has seen to this, except where a form has put its argument.
static void check_target(const Checker *self, const Node *node)
{
    if (node->kind == NODE_ASSIGN && !node_is_place(node->target))
        parser_fail(self->parser, node->target->at,
                    "the form assigns to this, so it must be a name, an element v[i] or an "
                    "attribute r.a");
    if (node->kind != NODE_ASSIGN && node->target->kind != NODE_NAME)
        parser_fail(self->parser, node->target->at, "the form declares this, so it must be a name");
}

static void check_started(const Checker *self, const Node *call, const char *word)
{
    if (is_partial_application(call))
        parser_fail(self->parser, call->at, "'%s' needs all of the arguments, with no '?'", word);
}

static void check_jump(const Checker *self, const Node *node)
{
    if (self->in_action && (node->kind == NODE_RETURN || !self->in_loop))
        parser_fail(self->parser, node->at,
                    "'return', 'break' and 'continue' cannot leave a rule's action; its value is "
                    "that of its last statement");
}

// ---- The walk

static void visit_used(Checker *self, const Node *node)
{
    visit(self, node, &self->used);
}

static void visit_list(Checker *self, const Node *parent)
{
    bool allows_holes = parent->kind == NODE_CALL || parent->kind == NODE_VECTOR;
    refuse_repeated_labels(self, &parent->list);
    for (uint32_t i = 0; i < parent->list.count; i++) {
        const Node *item = parent->list.items[i];
        if (!allows_holes || (item->kind == NODE_LABELLED ? item->value : item)->kind != NODE_HOLE)
            visit_used(self, item);
    }
}

static void visit_parts(Checker *self, const Node *node)
{
    visit_used(self, node->first);
    visit_list(self, node);
    visit_used(self, node->second);
    visit_used(self, node->third);
}

static void visit_statements(Checker *self, const Node *block, Destination *destination)
{
    bool in_action = self->in_action;
    bool in_loop = self->in_loop;
    if (block->is_action) {
        self->in_action = true;
        self->in_loop = false;
    }
    if (block->looks_like_vector)
        suspect(self, block, destination);
    for (uint32_t i = 0; i < block->list.count; i++)
        visit(self, block->list.items[i], i + 1 < block->list.count ? &self->dropped : destination);
    self->in_action = in_action;
    self->in_loop = in_loop;
}

static void visit_procedure_body(Checker *self, const Node *body, Destination *destination)
{
    Destination *result = self->result;
    bool in_action = self->in_action;
    self->result = destination == &self->dropped ? &self->ignored : destination;
    self->in_action = false;
    visit(self, body, destination);
    self->result = result;
    self->in_action = in_action;
}

static void visit_binding(Checker *self, const Node *node)
{
    check_target(self, node);
    if (node->target->kind != NODE_NAME)
        visit_used(self, node->target);
    const Node *value = node->value;
    if (!value)
        return;
    if (node->target->kind == NODE_NAME && value->kind == NODE_PROCEDURE) {
        self->depth++;
        visit_list(self, value);
        visit_procedure_body(self, value->body, result_of(self, node->target->text));
        self->depth--;
    } else {
        visit_used(self, value);
    }
}

static void visit_call(Checker *self, const Node *call, Destination *destination)
{
    bool is_named = call->callee->kind == NODE_NAME || call->callee->kind == NODE_ATTRIBUTE;
    visit(self, call->callee,
          is_named && !is_partial_application(call) ? destination : &self->used);
    visit_list(self, call);
}

static void visit_loop(Checker *self, const Node *loop)
{
    visit_list(self, loop);
    visit_used(self, loop->condition);
    bool in_loop = self->in_loop;
    self->in_loop = true;
    visit(self, loop->body, &self->dropped);
    self->in_loop = in_loop;
}

// A process's value can only be had by keeping the process and joining it.
static void visit_act(Checker *self, const Node *node, Destination *destination)
{
    if (destination != &self->dropped)
        destination = result_of(self, bytes_of_string("join"));
    check_started(self, node->subject, "act");
    if (node->subject->kind == NODE_BLOCK)
        visit_procedure_body(self, node->subject, destination);
    else
        visit(self, node->subject, node->subject->kind == NODE_CALL ? destination : &self->used);
    visit_used(self, node->delay);
}

static void visit_at(Checker *self, const Node *node)
{
    if (!node_is_place(node->value) &&
        (node->value->kind != NODE_CALL || calls_primitive(node->value)))
        parser_fail(self->parser, node->at,
                    "'@' goes before a call, for an instance, or before a name, an element or an "
                    "attribute, for a reference");
    check_started(self, node->value, "@");
    visit_used(self, node->value);
}

static void visit_kind(Checker *self, const Node *node, Destination *destination)
{
    switch (node->kind) {
    case NODE_HOLE:
        refuse_hole(self, node);
    case NODE_ATTRIBUTE:
        if (bytes_are(node->text, "?"))
            refuse_hole(self, node);
        visit_used(self, node->subject);
        mention(self, node->text, destination);
        break;
    case NODE_NAME:
        mention(self, node->text, destination);
        break;
    case NODE_CALL:
        visit_call(self, node, destination);
        break;
    case NODE_AT:
        visit_at(self, node);
        break;
    case NODE_PROCEDURE:
        visit_list(self, node);
        visit_procedure_body(self, node->body, &self->used);
        break;
    case NODE_BLOCK:
    case NODE_SEQUENCE:
        visit_statements(self, node, destination);
        break;
    case NODE_NEW:
    case NODE_ASSIGN:
    case NODE_DEFINE:
    case NODE_FORMULA:
    case NODE_FORMAL:
    case NODE_SOURCE:
        visit_binding(self, node);
        break;
    case NODE_HANDLER:
        check_target(self, node);
        visit(self, node->body, destination);
        break;
    case NODE_TRY:
        visit(self, node->body, destination);
        visit(self, node->on_error, destination);
        visit(self, node->on_interrupt, destination);
        break;
    case NODE_IF:
    case NODE_WITHIN:
    case NODE_JUST:
    case NODE_USE_DO:
    case NODE_USE_FOR:
        visit_used(self, node->first);
        visit_list(self, node);
        visit(self, node->second, node->kind == NODE_USE_FOR ? &self->used : destination);
        visit(self, node->otherwise, destination);
        break;
    case NODE_WHILE:
    case NODE_FOR:
        visit_loop(self, node);
        break;
    case NODE_BREAK:
    case NODE_CONTINUE:
    case NODE_RETURN:
        check_jump(self, node);
        // After `return`, a comparison is plainly meant.
        visit(self, node->value,
              node->value && node->value->kind == NODE_COMPARISON ? &self->used : self->result);
        break;
    case NODE_ACT:
        visit_act(self, node, destination);
        break;
    case NODE_EVERY:
    case NODE_WHEN:
        visit_used(self, node->first);
        visit_procedure_body(self, node->body, &self->dropped);
        break;
    default:
        visit_parts(self, node);
    }
}

static void visit(Checker *self, const Node *node, Destination *destination)
{
    if (!node)
        return;
    // The walk skips a few leaves and labels, so it leaves room for them.
    if (++self->depth > TREE_DEPTH_LIMIT - 2)
        parser_fail_limit(self->parser, node->at,
                          "this is too long a chain: it is nested about %d deep; split it into "
                          "several statements",
                          TREE_DEPTH_LIMIT);
    const char *fault = destination == &self->dropped ? fault_in_dropping(node) : NULL;
    if (fault)
        parser_fail(self->parser, node->at, "%s", fault);
    if (!destination->is_used && looks_like_assignment(node) && !node->parenthesised)
        suspect(self, node, destination);
    visit_kind(self, node, destination);
    self->depth--;
}

void mistakes_check(Parser *parser, const Node *program)
{
    Checker checker = {.parser = parser, .used.is_used = true, .results = &parser->results};
    checker.last_suspect = &checker.suspects;
    checker.result = &checker.used;
    visit(&checker, program, parser->request->keeps_value ? &checker.used : &checker.dropped);
    if (parser->request->warnings)
        report_warnings(&checker, parser->request->warnings);
}
