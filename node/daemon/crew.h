// A daemon's workers. Each is a child process, so a task that crashes its machine takes down
// neither the node nor the other workers. A process starts when there is work for it and ends when
// it has been idle a while, and it never sees the node's key or store.
#pragma once

#include <zmq.h>

#include "scheduler/scheduler.h"

typedef struct Crew Crew;

Crew *crew_new(unsigned size);
void crew_destroy(Crew *self);

// These four answer the scheduler's calls of the same names.
void crew_start_turn(Crew *self, unsigned index, const Turn *turn);
void crew_drop_share(Crew *self, unsigned index, uint64_t share);
void crew_deliver_letter(Crew *self, unsigned index, const Letterhead *head, Bytes letter);
void crew_drop_plan(Crew *self, uint64_t plan);

// Fills in one item for each worker.
void crew_poll_items(const Crew *self, zmq_pollitem_t *items);

// Given those items after a poll, tells the scheduler of turns that have ended and of crashes.
// Call it at least once a second.
void crew_attend(Crew *self, const zmq_pollitem_t *items, Scheduler *scheduler);

uint64_t crew_crash_count(const Crew *self);
