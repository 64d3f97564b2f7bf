// flexm complete -- WORD...: what the last word of a command line may become. The scripts in
// node/packaging/completion ask at each Tab, so they know nothing of the commands themselves.
//
// Each line of the answer is a word and a tab and its description; or the answer is the one line
// ":files" or ":folders", which the shell then lists.
#pragma once

#include "node/cli/options.h"

Status completion_print(const Menu *menu, int argc, char **argv);
