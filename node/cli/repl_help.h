// `help(name)` in the REPL, and the words that it and completion know.
#pragma once

#include "common/buffer.h"

// If the line asks for help, prints that and gives true.
bool repl_help_answer(const char *line);

// The words of the language's forms, and the built-ins.
void repl_help_list_words(void (*offer)(void *context, Bytes word), void *context);
