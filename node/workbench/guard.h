// Who may ask. The token keeps out the host's other users and other sites' pages; the checks of
// Host and Origin stop a page that has pointed its own name at this address.
#pragma once

#include "node/workbench/workbench.h"

enum { TOKEN_BYTES = 24 };

typedef struct {
    char token[2 * TOKEN_BYTES + 1];
    const WorkbenchOptions *options;
    bool is_on_loopback;
} Guard;

void guard_start(Guard *self, const WorkbenchOptions *options, bool is_on_loopback);

// Gives the path, less a token that opens it; or NULL after refusing the request.
const char *guard_admit(const Guard *self, Request *request, const char *path);

bool guard_is_loopback(const char *host);
