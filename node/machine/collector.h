// Frees the objects that a machine can no longer reach. It runs only between instructions.
#pragma once

#include "node/machine/value.h"

// Fails the run if what is left passes the machine's limit.
void collector_run(Machine *machine);
