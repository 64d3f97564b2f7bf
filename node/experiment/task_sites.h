// What a worker needs of tasks to share a model's sites with other workers.
#pragma once

#include "node/experiment/task.h"
#include "node/library/sites.h"

// NULL until the model has called `sites`. Those of a fork stay together, and are not given.
Sites *task_sites(const Task *self);

// A SitesWish of scheduler/spreading.h.
uint32_t task_sites_wish(const Task *self);

// Waiting for the other groups counts toward the time limit.
void task_count_wait(Task *self, uint64_t waited_ns);

// Destroys a task that has lost some of its sites, and gives one that goes on from its checkpoint,
// or from its start if that is empty. The pieces from `checkpoint_sequence` up to `sequence` are
// made again, but not given again.
Task *task_go_back(Task *lost, Bytes checkpoint, uint64_t checkpoint_sequence, uint64_t sequence);

// `places` is the body of a PIECE_PLACES; see entry.h.
void task_places_piece(Bytes places, Buffer *piece);

// A stand-in for a task on another worker. It is never run, and must outlast the group that it
// starts.
Task *task_new_stand_in(Plan *plan, uint64_t index);
Sites *task_take_hand(Task *stand_in, Bytes hand, SiteCourier courier, Error *error);
