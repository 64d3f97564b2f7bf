// The workbench: a web server for one user's browser. It is made of parts, each with its routes and
// its own state, and docs/workbench.md tells how to add one.
#pragma once

#include <stdint.h>

#include "node/workbench/request.h"

typedef struct Workbench Workbench;

// Its strings must outlast the workbench.
typedef struct {
    const char *model; // NULL starts from an unsaved one.
    const char *sheet; // The file of a sheet to open on, or NULL.
    const char *listen;
    uint16_t port;            // 0 takes any free one.
    const char *const *hosts; // Further names by which browsers may know this host.
    size_t host_count;
    uint64_t seed;
    const char *const *sets; // Each is "NAME=VALUE".
    size_t set_count;
    const char *layer;
    uint64_t memory_bytes; // For one machine; 0 for the default.
    const char *cluster_file;
    const char *key_file;
    const char *via;
    const char *store_folder;
} WorkbenchOptions;

// Serves, on threads of its own, until it is destroyed.
Workbench *workbench_new(const WorkbenchOptions *options, Error *error);
void workbench_destroy(Workbench *self);

// What to open in a browser, token included.
const char *workbench_address(const Workbench *self);

// Parts

// A handler runs on its connection's thread, so several may run at once. It must reply once, and
// soon: long work belongs on a thread of the part's own, which publishes its progress.
typedef struct {
    const char *method; // "GET" or "POST".
    const char *path;   // Such as "/api/live/play".
    void (*handle)(void *state, Request *request);
    size_t body_limit_bytes; // 0 for REQUEST_BODY_LIMIT_BYTES.
} Route;

typedef struct {
    // Gives the state that the handlers get. NULL, with an error, stops the workbench from
    // starting.
    void *(*start)(Workbench *workbench, Error *error);
    // No handler is running by then.
    void (*stop)(void *state);
    const Route *routes;
    size_t route_count;
} Part;

// Listed in parts.c, and ending in NULL.
extern const Part *const WORKBENCH_PARTS[];

// The rest is safe on any thread.

const WorkbenchOptions *workbench_options(const Workbench *self);

// Appends the path of the model's file. False while the model has never been saved.
bool workbench_model_path(Workbench *self, Buffer *path);
void workbench_set_model_path(Workbench *self, const char *path);

// Makes `value`, which it takes over, the present state of a topic. A page gets each topic's state
// when it connects and whenever it changes. A slow page skips to the latest, so publish whole
// states, not differences. There are a few topics, named by literals.
void workbench_publish(Workbench *self, const char *topic, json_t *value);

// Whether any page is listening, so that a part can rest when none is.
bool workbench_is_watched(Workbench *self);
