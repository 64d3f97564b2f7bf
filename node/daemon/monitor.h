// A node's HTTP port for Prometheus and for health checks. It is served from the node's own loop,
// so an answer proves that the loop turns. docs/monitoring.md describes the pages.
#pragma once

#include "common/error.h"
#include "topology/address.h"

#define MONITOR_METRICS_PATH "/metrics"
#define MONITOR_HEALTH_PATH "/health"
#define MONITOR_READY_PATH "/ready"

typedef struct {
    void *context;
    void (*write_metrics)(void *context, Buffer *out);
    // Each gives NULL, or what is wrong.
    const char *(*check_health)(void *context);
    const char *(*check_readiness)(void *context);
} MonitorSubject;

typedef struct Monitor Monitor;

Monitor *monitor_new(const Address *address, const MonitorSubject *subject, Error *error);
void monitor_destroy(Monitor *self);

// Call monitor_serve when the descriptor is readable or the deadline has come. It never waits.
int monitor_descriptor(const Monitor *self);
uint64_t monitor_deadline_ms(const Monitor *self);
void monitor_serve(Monitor *self);

// Asks a node for one of its checks, and appends the answer. Fails unless that is a good one.
bool monitor_ask(const Address *address, const char *path, Buffer *answer, Error *error);
