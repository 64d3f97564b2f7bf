// Carries an error or an interrupt to its handler, undoing each `use` and `within` on the way.
#pragma once

#include "node/machine/machine.h"

// Deals with what the machine has just raised: a handler gets it, its process ends, or the run
// fails.
void unwind_raised(Machine *machine);

bool unwind_would_catch(Instance *process, RaiseKind kind);

// Leaves every call of a process, which must then be ended or restarted.
void unwind_completely(Machine *machine, Instance *process);

// Ends the uses that a passive coroutine is inside.
void unwind_release_claims(Machine *machine, Instance *coroutine);
