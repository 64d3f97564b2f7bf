// The options that the commands for a cluster have in common.
#pragma once

#include "node/cli/options.h"

static inline Option cluster_option(const char **file)
{
    return (Option){"cluster",
                    "FILE",
                    "The cluster's file (or FLEXM_CLUSTER)",
                    .text = file,
                    .environment = "FLEXM_CLUSTER",
                    .required = true};
}

static inline Option user_key_option(const char **file)
{
    return (Option){"key", "FILE",
                    "The user's secret key (the first listed user's that is at hand)",
                    .text = file};
}

static inline Option via_option(const char **node)
{
    return (Option){"via", "NODE", "The node to ask (any that answers)", .text = node};
}
