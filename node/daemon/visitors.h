// The connections of a node's clients, under the numbers by which the scheduler knows them.
#pragma once

#include "proto/listener.h"
#include "scheduler/scheduler.h"

enum { VISITOR_LIMIT = 1024 };

typedef struct {
    ClientId id;
    Route route;
    char user[CLUSTER_NAME_LIMIT + 1];
    uint64_t heard_ms;
} Visitor;

// Zeroed, it is empty and ready.
typedef struct {
    Visitor *slots;
    size_t count;
    size_t capacity;
    uint64_t greeted_count;
} Visitors;

// Gives the number of the arrival's connection. When there is no room for a new one, that which has
// been silent the longest is forgotten; it gets another number if it speaks again.
ClientId visitors_greet(Visitors *self, const Arrival *arrival, uint64_t now_ms);

// NULL if it has been forgotten.
const Route *visitors_route(const Visitors *self, ClientId id);

void visitors_forget(Visitors *self, ClientId id);

// Forgets the users whose keys are no longer listed, so that they are sent nothing more.
void visitors_reload(Visitors *self, const Cluster *before, const Cluster *after);

void visitors_release(Visitors *self);
