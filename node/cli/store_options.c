#include "node/cli/store_options.h"

#include <stdio.h>
#include <stdlib.h>

#include "node/cli/cluster_options.h"

Option store_folder_option(const char **folder)
{
    return (Option){"store", "DIR",
                    "The embedded store, used when there is no cluster (~/.local/share/flexm)",
                    .text = folder};
}

void store_options(StoreAccess *access, Option options[STORE_OPTION_COUNT])
{
    options[0] = store_folder_option(&access->folder);
    options[1] = cluster_option(&access->cluster.cluster_file);
    options[1].help = "Use that cluster's store (or FLEXM_CLUSTER)";
    options[1].required = false;
    options[2] = user_key_option(&access->cluster.key_file);
    options[3] = via_option(&access->cluster.via);
}

void store_options_choose(const char *folder, const char **cluster_file)
{
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets any.
    if (folder && *cluster_file == getenv("FLEXM_CLUSTER"))
        *cluster_file = NULL;
    else if (folder && *cluster_file)
        fputs("flexm: note: --store is not used, as the cluster has a store of its own\n", stderr);
}

bool store_options_parse(const Usage *usage, StoreAccess *access, int argc, char **argv,
                         Status *status)
{
    if (!options_parse(usage, argc, argv, status))
        return false;
    ConnectionOptions *cluster = &access->cluster;
    store_options_choose(access->folder, &cluster->cluster_file);
    if (cluster->cluster_file || !(cluster->via || cluster->key_file))
        return true;
    *status = options_refuse(usage->command, "--via and --key need --cluster FILE");
    return false;
}
