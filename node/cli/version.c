#include <stdio.h>

#include "common/memory.h"
#include "common/version.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"

static const struct {
    const char *name;
    int number;
} FORMATS[] = {
    {"store", STORE_FORMAT}, {"backup", BACKUP_FORMAT},   {"saves", SAVES_FORMAT},
    {"image", IMAGE_FORMAT}, {"context", CONTEXT_FORMAT}, {"image", IMAGE_FORMAT},
    {"sheet", SHEET_FORMAT},
};

Status command_version(int argc, char **argv)
{
    const Usage usage = {
        "version",
        "Prints the program's release, the protocol and results versions that a\n"
        "cluster's members must share, and the newest stored formats that it reads.",
        "flexm version", NULL, 0};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    printf("flexm %s (protocol %d, results %d)\nformats:", FLEX_VERSION, PROTOCOL_VERSION,
           RESULTS_VERSION);
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++)
        printf("%s %s %d", i ? "," : "", FORMATS[i].name, FORMATS[i].number);
    putchar('\n');
    return STATUS_DONE;
}
