// The secret keys kept beside a cluster's file, as keys/NAME.key.
#pragma once

#include "topology/cluster.h"

// Appends the path of NAME's key file in the cluster's `folder`.
void keyring_path(const char *folder, const char *name, Buffer *path);

// Makes a key for NAME in the cluster's `folder`, and gives its public half.
bool keyring_generate(const char *folder, const char *name, Key *public, Error *error);

bool keyring_has(const Cluster *cluster, const char *name);

// Reads the node's key from `path` or, if that is NULL, from the keyring. It must be the listed
// one.
bool keyring_read_node(const Cluster *cluster, NodeIndex node, const char *path, KeyPair *pair,
                       Error *error);

// Reads a client's key from `path` or, if that is NULL, takes the first listed user whose key is
// in the keyring. Whether a key gets in is for the nodes to say, so it need not be listed.
bool keyring_read_user(const Cluster *cluster, const char *path, KeyPair *pair, Error *error);
