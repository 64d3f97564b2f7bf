// flexm manual: prints the man page, which is made from the tables that the commands parse by.
#pragma once

#include "node/cli/options.h"

Status manual_print(const Menu *menu, int argc, char **argv);
