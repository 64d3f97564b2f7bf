// A stock holds an amount. Puts and takes wait in a line each, and nobody overtakes.
#pragma once

#include "node/machine/native.h"

extern const NativeKind stock_kind;

Value builtin_stock(Machine *machine, const Value *arguments);

// These check the amount, which is `?` if it was not given, and may wait.
Value stock_put(Machine *machine, Native *self, Value amount);
Value stock_take(Machine *machine, Native *self, Value amount, double patience);
