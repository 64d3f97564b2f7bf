// The inside of a request, for the server's own files.
#pragma once

#include <microhttpd.h>

#include "node/workbench/workbench.h"

struct Request {
    struct MHD_Connection *connection;
    const Route *route;
    void *state; // Of the route's part.
    Buffer body;
    json_t *parsed;
    bool has_replied;
};

// NULL if it is absent.
const char *request_header(const Request *self, const char *name);

// Adds the headers that every reply has, and takes over `response`. Only the workbench's own files
// are `trusted` to run scripts.
void request_send(Request *self, HttpStatus status, struct MHD_Response *response, const char *type,
                  bool trusted);
