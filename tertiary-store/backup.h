// The node's side of backing up and restoring. The client keeps all the state between requests.
#pragma once

#include "tertiary-store/upkeep.h"

// Replies with a cursor for each disk to read: those of a majority, or that of `node` alone.
void backup_begin(Asker *asker, const char *node);

// These give false, without replying, if the request is malformed.
bool backup_read(Asker *asker, const Upkeep *request);
bool backup_restore(Asker *asker, const Upkeep *request);
