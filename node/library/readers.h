// Which of a machine's top-level names may yet be read: by a new main process, by what is left of
// the live processes and watchers, or by any procedure that those can come to call.
//
// It errs towards "may". Its working data is in the machine's heap, so it may fail, and the answer
// lasts until the machine next runs.
#pragma once

#include "node/machine/machine.h"

typedef struct {
    Machine *machine;
    Record *seen;    // Objects, by identity.
    Vector *pending; // Those whose contents are still to be seen.
    Record *scanned; // From a piece of code to the first instruction that may run.
    Vector *layers;
    bool has_eval; // Then any name may be.
} Readers;

Readers readers_find(Machine *machine, Code *main);
bool readers_include(Readers *self, Cell *name);
