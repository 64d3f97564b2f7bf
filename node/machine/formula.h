// What becomes of a formula's test: the order of bringing up to date, cycles, and errors.
#pragma once

#include "node/machine/watcher.h"

void formula_tested(Machine *machine, Watcher *self, Value result);

// Whether the test in progress may have read a formula that is not yet up to date.
bool formula_is_early(const Machine *machine, const Watcher *self);

// After a test: gives true if it came too early, and has been put back.
bool formula_retry(Machine *machine, Watcher *self);

// Leaves it without a value until its next test. Whoever reads it gets the machine's last error.
void formula_spoil(Machine *machine, Watcher *self);
