// Runs the current process, and those that follow it, until the machine needs a checkpoint.
#pragma once

#include "node/machine/code.h"

void interpreter_run(Machine *machine);

// Takes no short cuts, and so lets an observer see every read.
void interpreter_run_plainly(Machine *machine);

// Chooses each instruction's handler from the opcodes. This never changes what the code does.
void interpreter_tune(Code *code);
