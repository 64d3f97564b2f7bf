// Equality, order and hashing of values, nested to any depth and with any cycles.
#pragma once

#include "node/machine/value.h"

bool values_equal(Machine *machine, Value left, Value right);

// Negative, zero or positive. Fails unless both are numbers, texts or vectors.
int values_order(Machine *machine, Value left, Value right);

// Equal values hash alike. It may depend on addresses, so no result may depend on it.
uint32_t value_hash(Value value);

// The operator `in`.
bool value_contains(Machine *machine, Value whole, Value part);
