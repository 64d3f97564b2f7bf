// Frees the objects that a machine can no longer reach. It runs only between instructions.
#pragma once

#include "node/machine/value.h"

void collector_run(Machine *machine);
