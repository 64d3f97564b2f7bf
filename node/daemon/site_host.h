// The worker's side of a task whose model has sites: it offers seats, deals the sites to the guests
// that take them, and goes back to the last checkpoint if one is lost. scheduler/spreading.h
// decides when.
#pragma once

#include "node/daemon/courier.h"
#include "node/experiment/task.h"

typedef struct SiteHost SiteHost;

SiteHost *site_host_new(const Courier *courier, const Task *task, uint64_t index, const Turn *turn);
void site_host_destroy(SiteHost *self);

void site_host_deliver(SiteHost *self, const Letterhead *head, Bytes letter);

// Call this before each run of the task, which it may replace. `sequence` is that of the task's
// next piece. It waits for the other groups if need be, and gives false if the turn must end
// instead.
bool site_host_attend(SiteHost *self, Task **task, uint64_t sequence, const Turn *turn,
                      uint64_t deadline_ns, TurnOutcome *outcome);

// The task has just run for this long.
void site_host_count_work(SiteHost *self, uint64_t work_ns);

// The task has given this checkpoint, or has started from it.
void site_host_keep_checkpoint(SiteHost *self, Bytes checkpoint, uint64_t sequence);

// For a task that is done: appends the piece that tells where its sites were.
void site_host_places(SiteHost *self, const Task *task, const Turn *turn, Buffer *piece);
