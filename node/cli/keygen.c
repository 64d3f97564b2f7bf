// flexm keygen: makes a key for a further node or user.
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"
#include "topology/keyring.h"

static bool show_key(const char *path, Error *error)
{
    KeyPair pair;
    if (!key_pair_read(path, &pair, error))
        return false;
    puts(key_text(&pair.public).text);
    return true;
}

static bool make_key(const char *folder, const char *name, const char *path, Error *error)
{
    Key key;
    if (!keyring_generate(folder, name, &key, error))
        return false;
    KeyText text = key_text(&key);
    puts(text.text);
    fflush(stdout);
    fprintf(stderr,
            "The secret key is in %s. List the public one in cluster.yaml, as a user:\n"
            "  - {name: %s, key: \"%s\"}\n"
            "or as a node, with its address too.\n",
            path, name, text.text);
    return true;
}

Status command_keygen(int argc, char **argv)
{
    const char *name = NULL, *cluster_file = NULL;
    bool show = false;
    const Option options[] = {
        {NULL, "NAME", "The node or user", .text = &name, .required = true},
        {"cluster", "FILE", "Keep the key in keys/ beside this file (keys/ in this folder)",
         .text = &cluster_file, .environment = "FLEXM_CLUSTER"},
        {"show", NULL, "Print the public half of the key that NAME has already", .flag = &show},
    };
    const Usage usage = {"keygen",
                         "Writes a secret key to keys/NAME.key and prints its public key.",
                         "flexm keygen n4 --cluster lab/cluster.yaml", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    const char *fault = cluster_name_fault(bytes_of_string(name));
    if (fault)
        return options_refuse("keygen", "'%s' will not do: %s", name, fault);
    // The file is not read: it may be half edited, waiting for this very key.
    if (cluster_file && access(cluster_file, F_OK) != 0)
        return options_refuse("keygen", "cannot find %s: %s", cluster_file, strerror(errno));

    Buffer folder = {0}, path = {0};
    if (cluster_file && strchr(cluster_file, '/'))
        buffer_append(&folder, cluster_file, (size_t)(path_base(cluster_file) - cluster_file - 1));
    else
        buffer_append_string(&folder, ".");
    keyring_path(folder.data, name, &path);
    Error error;
    bool done = show ? show_key(path.data, &error) : make_key(folder.data, name, path.data, &error);
    buffer_release(&folder);
    buffer_release(&path);
    return done ? STATUS_DONE : error_print(&error);
}
