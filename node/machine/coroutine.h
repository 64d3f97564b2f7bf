// Instances that are called: they run on their own stacks, as part of the process that calls them.
#pragma once

#include "node/machine/process.h"

// Runs it from its start or its last `leave`, which then gives `sent`.
void coroutine_call(Machine *machine, Instance *self, Value sent);

// Has the process run on the coroutine's stack, from where that stands.
void coroutine_attach(Machine *machine, Instance *process, Instance *self);

// Returns from the current process's innermost coroutine to its caller.
void coroutine_leave(Machine *machine, Value result);
void coroutine_finish(Machine *machine, Value result);

// Ends a process's innermost coroutine, and gives its caller nothing.
void coroutine_abandon(Machine *machine, Instance *process);
