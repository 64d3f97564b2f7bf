// Formulas in a machine that must outlive their mistakes, as a sheet's does.
//
// With `watchers.is_lenient` set, an error or a cycle never fails the machine. The formula is left
// without a value, its readers get the error, and all come right again when the cause is mended.
// The order of tests also suits thousands of formulas that read each other in any direction.
// Top-level names are not watched: in such a machine they must stay as they are.
#pragma once

#include "node/machine/watcher.h"

// The error of a formula that closes a cycle.
extern const char LENIENT_CYCLE[];

// After a test: gives true if its result is of no use, since it came too early or closes a cycle.
bool lenient_retry(Machine *machine, Watcher *self);

// After a test that failed with the machine's message.
void lenient_failed(Machine *machine, Watcher *self);

// Between tests: leaves every stale formula, and all that read them, untested and with this error.
void lenient_cut_short(Machine *machine, const char *cause);

// Makes stale each formula that has this error or, with NULL, that was found to close a cycle.
void lenient_reconsider(Machine *machine, const char *cause);
