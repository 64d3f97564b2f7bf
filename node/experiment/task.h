// The worker's side of an experiment. To everything outside this room a job is a description in
// bytes and a number of tasks, and a task's output is a sequence of pieces, also bytes.
//
// A task is deterministic: wherever it runs and however it is sliced, it gives the same pieces.
// Only a failure by time limit can differ.
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

enum { PIECE_LIMIT_BYTES = 256 * 1024 };

typedef enum { INPUT_READY, INPUT_REFUSED, INPUT_PENDING } InputAnswer;

// Gets a file that the description does not carry, from the job's client. The first answer for a
// name holds for the whole job. `contents` receives the bytes, or the reason for a refusal.
typedef InputAnswer InputFinder(void *context, const char *name, Buffer *contents);

// A job made ready to run. It and its tasks belong to one thread.
typedef struct Plan Plan;

Plan *plan_open(Bytes description, InputFinder *find_input, void *context, Error *error);
void plan_destroy(Plan *self);

typedef struct Task Task;

// A loan that has come to this worker: forks that some task has lent. See lender.h.
typedef struct Borrowed Borrowed;

typedef struct {
    uint64_t loan; // From 1, in the order of their making; 0 for none.
    uint64_t index;
} LoanPlace;

typedef enum {
    TASK_PAUSED,      // The budget is spent.
    TASK_NEEDS_INPUT, // The finder answered INPUT_PENDING; run it again later.
    TASK_LENDS,       // `piece` is the description of a loan.
    TASK_AWAITS,      // It needs a fork that it has lent; run it again once that is back.
    TASK_PIECE,       // `piece` is filled, and more will follow.
    TASK_DONE,        // `piece` is the last.
    TASK_FAILED,      // `piece` is the last, and holds the model's error.
} TaskState;

// `index` counts from 0: among the job's replications, or if `borrowed` is given among its forks.
Task *task_new(Plan *plan, const Borrowed *borrowed, uint64_t index);
void task_destroy(Task *self);

// Appends all that the task needs to go on from here. False if it cannot be frozen just now.
bool task_freeze(Task *self, Buffer *checkpoint);

// `sequence` counts the pieces made before the checkpoint. If this build cannot read it, the task
// runs from its start and keeps those pieces to itself.
Task *task_resume(Plan *plan, const Borrowed *borrowed, uint64_t index, Bytes checkpoint,
                  uint64_t sequence);

// Runs for about `budget` steps of some tens of nanoseconds each. `piece` must be empty.
TaskState task_run(Task *self, uint64_t budget, Buffer *piece);

// A task lends only while it is allowed to, and then only forks that have waited a while.
void task_allow_lending(Task *self, bool may_lend);
bool task_would_lend(const Task *self);

// After TASK_LENDS, the loan and how many forks it has. After TASK_AWAITS, the fork.
LoanPlace task_loan(const Task *self);

// Takes a lent task's next piece; or word that the loan's tasks up to `end` will get no further.
void task_take_back(Task *self, LoanPlace place, Bytes piece, bool is_last);
void task_recall(Task *self, LoanPlace first, uint64_t end);

// From 0 to 1, or 0 if the task cannot tell.
double task_progress(const Task *self);
size_t task_memory_bytes(const Task *self);

// Makes the last piece of a task that its host has given up on, such as one that keeps crashing.
void task_failure_piece(const char *message, Buffer *piece);

// The terminal of a user who is running one replication on this host.
typedef struct {
    void *context;
    void (*show)(void *context, Bytes text);
    bool (*demand)(void *context, Buffer *line);
} Console;

// From now on this process's tasks show and read on it directly, from their own thread. Only
// a process that is about to run a job of one task should lend one. NULL takes it back.
void task_lend_console(const Console *lent);
