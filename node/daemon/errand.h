// Drives the scheduler's client: over links to a cluster, or with a node inside this process.
#pragma once

#include "node/daemon/session.h"
#include "node/daemon/waiting.h"
#include "scheduler/client.h"

typedef struct Errand Errand;

Errand *errand_new(const SessionOptions *options, Error *error);
void errand_destroy(Errand *self);

// The caller sets it its task, and reads the outcome from it.
Client *errand_client(const Errand *self);

// Lets the client get on until something happens, or until `deadline_ms`.
Wakening errand_advance(Errand *self, uint64_t deadline_ms, Error *error);

// Advances until the client has its answer. False if that is a failure.
bool errand_settle(Errand *self, Error *error);
