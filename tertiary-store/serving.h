// Carries out the requests of other nodes' calls, and of this node's own.
#pragma once

#include "tertiary-store/core.h"

// The request has passed its checks, and the sender's view has been merged if it could be.
void serve_request(Store *store, const char *node, const Message *message, const View *view);
