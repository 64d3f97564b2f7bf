// Checks code from an image, so that running it cannot reach outside its frame or its instructions.
//
// What a register holds is not checked here: any may hold anything, and each instruction looks.
#pragma once

#include "node/machine/code.h"

// Gives what is wrong, or NULL. The code that it makes procedures of must have been read.
const char *code_fault(const Code *code);

// Whether that instruction calls a built-in that reads arguments up to an absent one.
bool instruction_needs_last_absent(const Code *code, uint32_t index);
