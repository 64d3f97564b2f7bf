// The patterns that need no procedure: a value, or a vector with `?` for any element.
//
// A pattern's shape says which parts of an item it looks at, and a key is those parts. An item can
// match a pattern only if the two have the same key in the pattern's shape, so both can be indexed.
#pragma once

#include "node/machine/value.h"

bool pattern_matches(Machine *machine, Value pattern, Value item);

// A number.
Value pattern_shape(Value pattern);

// Gives VALUE_ABSENT if no pattern of that shape can match the value. The key shares no vector
// with the value.
Value pattern_key(Machine *machine, Value shape, Value value);
