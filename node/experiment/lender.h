// A task's forks that other workers have: making loans of them, and keeping their outcomes until
// they are joined. A zeroed lender is ready.
#pragma once

#include "common/arena.h"
#include "node/experiment/names.h"
#include "node/experiment/task.h"
#include "node/library/forks.h"
#include "proto/fork.pb-c.h"

// A fork is open while it is away, or back and not yet joined.
typedef struct {
    uint64_t name;
    LoanPlace place; // Zero if it came back before a checkpoint.
    ForkPlace whereabouts;
    Buffer outcome; // Whole once it is back.
} LentFork;

typedef struct {
    Names names;
    LentFork *forks; // One for each name, in order of place.
    size_t fork_capacity;
    size_t open_count;
    size_t outcome_bytes;
    uint64_t loan_count;

    LoanPlace awaited; // By the last `join`, if that fork was away.
} Lender;

void lender_release(Lender *self);
size_t lender_memory_bytes(const Lender *self);

// Lends the simulation's ripe forks, and appends the loan's description. Gives the loan's number
// and how many forks it has, which may be none. `task` is the job's task that they descend from.
LoanPlace lender_lend(Lender *self, Simulation *simulation, uint64_t task, Buffer *description);

// Takes the next part of an outcome.
void lender_take_back(Lender *self, LoanPlace place, Bytes part, bool is_last);

// The loan's forks from that one up to `end` are to be run here, unless they are back.
void lender_recall(Lender *self, LoanPlace first, uint64_t end);

// Nothing tells which forks will never be joined. So past the limit the oldest outcomes are
// dropped, but for the awaited one, and a join that wants one after all runs its fork again.
void lender_bound_memory(Lender *self, size_t limit_bytes);

// As for `Beyond.find_outcome`.
ForkPlace lender_find_outcome(Lender *self, uint64_t name, Buffer *outcome);

// A checkpoint keeps the outcomes that are back. What is away is lent again.
void lender_freeze(const Lender *self, Flex__Fork__Task *frozen, Arena *arena);
void lender_thaw(Lender *self, const Flex__Fork__Task *frozen);

// A loan as its borrower sees it.
Borrowed *borrowed_open(Bytes description, Error *error);
void borrowed_destroy(Borrowed *self);

uint64_t borrowed_task(const Borrowed *self);

// Its call is empty, and so will fail, if the loan has no such fork.
ForkCall borrowed_fork(const Borrowed *self, uint64_t index);
