// Reading a number from a text.
#pragma once

#include "node/machine/text.h"

// Takes a number as FLEX writes one, with a sign or white space around it. Gives none otherwise.
Value text_read_number(Machine *machine, const Text *text);
