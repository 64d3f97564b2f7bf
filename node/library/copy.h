// Deep copies, of data nested to any depth and with any cycles.
#pragma once

#include "node/machine/value.h"

// What `copy` gives.
Value value_copy(Machine *machine, Value value);

// Copies only the vectors, which are what `=` looks into: the result equals the value as it is
// now, whatever later becomes of that.
Value value_snapshot(Machine *machine, Value value);
