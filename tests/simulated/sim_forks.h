// The forks that a simulated task joins, in order, before it makes its first piece. It lends those
// that it may, and checks whatever comes back.
#pragma once

#include "tests/simulated/recipe.h"
#include "tests/simulated/world.h"

typedef struct {
    uint64_t first; // The fork that is its task 0.
    uint64_t count;
} SimLoan;

// Zeroed, it is ready for a task. Only `joined` and `spent_us` belong in a checkpoint.
typedef struct {
    uint64_t joined;
    uint64_t spent_us; // On the next fork, here.
    SimLoan loans[RECIPE_FORK_LIMIT];
    uint64_t loan_count;
    uint64_t lent_end; // No fork before this is still to be lent.
    enum { FORK_AT_HOME, FORK_AWAY, FORK_BACK } places[RECIPE_FORK_LIMIT];
    uint64_t sequences[RECIPE_FORK_LIMIT]; // Of the next piece that each owes.
} SimForks;

void sim_forks_take_returns(SimForks *self, World *world, const Recipe *recipe, uint64_t edition,
                            Bytes returns);

// Goes on for the rest of the turn at most. True once all are joined. A loan's description is left
// in `loan`.
bool sim_forks_join(SimForks *self, const Recipe *recipe, const Turn *turn, TurnOutcome *outcome,
                    Buffer *loan);
