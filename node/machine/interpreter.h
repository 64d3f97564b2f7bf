// Runs the current process, and those that follow it, until the machine needs a checkpoint.
#pragma once

#include "node/machine/code.h"

void interpreter_run(Machine *machine);

// For a condition or a formula: lets the observer see every read.
void interpreter_run_watching(Machine *machine);

// Takes no short cuts, so that they can be checked.
void interpreter_run_plainly(Machine *machine);

// One instruction of the current process, with no short cut.
void interpreter_run_one(Machine *machine);

// Chooses each instruction's handler from the opcodes. This never changes what the code does.
void interpreter_tune(Code *code);
