// A stable sort, in the order of the operator `<`.
#pragma once

#include "node/machine/vector.h"

// `keys` has a key for each item, or is NULL if the items are their own keys.
void sort_in_place(Machine *machine, Vector *items, const Vector *keys);
