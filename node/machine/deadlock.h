// What to say when the events have run out while processes still wait.
#pragma once

#include "node/machine/value.h"

// Warns if some processes wait for each other's resources.
void deadlock_warn(Machine *machine);

// The main process is stuck.
_Noreturn void deadlock_fail(Machine *machine);
