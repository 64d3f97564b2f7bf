// Grammar rules. `< ... >` becomes `_rule(procedure)`, and the procedure is ordinary code, so an
// action may wait like any other statement.
//
// The procedure takes the state of a parse. Each item becomes an expression that says whether it
// matched, and that leaves its value in the state; node/library/grammars.c has the primitives. So
//
//     < "-" term:t [0 - t] | term >
//
// becomes, with `s` for the state and APPLY for `_rule_leave(s, _rule_enter(s, term, "term")(s))`,
//
//     new t
//     _rule_attempt(s, _rule_position(s),
//                   _rule_literal(s, "-") and APPLY and [t <- _rule_value(s); true]
//                   and _rule_give(s, [0 - t]))
//     or APPLY
#include "node/language/grammar.h"

enum { LABEL_LIMIT = 1000 };

typedef enum {
    ITEM_LITERAL,    // node
    ITEM_RULE,       // node
    ITEM_ACTION,     // node
    ITEM_NOTHING,    //
    ITEM_NOT,        // inner
    ITEM_REPETITION, // inner: a choice
    ITEM_CHOICE,     // inner: the first of its sequences
    ITEM_SEQUENCE,   // inner: the first of its items
} ItemKind;

typedef struct Item {
    ItemKind kind;
    Position at;
    Node *node;
    Node *label;
    struct Item *inner;
    struct Item *next;
} Item;

typedef struct {
    Parser *parser;
    Arena *arena;
    uint32_t label_mark;
    uint32_t private_mark;
    Node *body;
} Rule;

// ---- Reading

static Item *parse_choice(Rule *self);

static Item *new_item(const Rule *self, ItemKind kind)
{
    Item *item = arena_allocate(self->arena, sizeof *item);
    item->kind = kind;
    item->at = parser_here(self->parser);
    return item;
}

static Item *parse_group(Rule *self)
{
    Parser *parser = self->parser;
    if (parser_peek(parser) != TOKEN_OPEN_PARENTHESIS)
        parser_fail_expecting(parser, "'(' after '*': a rule repeats an item as *( item )");
    Brackets brackets = parser_open(parser, false);
    Item *choice = parse_choice(self);
    parser_close(parser, brackets, TOKEN_CLOSE_PARENTHESIS,
                 "another item, '|' or ')' in this rule");
    return choice;
}

static Node *parse_action(const Rule *self)
{
    Node *written = parse_block_or_vector(self->parser);
    Node *action = written;
    if (written->kind == NODE_VECTOR) {
        action = node_new(self->arena, NODE_BLOCK, written->at);
        node_list_add(self->arena, &action->list, written);
    }
    action->is_action = true;
    return action;
}

static Item *parse_item(Rule *self)
{
    Parser *parser = self->parser;
    Item *item = new_item(self, ITEM_NOTHING);
    TokenKind kind = parser_peek(parser);
    parser_descend(parser);
    if (kind == TOKEN_TEXT) {
        item->kind = ITEM_LITERAL;
        item->node = parser_take_text(parser);
    } else if (kind == TOKEN_NAME) {
        item->kind = ITEM_RULE;
        item->node = parser_take_name(parser, "a rule's name");
    } else if (kind == TOKEN_OPEN_BRACKET) {
        item->kind = ITEM_ACTION;
        item->node = parse_action(self);
    } else if (kind == TOKEN_OPEN_PARENTHESIS) {
        item = parse_group(self);
    } else if (parser_accept(parser, TOKEN_STAR)) {
        item->kind = ITEM_REPETITION;
        item->inner = parse_group(self);
    } else if (parser_accept(parser, TOKEN_NOT)) {
        item->kind = ITEM_NOT;
        item->inner = parse_item(self);
    } else {
        parser_expect(parser, TOKEN_NONE,
                      "an item of the grammar rule that '<' opened (a \"literal\", a rule's name, "
                      "( ), *( ), not, none or an [ action ])");
    }
    parser_ascend(parser);
    return item;
}

static Node *new_name(const Rule *self, Position at, Bytes text, uint32_t mark)
{
    Node *name = node_new_text(self->arena, NODE_NAME, at, text);
    name->mark = mark;
    return name;
}

// A label is a variable of the whole procedure, since it outlasts its group. Its mark keeps it from
// hiding anything that was written before it, as in `term:term`.
static Node *parse_label(Rule *self)
{
    Parser *parser = self->parser;
    Node *name = parser_take_name(parser, "a name for the item's value");
    if (name->mark == self->label_mark)
        return name;
    name->mark = self->label_mark;
    const RuleLabel *earlier = parser->cursor.labels;
    RuleLabel *label = arena_allocate(self->arena, sizeof *label);
    *label = (RuleLabel){earlier, name->text, name->mark, earlier ? earlier->count + 1 : 1};
    if (label->count > LABEL_LIMIT)
        parser_fail_limit(parser, name->at, "a rule may name at most %d values", LABEL_LIMIT);
    parser->cursor.labels = label;

    Node *declaration = node_new(self->arena, NODE_NEW, name->at);
    declaration->target = new_name(self, name->at, name->text, name->mark);
    node_list_add(self->arena, &self->body->list, declaration);
    return name;
}

static bool starts_item(TokenKind kind)
{
    return kind == TOKEN_TEXT || kind == TOKEN_NAME || kind == TOKEN_OPEN_BRACKET ||
           kind == TOKEN_OPEN_PARENTHESIS || kind == TOKEN_STAR || kind == TOKEN_NOT ||
           kind == TOKEN_NONE;
}

static Item *parse_sequence(Rule *self)
{
    Item *sequence = new_item(self, ITEM_SEQUENCE);
    Item **link = &sequence->inner;
    do {
        *link = parse_item(self);
        if (parser_accept(self->parser, TOKEN_COLON))
            (*link)->label = parse_label(self);
        link = &(*link)->next;
    } while (starts_item(parser_peek(self->parser)));
    return sequence;
}

static Item *parse_choice(Rule *self)
{
    Item *choice = new_item(self, ITEM_CHOICE);
    Item **link = &choice->inner;
    do {
        *link = parse_sequence(self);
        link = &(*link)->next;
    } while (parser_accept(self->parser, TOKEN_BAR));
    return choice;
}

// ---- Rewriting

static Node *rewrite(const Rule *self, const Item *item, bool needs_value);

static Node *private_name(const Rule *self, Position at, const char *text)
{
    return new_name(self, at, bytes_of_string(text), self->private_mark);
}

// Calls a primitive on the state and up to two more arguments.
static Node *primitive(const Rule *self, Position at, const char *name, Node *first, Node *second)
{
    return node_new_primitive_call(self->arena, at, name, private_name(self, at, "state"), first,
                                   second, NULL);
}

// The same for one that is given the position as it was before `match` was evaluated.
static Node *bracketed(const Rule *self, Position at, const char *name, Node *match)
{
    return primitive(self, at, name, primitive(self, at, "_rule_position", NULL, NULL), match);
}

static Node *pair(const Rule *self, NodeKind kind, Node *first, Node *second)
{
    Node *node = node_new(self->arena, kind, second->at);
    node->first = first;
    node->second = second;
    return node;
}

static Node *then_succeed(const Rule *self, Node *statement)
{
    Node *block = node_new(self->arena, NODE_BLOCK, statement->at);
    node_list_add(self->arena, &block->list, statement);
    node_list_add(self->arena, &block->list, node_new(self->arena, NODE_TRUE, statement->at));
    return block;
}

static Node *rewrite_application(const Rule *self, const Item *item)
{
    Node *call = node_new(self->arena, NODE_CALL, item->at);
    Node *spelling = node_new_text(self->arena, NODE_TEXT, item->at, item->node->text);
    call->callee = primitive(self, item->at, "_rule_enter", item->node, spelling);
    node_list_add(self->arena, &call->list, private_name(self, item->at, "state"));
    return primitive(self, item->at, "_rule_leave", call, NULL);
}

static Node *rewrite_repetition(const Rule *self, const Item *item, bool needs_value)
{
    Position at = item->at;
    Node *goes_on = bracketed(self, at, "_rule_repeat", rewrite(self, item->inner, needs_value));
    if (!needs_value)
        return then_succeed(self,
                            pair(self, NODE_WHILE, goes_on, node_new(self->arena, NODE_NONE, at)));
    Node *keep = node_new_primitive_call(self->arena, at, "push", private_name(self, at, "values"),
                                         primitive(self, at, "_rule_value", NULL, NULL), NULL);
    Node *block = node_new(self->arena, NODE_BLOCK, at);
    node_list_add(self->arena, &block->list,
                  pair(self, NODE_NEW, private_name(self, at, "values"),
                       node_new(self->arena, NODE_VECTOR, at)));
    node_list_add(self->arena, &block->list, pair(self, NODE_WHILE, goes_on, keep));
    node_list_add(self->arena, &block->list,
                  primitive(self, at, "_rule_give", private_name(self, at, "values"), NULL));
    return block;
}

// Whoever goes on after a failure backs up, so the last alternative need not.
static Node *rewrite_choice(const Rule *self, const Item *choice, bool needs_value)
{
    Node *result = NULL;
    for (const Item *sequence = choice->inner; sequence; sequence = sequence->next) {
        Node *match = rewrite(self, sequence, needs_value);
        if (sequence->next)
            match = bracketed(self, sequence->at, "_rule_attempt", match);
        result = result ? pair(self, NODE_OR, result, match) : match;
    }
    return result;
}

static Node *rewrite_sequence(const Rule *self, const Item *sequence, bool needs_value)
{
    Node *result = NULL;
    for (const Item *item = sequence->inner; item; item = item->next) {
        Node *match = rewrite(self, item, item->label || (needs_value && !item->next));
        if (item->label) {
            Node *value = primitive(self, item->label->at, "_rule_value", NULL, NULL);
            Node *assignment = pair(self, NODE_ASSIGN, item->label, value);
            match = pair(self, NODE_AND, match, then_succeed(self, assignment));
        }
        result = result ? pair(self, NODE_AND, result, match) : match;
    }
    return result;
}

static Node *rewrite(const Rule *self, const Item *item, bool needs_value)
{
    Position at = item->at;
    switch (item->kind) {
    case ITEM_LITERAL:
        return primitive(self, at, "_rule_literal", item->node, NULL);
    case ITEM_RULE:
        return rewrite_application(self, item);
    case ITEM_ACTION:
        return needs_value ? primitive(self, at, "_rule_give", item->node, NULL)
                           : then_succeed(self, item->node);
    case ITEM_NOT:
        return primitive(self, at, "_rule_not", primitive(self, at, "_rule_look", NULL, NULL),
                         rewrite(self, item->inner, false));
    case ITEM_REPETITION:
        return rewrite_repetition(self, item, needs_value);
    case ITEM_CHOICE:
        return rewrite_choice(self, item, needs_value);
    case ITEM_SEQUENCE:
        return rewrite_sequence(self, item, needs_value);
    default:
        return primitive(self, at, "_rule_give", node_new(self->arena, NODE_NONE, at), NULL);
    }
}

static Node *parse_and_rewrite(Parser *parser, const void *unused)
{
    (void)unused;
    Position at = parser_here(parser);
    Rule rule = {parser, parser->arena, parser->last_mark + 1, parser->last_mark + 2,
                 node_new(parser->arena, NODE_BLOCK, at)};
    parser->last_mark += 2;
    const RuleLabel *outer_labels = parser->cursor.labels;
    Brackets brackets = parser_open(parser, false);
    Item *choice = parse_choice(&rule);
    parser_close(parser, brackets, TOKEN_GREATER, "another item, '|' or '>' in this grammar rule");
    parser->cursor.labels = outer_labels;
    node_list_add(rule.arena, &rule.body->list, rewrite(&rule, choice, true));

    Node *formal = node_new(rule.arena, NODE_FORMAL, at);
    formal->target = private_name(&rule, at, "state");
    Node *procedure = node_new(rule.arena, NODE_PROCEDURE, at);
    node_list_add(rule.arena, &procedure->list, formal);
    procedure->body = rule.body;
    return node_new_primitive_call(rule.arena, at, "_rule", procedure, NULL);
}

// A form in an action is read only once, so the marks on its labels must be given only once too.
Node *parse_rule(Parser *self)
{
    return parser_once(self, parse_and_rewrite);
}
