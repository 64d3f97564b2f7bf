#include <stdio.h>

#include "common/version.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"

Status command_version(int argc, char **argv)
{
    const Usage usage = {"version", "Prints the program's version.", "flexm version", NULL, 0};
    Status status;
    if (options_parse(&usage, argc, argv, &status))
        printf("flexm %s (protocol %d, results %d)\n", FLEX_VERSION, PROTOCOL_VERSION,
               RESULTS_VERSION);
    return status;
}
