// A long task's checkpoints. The node that runs the task writes them to the store, and the owner
// only remembers which tasks have any. A checkpoint is of use once the owner has all the pieces
// that came before it, so older ones are deleted only when those are stored.
#pragma once

#include "scheduler/archive.h"

typedef struct Share Share;

// Even a node that is leaving runs a younger machine again rather than store it.
enum { CHECKPOINT_LEAST_MS = 250 };

// Where a checkpoint stands in its task's life. The later is the better.
typedef struct {
    uint64_t sequence; // Of the task's next piece.
    uint64_t age_ms;   // How long the task had been running, on all nodes together.
} Milestone;

// A share's dealings with them. Zeroed, it has had none.
typedef struct {
    Waiting waiting;

    bool is_seeking;         // The share may not run until the store has been searched.
    uint64_t known_sequence; // The owner has the task's pieces before this one.
    uint64_t retry_ms;
    Buffer found; // To resume from, until a worker has made a machine of it.

    Milestone latest; // Found or made.
    uint64_t latest_ms;
    uint64_t pause_ms; // The least time before the next, by its cost.
    bool is_announced; // The owner is to hear that the task has checkpoints.
    uint64_t task;     // Whose they are.
    bool is_writing;
    bool has_superseded;      // Older ones are still to be deleted.
    uint64_t stored_sequence; // The task's pieces before this one are in the store.
    bool has_handed_over;
} Checkpoints;

// Has a new share look for the best checkpoint of its first task.
void checkpoints_seek(Share *share, uint64_t known_sequence);

// Whether the share's next turn should end with one.
bool checkpoints_are_due(const Scheduler *self, const Share *share);

// On a node that is leaving: whether the share's machine is still to be frozen, or stored.
bool checkpoints_need_last_turn(const Scheduler *self, const Share *share);
bool checkpoints_are_handing_over(const Scheduler *self, const Share *share);

// After a turn that was asked for one. `image` is empty if the task could give none.
void checkpoints_write(Scheduler *self, Share *share, Bytes image, uint64_t freezing_us);

void checkpoints_advance(Scheduler *self, Share *share);
void checkpoints_release(Checkpoints *self);
