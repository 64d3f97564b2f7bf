#include "node/language/tree.h"

Node *node_new(Arena *arena, NodeKind kind, Position at)
{
    Node *node = arena_allocate(arena, sizeof *node);
    node->kind = kind;
    node->at = at;
    return node;
}

void node_list_add(Arena *arena, NodeList *list, Node *node)
{
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 2;
        Node **items = arena_allocate(arena, list->capacity * sizeof(Node *));
        for (uint32_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    list->items[list->count++] = node;
}

Node *node_new_text(Arena *arena, NodeKind kind, Position at, Bytes text)
{
    Node *node = node_new(arena, kind, at);
    node->text = text;
    return node;
}

Node *node_new_primitive_call(Arena *arena, Position at, const char *name, ...)
{
    Node *call = node_new(arena, NODE_CALL, at);
    call->callee = node_new_text(arena, NODE_PRIMITIVE, at, bytes_of_string(name));
    va_list arguments;
    va_start(arguments, name);
    for (Node *argument; (argument = va_arg(arguments, Node *));)
        node_list_add(arena, &call->list, argument);
    va_end(arguments);
    return call;
}

bool node_is_place(const Node *self)
{
    return self->kind == NODE_NAME || self->kind == NODE_INDEX || self->kind == NODE_ATTRIBUTE;
}
