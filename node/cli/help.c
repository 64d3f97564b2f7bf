#include <stdio.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"
#include "node/library/help.h"

Status command_help(int argc, char **argv)
{
    const char *name = NULL;
    const Option options[] = {
        {NULL, "NAME", "A built-in; without it, all of them by subject", .text = &name},
    };
    const Usage usage = {"help", "Describes the built-ins of the FLEX language, in Markdown.",
                         "flexm help take\n"
                         "flexm help > built-ins.md",
                         options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;

    Buffer text = {0};
    if (!name) {
        help_reference(&text);
        buffer_append_string(&text, "\nFor the program's commands, see `flexm --help`.\n");
    }
    if (!name || help_describe(&text, bytes_of_string(name)))
        fputs(buffer_string(&text), stdout);
    else
        status = options_refuse("help", "%s", buffer_string(&text));
    buffer_release(&text);
    return status;
}
