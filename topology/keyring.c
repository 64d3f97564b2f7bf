#include "topology/keyring.h"

#include <unistd.h>

#include "common/file.h"

void keyring_path(const char *folder, const char *name, Buffer *path)
{
    buffer_format(path, "%s/keys/%s.key", folder, name);
}

bool keyring_generate(const char *folder, const char *name, Key *public, Error *error)
{
    Buffer keys = {0}, path = {0};
    keyring_path(folder, name, &path);
    buffer_format(&keys, "%s/keys", folder);
    KeyPair pair = key_pair_generate();
    bool written = folder_make(keys.data, error) && key_pair_write(path.data, &pair, error);
    *public = pair.public;
    explicit_bzero(&pair, sizeof pair);
    buffer_release(&keys);
    buffer_release(&path);
    return written;
}

bool keyring_has(const Cluster *cluster, const char *name)
{
    Buffer path = {0};
    keyring_path(cluster->folder, name, &path);
    bool is_readable = access(path.data, R_OK) == 0;
    buffer_release(&path);
    return is_readable;
}

static bool read_listed(const Cluster *cluster, const char *name, const Key *listed,
                        const char *path, KeyPair *pair, Error *error)
{
    Buffer usual = {0};
    if (!path) {
        keyring_path(cluster->folder, name, &usual);
        path = usual.data;
    }
    bool was_read = key_pair_read(path, pair, error);
    if (was_read && listed && !key_equal(&pair->public, listed))
        was_read = error_set(error, STATUS_USAGE,
                             "%s is not the key that %s lists for '%s': its public key is \"%s\"",
                             path, cluster->path, name, key_text(&pair->public).text);
    buffer_release(&usual);
    return was_read;
}

bool keyring_read_node(const Cluster *cluster, NodeIndex node, const char *path, KeyPair *pair,
                       Error *error)
{
    const ClusterNode *listed = &cluster->nodes[node];
    return read_listed(cluster, listed->name, &listed->key, path, pair, error);
}

bool keyring_read_user(const Cluster *cluster, const char *path, KeyPair *pair, Error *error)
{
    if (path)
        return key_pair_read(path, pair, error);
    for (uint32_t i = 0; i < cluster->user_count; i++)
        if (keyring_has(cluster, cluster->users[i].name))
            return read_listed(cluster, cluster->users[i].name, NULL, NULL, pair, error);
    return error_set(error, STATUS_USAGE,
                     "no user listed in %s has a secret key in %s/keys; put yours there as "
                     "NAME.key, or name it with --key FILE",
                     cluster->path, cluster->folder);
}
