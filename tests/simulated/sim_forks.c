#include "tests/simulated/sim_forks.h"

#include <sys/param.h>

#include "scheduler/returns.h"

static void take_pieces(SimForks *self, World *world, const Recipe *lent, uint64_t edition,
                        Return back)
{
    Buffer expected = {0};
    PieceKind kind;
    uint64_t task = back.task;
    for (Bytes piece; pieces_take(&back.pieces, &kind, &piece) && kind != PIECE_FAILED;) {
        uint64_t fork = self->loans[back.loan - 1].first + task;
        Cursor at = {task, self->sequences[fork]++};
        if (kind != recipe_piece(lent, at, edition, &expected) ||
            !bytes_equal(piece, buffer_bytes(&expected)))
            world_fail(world, "a lender was given a wrong piece");
        if (kind == PIECE_LAST) {
            self->places[fork] = FORK_BACK;
            task++;
        }
    }
    buffer_release(&expected);
}

void sim_forks_take_returns(SimForks *self, World *world, const Recipe *recipe, uint64_t edition,
                            Bytes returns)
{
    for (Return back; returns_take(&returns, &back);) {
        SimLoan loan = back.loan - 1 < self->loan_count ? self->loans[back.loan - 1] : (SimLoan){0};
        if (back.task >= loan.count || back.recalled_end > loan.count) {
            world_fail(world, "a task was given back what it had not lent");
            return;
        }
        Recipe lent = recipe_of_forks(recipe, loan.count);
        take_pieces(self, world, &lent, edition, back);
        for (uint64_t task = back.task; task < back.recalled_end; task++)
            if (self->places[loan.first + task] == FORK_AWAY)
                self->places[loan.first + task] = FORK_AT_HOME;
    }
}

static uint64_t next_to_lend(const SimForks *self)
{
    return MAX(self->lent_end, self->joined + 1);
}

static void lend(SimForks *self, const Recipe *recipe, TurnOutcome *outcome, Buffer *description)
{
    uint64_t first = next_to_lend(self);
    uint64_t count = MIN(recipe->forks - first, recipe->loan_forks ?: RECIPE_FORK_LIMIT);
    self->loans[self->loan_count++] = (SimLoan){first, count};
    self->lent_end = first + count;
    for (uint64_t fork = first; fork < self->lent_end; fork++)
        self->places[fork] = FORK_AWAY;
    Recipe lent = recipe_of_forks(recipe, count);
    buffer_truncate(description, 0);
    recipe_describe(&lent, description);
    outcome->loan = (Loan){self->loan_count, count, buffer_bytes(description), false};
}

static LentTask place_of(const SimForks *self, uint64_t fork)
{
    uint64_t loan = self->loan_count;
    while (self->loans[loan - 1].first > fork)
        loan--;
    return (LentTask){loan, fork - self->loans[loan - 1].first};
}

static bool run_at_home(SimForks *self, const Recipe *recipe, const Turn *turn,
                        TurnOutcome *outcome)
{
    uint64_t left_us = recipe_whole_fork_us(recipe) - self->spent_us;
    uint64_t run_us = MIN(left_us, turn->slice_ms * MILLISECOND - outcome->elapsed_us);
    outcome->elapsed_us += run_us;
    self->spent_us = run_us == left_us ? 0 : self->spent_us + run_us;
    return run_us == left_us;
}

bool sim_forks_join(SimForks *self, const Recipe *recipe, const Turn *turn, TurnOutcome *outcome,
                    Buffer *loan)
{
    outcome->would_lend = next_to_lend(self) < recipe->forks;
    if (outcome->would_lend && turn->may_lend) {
        lend(self, recipe, outcome, loan);
        return false;
    }
    for (; self->joined < recipe->forks; self->joined++) {
        if (self->places[self->joined] == FORK_AWAY) {
            outcome->awaited = place_of(self, self->joined);
            return false;
        }
        if (self->places[self->joined] == FORK_AT_HOME && !run_at_home(self, recipe, turn, outcome))
            return false;
    }
    return true;
}
