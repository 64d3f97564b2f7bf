// Finds the store that a command should use: a cluster's if it names one, or else the embedded one.
#pragma once

#include "node/daemon/connection.h"
#include "tertiary-store/client.h"

typedef struct {
    const char *folder;        // --store; NULL for the default.
    ConnectionOptions cluster; // With no `cluster_file`, the store is the embedded one.
} StoreAccess;

// Copies what it needs. Nothing is read, dialled or made until the first request, so this costs
// nothing for a run that never uses the store. If the node that it talks to goes away, the client
// turns to another, unless `via` names one.
StoreClient *store_access_open(const StoreAccess *access);

// Appends the embedded store's folder: `given`, or else `flexm` in the XDG data folder.
bool store_access_folder(const char *given, Buffer *folder, Error *error);
