#include "node/language/template.h"

enum { EXPANSION_LIMIT = 1000000 };

typedef struct {
    Parser *parser;
    Arena *arena;
    Position at;
    bool is_argument; // The user's own code, which keeps its positions and marks.

    // When keeping a template.
    uint32_t last_outer_mark;

    // When expanding one.
    const Form *form;
    Node *const *arguments;
    uint32_t first_mark;
} Copier;

// Forms that each use the one before twice would otherwise fill any memory.
static void charge(const Copier *self, size_t size)
{
    self->parser->expansion_size += size;
    if (self->parser->expansion_size > EXPANSION_LIMIT)
        parser_fail_limit(self->parser, self->at,
                          "this program's forms expand to more than a million parts; let their "
                          "templates call procedures instead of repeating code");
}

static const Node *argument_for(const Copier *self, const Node *node)
{
    if (!self->form || node->kind != NODE_NAME || node->mark != 0)
        return NULL;
    for (uint32_t i = 0; i < self->form->part_count; i++)
        if (self->arguments[i] && bytes_equal(self->form->parts[i].text, node->text))
            return self->arguments[i];
    return NULL;
}

static void adopt(const Copier *self, Node *node)
{
    // The text is copied both ways: the form outlives this parse, and the tree may outlive the
    // form.
    if (node->text.data)
        node->text = arena_copy(self->arena, node->text);
    node->at = self->form ? self->at : (Position){0};
    if (node->kind == NODE_NAME && self->form)
        node->mark += self->first_mark;
    else if (node->mark != 0)
        node->mark -= self->last_outer_mark;
}

static Node *copy(const Copier *self, const Node *node, uint32_t depth)
{
    if (!node)
        return NULL;
    const Node *argument = argument_for(self, node);
    if (argument) {
        Copier plain = {self->parser, self->arena, self->at, .is_argument = true};
        return copy(&plain, argument, depth);
    }
    charge(self, 1 + (self->is_argument ? 0 : node->text.length / sizeof *node));
    if (depth > TREE_DEPTH_LIMIT)
        parser_fail_limit(self->parser, self->at,
                          "this form is nested too deep once it is written out; give some of its "
                          "parts names");
    Node *result = node_new(self->arena, node->kind, node->at);
    *result = *node;
    if (!self->is_argument)
        adopt(self, result);
    result->first = copy(self, node->first, depth + 1);
    result->second = copy(self, node->second, depth + 1);
    result->third = copy(self, node->third, depth + 1);
    result->list = (NodeList){0};
    for (uint32_t i = 0; i < node->list.count; i++)
        node_list_add(self->arena, &result->list, copy(self, node->list.items[i], depth + 1));
    if (result->kind == NODE_DEFINE && result->target && result->value)
        result->value->text = result->target->text;
    return result;
}

void template_keep(Parser *parser, Form *form, const Node *template, uint32_t last_outer_mark)
{
    Copier copier = {parser, &form->arena, template->at, .last_outer_mark = last_outer_mark};
    form->mark_count = 1 + parser->last_mark - last_outer_mark;
    form->template = copy(&copier, template, 0);
}

Node *template_expand(Parser *parser, const Form *form, Node *const *arguments, Position at)
{
    Copier copier = {parser,       parser->arena,          at,
                     .form = form, .arguments = arguments, .first_mark = parser->last_mark + 1};
    charge(&copier, form->mark_count);
    parser->last_mark += form->mark_count;
    if (form->depth > parser->deepest_form)
        parser->deepest_form = form->depth;
    return copy(&copier, form->template, 0);
}
