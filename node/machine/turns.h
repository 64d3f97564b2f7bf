// The warning of an `every` whose body waits.
#pragma once

#include "node/machine/machine.h"

void turn_warn(Machine *machine, Site site);

// A turn is checked when it ends. This finds those that the end of the run has cut short.
void turns_warn_at_end(Machine *machine);
