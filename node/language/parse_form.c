// `syntax` statements, and the uses of the forms that they declare.
#include <stdio.h>

#include "common/memory.h"
#include "node/language/grammar.h"
#include "node/language/template.h"

// Every statement that starts with a name is compared with every form.
enum { FORM_LIMIT = 1000, PART_LIMIT = 200 };

static const struct {
    const char *word;
    const char *outline;
} part_kinds[] = {
    [PART_EXPRESSION] = {"expr", "EXPRESSION"},
    [PART_BODY] = {"body", "BODY"},
    [PART_NAME] = {"name", "NAME"},
};

// ---- Declaring

// An alternative that has been read, but does not count until its whole statement has.
typedef struct Draft {
    struct Draft *earlier;
    FormPart parts[PART_LIMIT];
    uint32_t part_count;
    Node *template;
    uint32_t depth;
} Draft;

static void add_part(Parser *self, Draft *draft, Position at, FormPart part)
{
    if (draft->part_count == PART_LIMIT)
        parser_fail_limit(self, at, "a form may have at most %d parts", PART_LIMIT);
    if (draft->part_count == 0 && part.token != TOKEN_NAME)
        parser_fail(self, at,
                    "a form opens with a word in double quotes that is not reserved, as in: "
                    "syntax < \"repeat\" expr:n \"times\" body:b [ for i in 1 to n do b ] >");
    draft->parts[draft->part_count++] = part;
}

static void parse_literal_part(Parser *self, Draft *draft)
{
    Node *literal = parser_take_text(self);
    Token token = lexer_first(literal->text, 0);
    if (token.kind == TOKEN_END)
        parser_fail(self, literal->at, "a form's literal must hold a word or a symbol");
    for (; token.kind != TOKEN_END; token = lexer_next(literal->text, token))
        add_part(self, draft, literal->at,
                 (FormPart){.token = token.kind, .text = token_spelling(literal->text, token)});
}

static void parse_variable_part(Parser *self, Draft *draft)
{
    FormPart part = {.kind = PART_TOKEN};
    for (PartKind kind = PART_EXPRESSION; kind < COUNT_OF(part_kinds); kind++)
        if (parser_at_name(self, part_kinds[kind].word))
            part.kind = kind;
    if (part.kind == PART_TOKEN)
        parser_fail_expecting(self, "a part of the form (a \"word\", expr:x, body:x or name:x), or "
                                    "its template in [ ]");
    Position at = parser_position(self, parser_take(self));
    if (parser_accept(self, TOKEN_COLON))
        part.text = parser_take_name(self, "a name for this part")->text;
    for (uint32_t i = 0; part.text.length > 0 && i < draft->part_count; i++)
        if (draft->parts[i].kind != PART_TOKEN && bytes_equal(draft->parts[i].text, part.text))
            parser_fail(self, at, "this form already has a part named '%.*s'",
                        BYTES_FORMAT(part.text));
    add_part(self, draft, at, part);
}

static void parse_template(Parser *self, Draft *draft)
{
    self->form_being_declared = draft->parts[0].text;
    self->deepest_form = 0;
    Node *brackets = parse_block_or_vector(self);
    self->form_being_declared = (Bytes){0};
    draft->depth = self->deepest_form + 1;
    if (draft->depth > NESTING_LIMIT)
        parser_fail_limit(self, brackets->at, "forms that use forms are nested more than %d deep",
                          NESTING_LIMIT);
    draft->template = node_new(self->arena, NODE_SEQUENCE, brackets->at);
    if (brackets->kind == NODE_VECTOR)
        node_list_add(self->arena, &draft->template->list, brackets);
    else
        draft->template->list = brackets->list;
}

static Draft *parse_draft(Parser *self, Draft *earlier)
{
    Draft *draft = arena_allocate(self->arena, sizeof *draft);
    draft->earlier = earlier;
    do {
        if (parser_peek(self) == TOKEN_TEXT)
            parse_literal_part(self, draft);
        else if (draft->part_count == 0 && parser_peek(self) != TOKEN_NAME)
            parser_fail_expecting(self, "the form's opening word, in double quotes");
        else
            parse_variable_part(self, draft);
    } while (parser_peek(self) != TOKEN_OPEN_BRACKET);
    parse_template(self, draft);
    return draft;
}

static Form form_from_draft(const Draft *draft)
{
    Form form = {.part_count = draft->part_count, .depth = draft->depth};
    form.parts = arena_allocate(&form.arena, draft->part_count * sizeof *form.parts);
    Buffer outline = {0};
    for (uint32_t i = 0; i < draft->part_count; i++) {
        FormPart part = draft->parts[i];
        form.parts[i] = (FormPart){part.kind, part.token, arena_copy(&form.arena, part.text)};
        Bytes shown =
            part.kind == PART_TOKEN ? part.text : bytes_of_string(part_kinds[part.kind].outline);
        buffer_format(&outline, "%s%.*s", i > 0 ? " " : "", BYTES_FORMAT(shown));
    }
    form.outline = arena_copy(&form.arena, buffer_bytes(&outline));
    buffer_release(&outline);
    return form;
}

Node *parse_syntax(Parser *self)
{
    Node *nothing = parser_take_node(self, NODE_SEQUENCE);
    Position start = nothing->at;
    Forms *forms = self->request->forms;
    uint32_t last_outer_mark = self->last_mark;
    Brackets brackets = parser_open(self, false);
    Draft *draft = NULL;
    size_t count = forms->form_count;
    do {
        if (++count > FORM_LIMIT)
            parser_fail_limit(self, parser_here(self), "a program may declare at most %d forms",
                              FORM_LIMIT);
        draft = parse_draft(self, draft);
    } while (parser_accept(self, TOKEN_BAR));
    parser_close(self, brackets, TOKEN_GREATER, "'|' or '>' after the form's template");

    // The last alternative is added first, so that it is tried last.
    for (; draft; draft = draft->earlier) {
        forms_add(forms, form_from_draft(draft));
        template_keep(self, &forms->forms[forms->form_count - 1], draft->template, last_outer_mark);
    }
    Form *last = &forms->forms[forms->form_count - 1];
    last->statement = arena_copy(&last->arena, (Bytes){start.source->text.data + start.offset,
                                                       self->cursor.previous_end - start.offset});
    return nothing;
}

// ---- Using

static bool at_token(const Parser *self, const FormPart *part)
{
    TokenKind kind = part->token;
    bool has_many_spellings =
        kind == TOKEN_NAME || kind == TOKEN_NUMBER || kind == TOKEN_TEXT || kind == TOKEN_MISTAKE;
    return parser_peek(self) == kind &&
           (!has_many_spellings ||
            bytes_equal(parser_spelling(self, self->cursor.token), part->text));
}

static void parse_token_part(Parser *self, const Form *form, const FormPart *part)
{
    TokenKind kind = part->token;
    if (!at_token(self, part)) {
        char wanted[200];
        snprintf(wanted, sizeof wanted, "'%.*s' in the form '%.*s'", BYTES_FORMAT(part->text),
                 BYTES_FORMAT(form->outline));
        parser_fail_expecting(self, wanted);
    }
    parser_take(self);
    if (infix_level(kind) != LEVEL_NO_OPERATOR || kind == TOKEN_COMMA || kind == TOKEN_ASSIGN ||
        kind == TOKEN_THEN || kind == TOKEN_ELSE || kind == TOKEN_DO || kind == TOKEN_OTHERWISE)
        parser_skip_line_end(self);
}

// In `"move" expr "to" expr`, the first expression must not take the `to` for a range. Nor
// must one before a body take the body's brackets for an index.
static TokenKind stop_before(const Form *form, uint32_t index)
{
    if (index == form->part_count)
        return TOKEN_END;
    if (form->parts[index].kind == PART_BODY)
        return TOKEN_OPEN_BRACKET;
    TokenKind kind = form->parts[index].token;
    return infix_level(kind) != LEVEL_NO_OPERATOR ? kind : TOKEN_END;
}

static Node *parse_argument(Parser *self, PartKind kind)
{
    if (kind == PART_NAME)
        return parser_take_name(self, "a name");
    Node *node = kind == PART_BODY ? parse_body(self) : parse_expression(self);
    // A range that lands in a template's vector was not written there, so it is not spliced in.
    if (node->kind == NODE_RANGE)
        node->parenthesised = true;
    if (kind == PART_EXPRESSION || node->kind == NODE_BLOCK)
        return node;
    Node *scope = node_new(self->arena, NODE_BLOCK, node->at);
    node_list_add(self->arena, &scope->list, node);
    return scope;
}

static Node *parse_alternative(Parser *self, const void *context)
{
    const Form *form = context;
    Position at = parser_here(self);
    Node **arguments = (Node **)arena_allocate(self->arena, form->part_count * sizeof(Node *));
    parser_descend(self);
    for (uint32_t i = 0; i < form->part_count; i++) {
        self->cursor.surroundings.stop = stop_before(form, i + 1);
        if (form->parts[i].kind == PART_TOKEN)
            parse_token_part(self, form, &form->parts[i]);
        else
            arguments[i] = parse_argument(self, form->parts[i].kind);
    }
    parser_ascend(self);
    return template_expand(self, form, arguments, at);
}

// A form's word may also be an ordinary name, as in `swap.count <- 0`.
static Node *parse_whole_plain_statement(Parser *self, const void *unused)
{
    (void)unused;
    Node *node = parse_plain_statement(self);
    if (!parser_at_ender(self))
        parser_fail_expecting(self, "the end of the statement");
    return node;
}

static Node *parse_alternatives(Parser *self, const void *unused)
{
    const Forms *forms = self->request->forms;
    Failure farthest = {0};
    for (size_t i = forms->form_count; i-- > 0;) {
        if (!at_token(self, &forms->forms[i].parts[0]))
            continue;
        Node *node = parser_attempt(self, parse_alternative, &forms->forms[i]);
        if (node)
            return node;
        if (self->failure.reached > farthest.reached || self->failure.is_incomplete)
            farthest = self->failure;
    }
    Node *node = parser_attempt(self, parse_whole_plain_statement, unused);
    if (node)
        return node;
    self->failure = farthest;
    parser_fail_again(self);
}

static void refuse_recursion(Parser *self)
{
    Bytes word = parser_spelling(self, self->cursor.token);
    TokenKind second = parser_peek_second(self);
    if (bytes_equal(word, self->form_being_declared) &&
        (second == TOKEN_NAME || second == TOKEN_NUMBER || second == TOKEN_TEXT))
        parser_fail(self, parser_here(self),
                    "the form '%.*s' cannot use itself, since it would be nested without end; let "
                    "its template call a procedure",
                    BYTES_FORMAT(word));
}

Node *parse_form(Parser *self)
{
    if (parser_peek(self) != TOKEN_NAME)
        return NULL;
    const Forms *forms = self->request->forms;
    for (size_t i = 0; i < forms->form_count; i++) {
        if (at_token(self, &forms->forms[i].parts[0])) {
            TokenKind second = parser_peek_second(self);
            bool is_name = second == TOKEN_ASSIGN || second == TOKEN_BULLET;
            return is_name ? NULL : parser_once(self, parse_alternatives);
        }
    }
    refuse_recursion(self);
    return NULL;
}
