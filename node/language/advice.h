// Guesses why a line would not parse, from the habits that people bring from other languages.
#pragma once

#include "common/source.h"

// Gives advice that fits the tokens on the line of `at`, or NULL.
const char *advice_for(Position at);
