// What happens, and how soon, when nodes die, freeze or leave. All times are simulated.
#include "tests/simulated/faults.h"
#include "tests/simulated/trial.h"

static const Recipe STEADY = {.tasks = 2000, .task_us = 100 * MILLISECOND, .piece_bytes = 16};

// Within 5 s every live node is at work, and the client is getting pieces again.
static void expect_resumption(SimUser *user, unsigned live_nodes)
{
    World *world = user->world;
    world_run_for(world, 2 * SECOND);
    uint64_t taken = user->taken.task;
    world_run_for(world, 3 * SECOND);
    assert_in_range(trial_busy_workers(world), live_nodes - 1, live_nodes);
    assert_true(user->taken.task > taken);
    uint64_t before[16] = {0};
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        before[i] = world->nodes[i]->busy_us;
    world_run_for(world, 200 * MILLISECOND);
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        assert_int_equal(world->nodes[i]->busy_us > before[i], sim_node_is_awake(world->nodes[i]));
}

static void work_resumes_whichever_node_dies(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        for (NodeIndex dead = 0; dead < 10; dead++) {
            World *world = trial_cluster(topology, 10);
            SimUser *user = trial_submit(world, STEADY, dead % 2 ? dead : 0, 0);
            world_run_for(world, 2 * SECOND);
            sim_node_kill(world->nodes[dead]);
            expect_resumption(user, 9);
            trial_end(world);
        }
    }
}

static void work_resumes_when_many_die_at_once(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, 13);
        SimUser *user = trial_submit(world, STEADY, 4, 0);
        world_run_for(world, 2 * SECOND);
        sim_node_kill(world->nodes[0]);
        for (NodeIndex dead = 3; dead < 11; dead++)
            sim_node_kill(world->nodes[dead]);
        expect_resumption(user, 4);
        trial_await(user, MINUTE);
        trial_end(world);
    }
}

static void no_live_node_is_stranded_by_any_deaths(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        for (uint64_t seed = 0; seed < 10; seed++) {
            World *world = world_new(
                (WorldOptions){.seed = seed, .topology = topology, .nodes = 35, .workers = 1});
            unsigned live = 35;
            NodeIndex dead_store_node = (NodeIndex)world_below(world, 3), owner = 0;
            for (NodeIndex i = 0; i < 35; i++) {
                if (i < 3 ? i != dead_store_node : world_chance(world, 0.4)) {
                    owner = i;
                    continue;
                }
                sim_node_kill(world->nodes[i]);
                live--;
            }
            world_run_for(world, 4 * SECOND);
            trial_submit(world, (Recipe){.tasks = 100, .task_us = MINUTE}, owner, 0);
            world_run_for(world, SECOND / 2);
            assert_int_equal(trial_busy_workers(world), live);
            trial_end(world);
        }
    }
}

static void long_tasks_outlive_their_owner(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 5);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 8, .task_us = 30 * SECOND}, 0, 0);
    world_run_for(world, 20 * SECOND);
    sim_node_kill(world->nodes[0]);
    trial_await(user, 41 * SECOND);
    assert_int_equal(trial_tasks_run(world), 8);
    trial_end(world);
}

static void a_frozen_owner_does_no_harm_when_it_wakes(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, 4);
        SimUser *user = trial_submit(world, STEADY, 0, 0);
        world_run_for(world, 2 * SECOND);
        sim_node_freeze(world->nodes[0], 10 * SECOND);
        expect_resumption(user, 3);
        world_run_for(world, 7 * SECOND);
        assert_int_equal(trial_status(world, 0).owned_jobs, 0);
        assert_int_equal(trial_status(world, 0).takeovers, 0);
        assert_int_equal(trial_status(world, 1).owned_jobs, 1);
        expect_resumption(user, 4);
        trial_await(user, MINUTE);
        trial_end(world);
    }
}

static void a_node_that_is_told_to_stop_hands_its_work_back(void **state)
{
    (void)state;
    for (NodeIndex leaver = 0; leaver < 4; leaver++) {
        World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
        SimUser *user = trial_submit(world, STEADY, 0, 0);
        world_run_for(world, 2 * SECOND);
        sim_node_terminate(world->nodes[leaver]);
        world_run_for(world, 400 * MILLISECOND);
        assert_null(world->nodes[leaver]->scheduler);
        assert_int_equal(trial_status(world, leaver == 0).owned_jobs, 1);
        trial_await(user, 66 * SECOND);
        assert_int_equal(trial_status(world, leaver == 0).leases_lapsed, 0);
        trial_end(world);
    }
}

static void a_restarted_cluster_goes_on_from_its_stored_results(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_HIERARCHICAL, 4);
    // The first task is the slowest, so most of what is stored lies beyond a gap.
    SimUser *user = sim_user_new(world, (Recipe){.tasks = 400,
                                                 .task_us = 20 * SECOND,
                                                 .slow_from = 2,
                                                 .slow_us = 100 * MILLISECOND});
    user->detaches = true;
    sim_user_wish(user, WISH_SUBMIT);
    world_run_for(world, 10 * SECOND);
    uint64_t tasks_before = trial_tasks_run(world);
    faults_cut_power(world);
    faults_mend(world);
    world_run_for(world, 25 * SECOND);
    assert_in_range(tasks_before + trial_tasks_run(world), 400, 440);
    sim_user_wish(user, WISH_ATTACH);
    trial_await(user, SECOND);
    trial_end(world);
}

static void a_task_that_crashes_three_times_fails_its_job(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *bystander = trial_submit(world, (Recipe){.tasks = 6, .task_us = SECOND}, 1, 0);
    SimUser *user =
        trial_submit(world, (Recipe){.tasks = 5000, .task_us = 100, .crashing = 2345}, 0, 0);
    trial_await(user, MINUTE);
    assert_true(user->saw_failure);
    assert_int_equal(user->taken.task, 2345);
    assert_non_null(strstr(user->last_piece.data, "crashed"));
    trial_await(bystander, MINUTE);
    assert_false(bystander->saw_failure);
    uint64_t crashes = 0;
    for (NodeIndex i = 0; i < 3; i++)
        crashes += world->nodes[i]->crashed_workers;
    assert_int_equal(crashes, 3);
    trial_end(world);
}

static void without_a_majority_a_job_is_refused_quickly(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    sim_node_kill(world->nodes[1]);
    sim_node_kill(world->nodes[2]);
    trial_await_refusal(trial_submit(world, STEADY, 0, 0), 5 * SECOND, "majority");
    faults_cut_power(world);
    trial_await_refusal(trial_submit(world, STEADY, NO_NODE, 0), 4 * SECOND, "no node");
    trial_end(world);
}

static void a_running_job_waits_for_the_majority_to_return(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    SimUser *user = trial_submit(world, STEADY, 0, 0);
    world_run_for(world, 2 * SECOND);
    sim_node_kill(world->nodes[1]);
    sim_node_kill(world->nodes[2]);
    world_run_for(world, 20 * SECOND);
    assert_non_null(strstr(client_trouble(user->client), "majority"));
    sim_node_start(world->nodes[2]);
    trial_await(user, MINUTE);
    assert_null(client_trouble(user->client));
    trial_end(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(work_resumes_whichever_node_dies),
        cmocka_unit_test(work_resumes_when_many_die_at_once),
        cmocka_unit_test(no_live_node_is_stranded_by_any_deaths),
        cmocka_unit_test(long_tasks_outlive_their_owner),
        cmocka_unit_test(a_frozen_owner_does_no_harm_when_it_wakes),
        cmocka_unit_test(a_node_that_is_told_to_stop_hands_its_work_back),
        cmocka_unit_test(a_restarted_cluster_goes_on_from_its_stored_results),
        cmocka_unit_test(a_task_that_crashes_three_times_fails_its_job),
        cmocka_unit_test(without_a_majority_a_job_is_refused_quickly),
        cmocka_unit_test(a_running_job_waits_for_the_majority_to_return),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
