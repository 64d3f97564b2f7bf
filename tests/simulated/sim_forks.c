#include "tests/simulated/sim_forks.h"

#include <sys/param.h>

#include "scheduler/returns.h"

enum { THE_LOAN = 1 };

static void take_pieces(SimForks *self, World *world, const Recipe *lent, uint64_t edition,
                        Return back)
{
    Buffer expected = {0};
    PieceKind kind;
    uint64_t task = back.task;
    for (Bytes piece; pieces_take(&back.pieces, &kind, &piece) && kind != PIECE_FAILED;) {
        uint64_t fork = self->first_lent + task;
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
    Recipe lent = recipe_of_forks(recipe, self->first_lent);
    for (Return back; returns_take(&returns, &back);) {
        if (!self->has_lent || back.loan != THE_LOAN || back.task >= lent.tasks ||
            back.recalled_end > lent.tasks) {
            world_fail(world, "a task was given back what it had not lent");
            return;
        }
        take_pieces(self, world, &lent, edition, back);
        for (uint64_t task = back.task; task < back.recalled_end; task++)
            if (self->places[self->first_lent + task] == FORK_AWAY)
                self->places[self->first_lent + task] = FORK_AT_HOME;
    }
}

static void lend(SimForks *self, const Recipe *recipe, TurnOutcome *outcome, Buffer *loan)
{
    self->has_lent = true;
    self->first_lent = self->joined + 1;
    for (uint64_t fork = self->first_lent; fork < recipe->forks; fork++)
        self->places[fork] = FORK_AWAY;
    Recipe lent = recipe_of_forks(recipe, self->first_lent);
    buffer_truncate(loan, 0);
    recipe_describe(&lent, loan);
    outcome->loan = (Loan){THE_LOAN, lent.tasks, buffer_bytes(loan), false};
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
    outcome->would_lend = !self->has_lent && self->joined + 1 < recipe->forks;
    if (outcome->would_lend && turn->may_lend) {
        lend(self, recipe, outcome, loan);
        return false;
    }
    for (; self->joined < recipe->forks; self->joined++) {
        if (self->places[self->joined] == FORK_AWAY) {
            outcome->awaited = (LentTask){THE_LOAN, self->joined - self->first_lent};
            return false;
        }
        if (self->places[self->joined] == FORK_AT_HOME && !run_at_home(self, recipe, turn, outcome))
            return false;
    }
    return true;
}
