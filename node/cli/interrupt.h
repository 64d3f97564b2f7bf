// Ctrl-C, for commands that have something to tidy up. Other commands are simply ended by it.
#pragma once

#include <stdbool.h>

// From here on SIGINT and SIGTERM only set a flag and break off a blocking call with EINTR.
// One that comes a second or more after the first ends the process at once, with status 130.
void interrupt_catch(void);

bool interrupt_requested(void);
