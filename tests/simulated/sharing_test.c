// How work finds workers, and how workers divide their time. All times are simulated.
#include <stdlib.h>

#include "common/memory.h"
#include "tests/simulated/scale.h"
#include "tests/simulated/trial.h"
#include "topology/loops.h"

static bool is_hop(const Loops *loops, NodeIndex from, NodeIndex to)
{
    LoopList siblings = loops_of_member(loops, from), sons = loops_of_parent(loops, from);
    for (uint32_t i = 0; i < siblings.count; i++)
        if (loop_next(siblings.loops[i], from) == to || siblings.loops[i]->parent == to)
            return true;
    for (uint32_t i = 0; i < sons.count; i++)
        if (sons.loops[i]->members[0] == to)
            return true;
    return false;
}

static void notices_travel_the_declared_loops(void **state)
{
    (void)state;
    enum { NODES = 20, OWNER = 6 };
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, NODES);
        Loops *loops = loops_new(world->cluster);
        trial_await(trial_submit(world, (Recipe){.tasks = 100, .task_us = SECOND}, OWNER, 0),
                    MINUTE);
        for (NodeIndex node = 0; node < NODES; node++) {
            const char *path = trial_status(world, node).notice_path;
            NodeIndex at = NO_NODE;
            for (char *end; *path; path = end + (*end == ' ')) {
                NodeIndex next = (NodeIndex)strtoul(path + 1, &end, 10) - 1;
                assert_true(at == NO_NODE ? next == OWNER : is_hop(loops, at, next));
                at = next;
            }
            assert_int_equal(at, node);
        }
        loops_destroy(loops);
        trial_end(world);
    }
}

static void a_notice_stops_when_it_has_enough_workers(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 10);
    trial_await(trial_submit(world, (Recipe){.tasks = 3, .task_us = SECOND}, 4, 0), 2 * SECOND);
    for (NodeIndex node = 0; node < 10; node++)
        assert_int_equal(*trial_status(world, node).notice_path != '\0', node >= 4 && node < 7);
    trial_end(world);
}

static void an_idle_name_brings_work_to_a_new_node(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, 10);
        SimNode *late = world->nodes[7];
        sim_node_kill(late);
        world_run_for(world, 4 * SECOND);
        trial_submit(world, (Recipe){.tasks = 100, .task_us = MINUTE}, 0, 0);
        world_run_for(world, 100 * MILLISECOND); // Long before the notice is posted again.
        sim_node_start(late);
        world_run_for(world, 10 * MILLISECOND);
        assert_int_equal(trial_busy_workers(world), 10);
        trial_end(world);
    }
}

static void an_idle_cluster_talks_only_to_neighbours(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, 100);
        uint64_t before = world->message_count;
        world_run_for(world, 10 * SECOND);
        uint64_t per_node_second = (world->message_count - before) / 100 / 10;
        assert_in_range(per_node_second, 2, topology == TOPOLOGY_TETRAHEDRAL ? 25 : 10);
        trial_end(world);
    }
}

static void workers_stay_busy_in_each_topology(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        ScaleFigures figures = scale_measure(topology, 100, 15);
        assert_true(figures.has_finished);
        assert_true(figures.busy_share >= 0.9);
        assert_true(figures.messages_per_task < 40);
    }
}

static void three_nodes_share_short_tasks_evenly(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 300, .task_us = 5 * MILLISECOND}, 0, 0);
    trial_await(user, 560 * MILLISECOND);
    for (NodeIndex node = 0; node < 3; node++)
        assert_in_range(user->tasks_by_node[node], 95, 105);
    trial_end(world);
}

static void tiny_tasks_travel_in_large_shares(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    uint64_t before = world->message_count;
    trial_await(trial_submit(world, (Recipe){.tasks = 100000, .task_us = 10}, 0, 0), SECOND / 2);
    assert_in_range(world->message_count - before, 0, 1000);
    trial_end(world);
}

static void a_slow_node_does_not_hold_up_the_finish(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    world->nodes[1]->slowness = 20;
    trial_await(trial_submit(world, (Recipe){.tasks = 4100, .task_us = MILLISECOND}, 0, 0),
                2100 * MILLISECOND);
    trial_end(world);
}

static void a_share_of_tasks_that_turn_slow_is_handed_back(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 10);
    Recipe recipe = {.tasks = 10100, .task_us = 10, .slow_from = 10001, .slow_us = SECOND};
    trial_await(trial_submit(world, recipe, 0, 0), 11 * SECOND);
    trial_end(world);
}

static void jobs_of_one_priority_share_the_time(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_HIERARCHICAL, 4);
    // Each is 10 s of work for the whole cluster, cut very differently.
    SimUser *coarse = trial_submit(world, (Recipe){.tasks = 20, .task_us = 2 * SECOND}, 0, 0);
    SimUser *fine = trial_submit(world, (Recipe){.tasks = 40000, .task_us = MILLISECOND}, 3, 0);
    trial_await(coarse, MINUTE);
    trial_await(fine, MINUTE);
    assert_in_range(coarse->ended_us - coarse->began_us, 18 * SECOND, 21 * SECOND);
    assert_in_range(fine->ended_us - fine->began_us, 18 * SECOND, 21 * SECOND);
    trial_end(world);
}

static void an_urgent_job_squelches_another(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_TETRAHEDRAL, 4);
    Recipe recipe = {.tasks = 400, .task_us = 100 * MILLISECOND}; // 10 s on its own.
    SimUser *routine = trial_submit(world, recipe, 0, 0);
    world_run_for(world, SECOND);
    trial_await(trial_submit(world, recipe, 2, -1), 10700 * MILLISECOND);
    assert_in_range(routine->taken.task, 30, 60);
    trial_await(routine, 10 * SECOND);
    trial_end(world);
}

static void an_endless_job_starves_no_other(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *endless = trial_submit(world, (Recipe){.tasks = 9, .task_us = ENDLESS_US}, 0, 0);
    world_run_for(world, SECOND);
    Recipe brief = {.tasks = 30, .task_us = 10 * MILLISECOND};
    trial_await(trial_submit(world, brief, 1, 0), SECOND / 2);
    trial_await(trial_submit(world, brief, 1, 5), 30 * SECOND);
    sim_user_wish(endless, WISH_CANCEL);
    trial_await(endless, SECOND);
    world_run_for(world, 200 * MILLISECOND);
    assert_int_equal(trial_busy_workers(world), 0);
    trial_end(world);
}

static void a_new_job_goes_to_an_empty_worker(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    trial_submit(world, (Recipe){.tasks = 2, .task_us = ENDLESS_US}, 0, 0);
    world_run_for(world, SECOND);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 1, .task_us = SECOND}, 0, 0);
    trial_await(user, 1100 * MILLISECOND);
    assert_int_equal(user->tasks_by_node[2], 1);
    trial_end(world);
}

static void a_node_bounds_the_memory_of_its_machines(void **state)
{
    (void)state;
    enum { LIMIT = 100 << 20 };
    World *world =
        world_new((WorldOptions){.seed = 1, .nodes = 1, .workers = 4, .memory_bytes = LIMIT});
    SimUser *large = trial_submit(
        world, (Recipe){.tasks = 6, .task_us = SECOND, .memory_bytes = LIMIT / 2}, 0, 0);
    SimUser *greedy = trial_submit(
        world, (Recipe){.tasks = 6, .task_us = SECOND, .memory_bytes = LIMIT + 1}, 0, 0);
    trial_await(greedy, MINUTE);
    assert_true(greedy->saw_failure);
    assert_non_null(strstr(greedy->last_piece.data, "more than the 100 MiB that node n1 allows"));
    trial_await(large, 5 * SECOND);
    assert_false(large->saw_failure);
    assert_in_range(world->nodes[0]->peak_memory_bytes, LIMIT / 2, LIMIT);
    trial_end(world);
}

static void a_machine_that_never_fits_beside_another_fails(void **state)
{
    (void)state;
    enum { LIMIT = 100 << 20 };
    World *world =
        world_new((WorldOptions){.seed = 1, .nodes = 1, .workers = 2, .memory_bytes = LIMIT});
    SimUser *endless = trial_submit(
        world, (Recipe){.tasks = 1, .task_us = ENDLESS_US, .memory_bytes = LIMIT / 50}, 0, 0);
    world_run_for(world, SECOND);
    SimUser *hungry = trial_submit(
        world, (Recipe){.tasks = 1, .task_us = SECOND, .memory_bytes = LIMIT - 1}, 0, 0);
    trial_await(hungry, 11 * SECOND);
    assert_non_null(strstr(hungry->last_piece.data, "more than other jobs leave"));
    assert_false(endless->is_content);
    trial_end(world);
}

enum { SLOW_BYTES_PER_SECOND = 1000000 };

static void a_slow_link_to_the_client_is_not_choked(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 1);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 100, .piece_bytes = 100000}, 0, 0);
    user->downlink.bytes_per_second = SLOW_BYTES_PER_SECOND;
    trial_await(user, 11 * SECOND);
    trial_end(world);
}

static void a_slow_link_from_a_node_is_not_choked(void **state)
{
    (void)state;
    World *world = world_new((WorldOptions){.seed = 1, .nodes = 2, .workers = 16});
    world->nodes[1]->uplink.bytes_per_second = SLOW_BYTES_PER_SECOND;
    Recipe recipe = {.tasks = 32, .task_us = SECOND / 10, .more_pieces = 1, .piece_bytes = 250000};
    SimUser *user = trial_submit(world, recipe, 0, 0);
    trial_await(user, 9 * SECOND);
    assert_int_equal(user->tasks_by_node[1], 16);
    assert_int_equal(trial_status(world, 0).leases_lapsed, 0);
    trial_end(world);
}

static World *local_world(unsigned workers)
{
    return world_new((WorldOptions){.seed = 1, .nodes = 1, .workers = workers, .is_local = true});
}

static void a_slow_local_client_holds_the_workers_back(void **state)
{
    (void)state;
    enum { BOUND_BYTES = 24 << 20 };
    static const Recipe RECIPES[] = {
        {.tasks = 1000, .task_us = 10, .piece_bytes = 50000},
        {.tasks = 5, .task_us = MILLISECOND, .more_pieces = 199, .piece_bytes = 50000},
    };
    for (size_t i = 0; i < COUNT_OF(RECIPES); i++) {
        World *world = local_world(4);
        SimUser *user = sim_user_new(world, RECIPES[i]);
        user->piece_us = 100 * MILLISECOND;
        sim_user_wish(user, WISH_SUBMIT);
        while (!world_run_until(world, sim_user_is_content, user, SECOND)) {
            uint64_t taken = user->taken.task * (RECIPES[i].more_pieces + 1) + user->taken.sequence;
            assert_in_range(world->nodes[0]->bytes_made - taken * 50000, 0, BOUND_BYTES);
            assert_in_range(world->now_us, 0, 102 * SECOND);
        }
        trial_await(user, 0);
        assert_int_equal(trial_tasks_run(world), RECIPES[i].tasks);
        trial_end(world);
    }
}

static void a_suspended_local_run_repeats_nothing(void **state)
{
    (void)state;
    World *world = local_world(2);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 4, .task_us = SECOND}, 0, 0);
    for (int i = 0; i < 5; i++) {
        world_run_for(world, 300 * MILLISECOND);
        sim_node_freeze(world->nodes[0], 5 * SECOND);
        world_run_for(world, 5 * SECOND);
    }
    trial_await(user, MINUTE);
    assert_int_equal(world->nodes[0]->busy_us, 4 * SECOND);
    trial_end(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notices_travel_the_declared_loops),
        cmocka_unit_test(a_notice_stops_when_it_has_enough_workers),
        cmocka_unit_test(an_idle_name_brings_work_to_a_new_node),
        cmocka_unit_test(an_idle_cluster_talks_only_to_neighbours),
        cmocka_unit_test(workers_stay_busy_in_each_topology),
        cmocka_unit_test(three_nodes_share_short_tasks_evenly),
        cmocka_unit_test(tiny_tasks_travel_in_large_shares),
        cmocka_unit_test(a_slow_node_does_not_hold_up_the_finish),
        cmocka_unit_test(a_share_of_tasks_that_turn_slow_is_handed_back),
        cmocka_unit_test(jobs_of_one_priority_share_the_time),
        cmocka_unit_test(an_urgent_job_squelches_another),
        cmocka_unit_test(an_endless_job_starves_no_other),
        cmocka_unit_test(a_new_job_goes_to_an_empty_worker),
        cmocka_unit_test(a_node_bounds_the_memory_of_its_machines),
        cmocka_unit_test(a_machine_that_never_fits_beside_another_fails),
        cmocka_unit_test(a_slow_link_to_the_client_is_not_choked),
        cmocka_unit_test(a_slow_link_from_a_node_is_not_choked),
        cmocka_unit_test(a_slow_local_client_holds_the_workers_back),
        cmocka_unit_test(a_suspended_local_run_repeats_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
