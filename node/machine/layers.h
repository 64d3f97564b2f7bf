// Layers, and the search order in which a call of a redefined procedure looks through them.
//
// Only a procedure that some layer redefines is searched for: it is given an arity that no call
// matches, so its calls take the slow way and all others pay nothing.
#pragma once

#include "node/machine/code.h"
#include "node/machine/record.h"

typedef struct Layer {
    Object object;
    Text *name;
    Record *definitions; // From a top-level name's cell to a closure.
} Layer;

// An immutable list, topmost first. NULL is the empty order.
typedef struct Order {
    Object object;
    Layer *layer;
    struct Order *below;
    bool hides_callers; // On the last: it came from `just`, so a coroutine looks no further.
} Order;

// `parent` may be NULL.
Layer *layer_new(Machine *machine, Text *name, const Layer *parent);
void layer_redefine(Machine *machine, Layer *self, Cell *name, Closure *closure);

// Gives a top-level name its procedure, under any layers that redefine it.
void layers_define(Machine *machine, Cell *name, Closure *closure);

Order *order_push(Machine *machine, Order *order, Layer *layer, bool is_just);

// The current process's order, with those of the coroutines that it is in on top.
Order *order_in_force(Machine *machine);

// What a call of a layered procedure runs.
Closure *layers_resolve(Machine *machine, Closure *closure);

// What `pass` calls from a layer's procedure.
Value layers_next_definition(Machine *machine, const Closure *closure);
