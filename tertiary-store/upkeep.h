// The node's side of `flexm store`. Long work is a task, of which a node runs one at a time. The
// client names the task and repeats its request to follow it, so no request stays open for long.
#pragma once

#include "tertiary-store/calls.h"

enum { UPKEEP_PATIENCE_MS = 4000 };

typedef struct UpkeepTask {
    Store *store;
    uint64_t id;
    bool is_finished;
    Status status;
    Buffer text;    // What it is doing, and in the end what it did.
    Buffer problem; // What was wrong.
} UpkeepTask;

__attribute__((format(printf, 2, 3))) void upkeep_say(UpkeepTask *self, const char *format, ...);

// Adds a line to the problem, and makes the status STATUS_CLUSTER.
__attribute__((format(printf, 2, 3))) void upkeep_complain(UpkeepTask *self, const char *format,
                                                           ...);

void upkeep_task_destroy(UpkeepTask *self);

// All the members of the present view.
Audience upkeep_members(const Store *store);

// An open request of the client's.
typedef struct {
    Store *store;
    StoreCallback *done;
    void *context;
} Asker;

// Both free the asker.
void asker_reply(Asker *self, Progress *progress);
void asker_refuse(Asker *self, Status status, const char *problem);

// Refuses the asker and gives true, unless the status is STORE_OK.
bool asker_fails(Asker *self, StoreStatus status, const char *reason);
