// flexm health: a node's health check, for images and hosts that have no HTTP client.
#include <stdio.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"
#include "node/daemon/monitor.h"

Status command_health(int argc, char **argv)
{
    const char *where = NULL;
    bool needs_readiness = false;
    const Option options[] = {
        {"metrics", "[HOST:]PORT", "Where the node serves its metrics (or FLEXM_METRICS)",
         .text = &where, .environment = "FLEXM_METRICS", .required = true},
        {"ready", NULL, "Also require that it can take jobs", .flag = &needs_readiness},
    };
    const Usage usage = {"health",
                         "Asks one node whether it is well, with no key. Exits with 0 or 3.",
                         "flexm health --metrics 9740 --ready", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Address address;
    const char *fault = address_parse_or_port(bytes_of_string(where), &address);
    if (fault)
        return options_refuse("health", "--metrics '%s' is not an address: %s", where, fault);

    Buffer answer = {0};
    Error error;
    const char *path = needs_readiness ? MONITOR_READY_PATH : MONITOR_HEALTH_PATH;
    bool is_well = monitor_ask(&address, path, &answer, &error);
    if (is_well)
        puts(buffer_string(&answer));
    buffer_release(&answer);
    return is_well ? STATUS_DONE : error_print(&error);
}
