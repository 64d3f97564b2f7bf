#include "node/machine/layers.h"

#include "node/machine/machine.h"

static void adopt(Machine *machine, Layer *self, Cell *name, Closure *closure)
{
    closure->layer = self;
    closure->defines = name;
    record_set(machine, self->definitions, value_of_object(name), value_of_object(closure));
}

Layer *layer_new(Machine *machine, Text *name, const Layer *parent)
{
    Layer *self = heap_new_object(machine, OBJECT_LAYER, sizeof *self);
    self->name = name;
    self->definitions = record_new(machine, 0);
    for (Field *field = NULL; parent && (field = record_next(parent->definitions, field));)
        adopt(machine, self, value_object(field->key),
              closure_copy(machine, value_object(field->value)));
    return self;
}

static void cover(Machine *machine, Cell *name)
{
    Closure *closure = value_as(name->value, OBJECT_CLOSURE);
    if (!closure || closure->defines != name || closure->layer || closure->bare)
        return;
    closure->bare = closure_copy(machine, closure);
    closure->arity = ARITY_LAYERED;
}

void layer_redefine(Machine *machine, Layer *self, Cell *name, Closure *closure)
{
    if (!value_is(name->value, OBJECT_CLOSURE) ||
        ((Closure *)value_object(name->value))->defines != name)
        machine_fail(machine,
                     "a layer may only redefine a top-level procedure defined with 'to', and "
                     "'%.*s' is not one",
                     BYTES_FORMAT(closure->code->name->bytes));
    adopt(machine, self, name, closure);
    name->object.flags |= CELL_IS_LAYERED;
    cover(machine, name);
}

void layers_define(Machine *machine, Cell *name, Closure *closure)
{
    closure->defines = name;
    cell_assign(machine, name, value_of_object(closure->code->name), value_of_object(closure));
    if (name->object.flags & CELL_IS_LAYERED)
        cover(machine, name);
}

static Order *order_new(Machine *machine, Layer *layer, Order *below, bool hides_callers)
{
    Order *order = heap_new_object(machine, OBJECT_ORDER, sizeof *order);
    order->layer = layer;
    order->below = below;
    order->hides_callers = hides_callers;
    return order;
}

static bool contains(const Order *order, const Layer *layer)
{
    while (order && order->layer != layer)
        order = order->below;
    return order;
}

static bool hides_callers(const Order *order)
{
    while (order && order->below)
        order = order->below;
    return order && order->hides_callers;
}

// A new order: `upper`, and then what `lower` has besides.
static Order *combine(Machine *machine, const Order *upper, const Order *lower)
{
    Order *first = NULL;
    Order **link = &first;
    bool hides = hides_callers(lower);
    for (const Order *order = upper; order; order = order->below) {
        *link = order_new(machine, order->layer, NULL, hides);
        link = &(*link)->below;
    }
    for (const Order *order = lower; order; order = order->below) {
        if (!contains(upper, order->layer)) {
            *link = order_new(machine, order->layer, NULL, hides);
            link = &(*link)->below;
        }
    }
    return first;
}

Order *order_push(Machine *machine, Order *order, Layer *layer, bool is_just)
{
    if (is_just)
        return order_new(machine, layer, NULL, true);
    if (!contains(order, layer))
        return order_new(machine, layer, order, false);
    return combine(machine, &(Order){.layer = layer}, order);
}

Order *order_in_force(Machine *machine)
{
    Order *order = machine->current->thread.order;
    for (Instance *coroutine = process_coroutine(machine->current);
         coroutine && !hides_callers(order); coroutine = process_coroutine(coroutine)) {
        Order *callers = coroutine->thread.order;
        if (callers)
            order = order ? combine(machine, order, callers) : callers;
    }
    return order;
}

static Closure *search(Machine *machine, const Order *order, Cell *name)
{
    for (; order; order = order->below) {
        Value found = record_get(machine, order->layer->definitions, value_of_object(name));
        if (!value_is_absent(found))
            return value_object(found);
    }
    return NULL;
}

Closure *layers_resolve(Machine *machine, Closure *closure)
{
    return search(machine, order_in_force(machine), closure->defines) ?: closure->bare;
}

Value layers_next_definition(Machine *machine, const Closure *closure)
{
    machine_trust(machine, closure->defines);
    const Order *order = order_in_force(machine);
    while (order && order->layer != closure->layer)
        order = order->below;
    Closure *next = order ? search(machine, order->below, closure->defines) : NULL;
    if (next)
        return value_of_object(next);
    const Closure *base = value_as(closure->defines->value, OBJECT_CLOSURE);
    return base && base->bare ? value_of_object(base->bare) : closure->defines->value;
}
