// When a model's sites are spread, judged from made-up measurements.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "scheduler/spreading.h"

#define SECOND UINT64_C(1000000)

typedef struct {
    Spreading spreading;
    Situation now;
    uint64_t round_us; // Of work.
    uint64_t lasts_us; // How long a round takes.
} Run;

static Run run_of(SitesWish wish, uint64_t round_us, unsigned near_workers, unsigned far_workers)
{
    return (Run){.spreading = {.wish = wish, .is_first = true},
                 .now = {.sites = 20,
                         .are_together = true,
                         .near_workers = near_workers,
                         .far_workers = far_workers,
                         .may_lend = true},
                 .round_us = round_us,
                 .lasts_us = round_us};
}

// Gives the first move other than running, if there is one in that time.
static Move next_move(Run *self, uint64_t within_us)
{
    Move move = {MOVE_RUN, 0};
    for (uint64_t end_us = self->now.now_us + within_us;
         move.kind == MOVE_RUN && self->now.now_us < end_us;) {
        self->now.now_us += self->lasts_us;
        self->now.work_us += self->round_us;
        self->now.rounds++;
        move = spreading_decide(&self->spreading, &self->now);
    }
    if (move.kind == MOVE_DEAL || move.kind == MOVE_RECALL)
        self->now.are_together = move.kind == MOVE_RECALL;
    if (move.kind == MOVE_DISMISS)
        self->now.guests = self->now.near_guests = self->now.seats_taken = 0;
    return move;
}

static void expect_move(Run *self, uint64_t within_us, MoveKind kind, unsigned count)
{
    Move move = next_move(self, within_us);
    assert_int_equal(move.kind, kind);
    assert_int_equal(move.count, count);
}

static Run spread_run(void)
{
    Run run = run_of(SITES_AUTO, 2000, 0, 3);
    expect_move(&run, SECOND, MOVE_INVITE, 3);
    run.now.guests = run.now.seats_taken = 1;
    expect_move(&run, SECOND, MOVE_DEAL, 1);
    run.lasts_us = 1200;
    return run;
}

static void the_work_in_a_window_decides_how_many_seats_are_offered(void **state)
{
    (void)state;
    Run run = run_of(SITES_AUTO, 60, 7, 100);
    expect_move(&run, 5 * SECOND, MOVE_RUN, 0);
    assert_int_equal(run.spreading.reason, REASON_THIN);
    run.round_us = run.lasts_us = 200;
    expect_move(&run, SECOND, MOVE_INVITE, 4);

    run = run_of(SITES_AUTO, 400, 0, 100);
    expect_move(&run, SECOND, MOVE_RUN, 0);
    run = run_of(SITES_AUTO, 3000, 7, 100);
    expect_move(&run, SECOND, MOVE_INVITE, 11);
    run = run_of(SITES_AUTO, 100000, 7, 100);
    expect_move(&run, SECOND, MOVE_INVITE, 20);
}

static void nothing_is_offered_or_said_while_replications_wait(void **state)
{
    (void)state;
    Run run = run_of(SITES_AUTO, 5000, 3, 0);
    run.now.may_lend = false;
    expect_move(&run, SECOND, MOVE_RUN, 0);
    assert_int_equal(run.spreading.reason, REASON_NONE);
}

static void the_user_s_wish_overrides_the_measurements(void **state)
{
    (void)state;
    Run run = run_of(SITES_TOGETHER, 5000, 3, 3);
    expect_move(&run, SECOND, MOVE_RUN, 0);

    run = run_of(SITES_SPREAD, 1, 0, 2);
    expect_move(&run, 1, MOVE_INVITE, 2);
    expect_move(&run, 1, MOVE_WAIT, 0);
    run.now.guests = run.now.seats_taken = 2;
    expect_move(&run, 1, MOVE_DEAL, 2);
    run.lasts_us = 300;
    expect_move(&run, 5 * SECOND, MOVE_RUN, 0);
}

static void sites_that_run_more_slowly_spread_are_recalled(void **state)
{
    (void)state;
    Run run = spread_run();
    expect_move(&run, 5 * SECOND, MOVE_RUN, 0);
    run.lasts_us = 2300;
    expect_move(&run, 2 * SECOND, MOVE_RECALL, 0);
    expect_move(&run, 1, MOVE_DISMISS, 0);
    expect_move(&run, 3 * SECOND, MOVE_RUN, 0);
    assert_int_equal(run.spreading.reason, REASON_SLOWER);
}

static void late_guests_get_sites_too(void **state)
{
    (void)state;
    Run run = spread_run();
    run.now.guests = run.now.seats_taken = 3;
    expect_move(&run, 1, MOVE_RECALL, 0);
    expect_move(&run, SECOND, MOVE_DEAL, 3);
}

static void each_loss_doubles_the_time_together(void **state)
{
    (void)state;
    Run run = run_of(SITES_AUTO, 2000, 0, 1);
    for (uint64_t rest_us = SECOND; rest_us <= 8 * SECOND; rest_us *= 2) {
        spreading_note_loss(&run.spreading, run.now.now_us);
        expect_move(&run, rest_us * 9 / 10, MOVE_RUN, 0);
        expect_move(&run, rest_us * 2 / 10, MOVE_INVITE, 1);
    }
}

static void a_heavy_site_gets_a_group_to_itself(void **state)
{
    (void)state;
    const uint64_t steps[] = {5, 10, 100, 10, 40, 30};
    uint8_t groups[6];
    spreading_place(steps, 5, 2, groups);
    assert_memory_equal(groups, ((uint8_t[]){0, 0, 1, 0, 0, 0}), sizeof groups);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_work_in_a_window_decides_how_many_seats_are_offered),
        cmocka_unit_test(nothing_is_offered_or_said_while_replications_wait),
        cmocka_unit_test(the_user_s_wish_overrides_the_measurements),
        cmocka_unit_test(sites_that_run_more_slowly_spread_are_recalled),
        cmocka_unit_test(late_guests_get_sites_too),
        cmocka_unit_test(each_loss_doubles_the_time_together),
        cmocka_unit_test(a_heavy_site_gets_a_group_to_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
