// Work that tasks lend, checkpoints of long tasks, and saves. All times are simulated.
#include "tests/simulated/faults.h"
#include "tests/simulated/sim_saves.h"
#include "tests/simulated/trial.h"

static const Recipe LONG_TASK = {
    .tasks = 1, .task_us = MINUTE, .more_pieces = 9, .piece_bytes = 50};

static void one_task_s_forks_fill_every_topology(void **state)
{
    (void)state;
    EACH_TOPOLOGY (topology) {
        World *world = trial_cluster(topology, 10);
        Recipe recipe = {.tasks = 1, .forks = 30, .fork_us = 10 * SECOND, .input_bytes = 100};
        trial_await(trial_submit(world, recipe, 4, 0), 32 * SECOND);
        assert_int_equal(trial_tasks_run(world), 1);
        trial_end(world);
    }
}

static void a_tree_of_forks_spreads_further_than_its_first_level(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 8);
    Recipe recipe = {.tasks = 1, .forks = 4, .fork_depth = 2, .fork_us = SECOND};
    uint64_t alone_us = recipe.forks * recipe_whole_fork_us(&recipe);
    trial_await(trial_submit(world, recipe, 0, 0), alone_us * 3 / 10);
    trial_end(world);
}

// Each fork needs a loan of its own, as when its arguments are large.
static void a_lender_goes_on_lending_while_it_waits_for_a_slow_fork(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 8);
    Recipe recipe = {.tasks = 1, .forks = 32, .fork_us = 10 * SECOND, .loan_forks = 1};
    world->nodes[1]->slowness = 6;
    trial_await(trial_submit(world, recipe, 0, 0), 65 * SECOND);
    trial_end(world);
}

static void nothing_is_lent_while_the_job_s_own_tasks_wait(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    trial_submit(world, (Recipe){.tasks = 1000, .forks = 4, .fork_us = 100 * MILLISECOND}, 0, 0);
    world_run_for(world, 10 * SECOND);
    assert_true(trial_tasks_run(world) > 50);
    for (NodeIndex i = 0; i < 3; i++)
        assert_int_equal(trial_status(world, i).tasks_lent, 0);
    trial_end(world);
}

static void a_long_job_does_not_shut_out_another_s_forks(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    trial_submit(world, (Recipe){.tasks = 4, .task_us = ENDLESS_US}, 0, 0);
    world_run_for(world, SECOND);
    Recipe recipe = {.tasks = 1, .forks = 20, .fork_us = SECOND};
    trial_await(trial_submit(world, recipe, 1, 0), 13 * SECOND);
    trial_end(world);
}

static void cancelling_a_job_stops_its_forks(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_TETRAHEDRAL, 4);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 1, .forks = 9, .fork_us = MINUTE}, 0, 0);
    world_run_for(world, SECOND);
    assert_int_equal(trial_busy_workers(world), 4);
    sim_user_wish(user, WISH_CANCEL);
    world_run_for(world, SECOND);
    assert_int_equal(trial_busy_workers(world), 0);
    trial_end(world);
}

static SimNode *find_busy_node(const World *world)
{
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        if (world->nodes[i]->scheduler && trial_status(world, i).busy_workers > 0)
            return world->nodes[i];
    fail_msg("no node is at work");
    return NULL;
}

static void a_long_task_resumes_after_its_node_dies(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 5);
    SimUser *user = trial_submit(world, LONG_TASK, 0, 0);
    world_run_for(world, 50 * SECOND);
    sim_node_kill(find_busy_node(world));
    trial_await(user, 20 * SECOND);
    trial_end(world);
}

static void a_lent_task_resumes_after_its_node_dies(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 1, .forks = 2, .fork_us = MINUTE}, 0, 0);
    world_run_for(world, 50 * SECOND);
    sim_node_kill(world->nodes[1]);
    trial_await(user, 20 * SECOND);
    assert_int_equal(trial_status(world, 0).checkpoints_resumed +
                         trial_status(world, 2).checkpoints_resumed +
                         trial_status(world, 3).checkpoints_resumed,
                     1);
    trial_end(world);
}

static void a_rolling_restart_costs_a_long_task_almost_nothing(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_HIERARCHICAL, 4);
    SimUser *user = trial_submit(world, LONG_TASK, 0, 0);
    for (int restart = 0; restart < 10; restart++) {
        world_run_for(world, 2 * SECOND);
        SimNode *node = find_busy_node(world);
        sim_node_terminate(node);
        world_run_for(world, 3 * SECOND);
        sim_node_start(node);
    }
    trial_await(user, 14 * SECOND);
    trial_end(world);
}

static void note_count(void *count, const StoreReply *reply)
{
    assert_int_equal(reply->status, STORE_OK);
    *(size_t *)count = reply->count;
}

static size_t count_checkpoints(const SimUser *user)
{
    Buffer prefix = {0};
    buffer_format(&prefix, "work/%s/checkpoints/", user->job);
    SimNode *node = user->world->nodes[1];
    size_t count = SIZE_MAX;
    store_list(node->store, &(StoreListing){.prefix = prefix.data}, note_count, &count);
    sim_node_settle(node);
    world_run_for(user->world, 100 * MILLISECOND);
    buffer_release(&prefix);
    return count;
}

static void superseded_checkpoints_are_deleted(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    Recipe recipe = LONG_TASK;
    recipe.tasks = recipe.slow_from = 2;
    recipe.slow_us = 2 * MINUTE;
    SimUser *user = trial_submit(world, recipe, 0, 0);
    world_run_for(world, 50 * SECOND);
    assert_in_range(count_checkpoints(user), 2, 4);
    world_run_for(world, 50 * SECOND);
    assert_in_range(count_checkpoints(user), 1, 2);
    trial_await(user, MINUTE);
    assert_int_equal(count_checkpoints(user), 0);
    trial_end(world);
}

static void a_lent_task_s_checkpoints_go_when_it_is_back(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    Recipe recipe = {.tasks = 1, .forks = 30, .fork_us = 10 * SECOND};
    SimUser *user = trial_submit(world, recipe, 0, 0);
    world_run_for(world, 85 * SECOND);
    assert_in_range(count_checkpoints(user), 1, 8);
    trial_await(user, MINUTE);
    trial_end(world);
}

static bool has_last_piece(World *world, void *subject)
{
    (void)world;
    const SimUser *user = subject;
    return user->taken.task == user->recipe.tasks;
}

// The owner dies at each moment around the job's end. A user's next job may begin as soon as the
// last piece has come.
static void saves_are_committed_wherever_the_owner_dies(void **state)
{
    (void)state;
    for (uint64_t late_ms = 0; late_ms < 60; late_ms += 2) {
        World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
        SimUser *user = sim_user_new(world, (Recipe){.tasks = 1, .task_us = SECOND});
        user->via = 3;
        user->saves = true;
        sim_user_wish(user, WISH_SUBMIT);
        world_run_for(world, SECOND + late_ms * MILLISECOND);
        sim_node_kill(world->nodes[3]);
        assert_true(world_run_until(world, has_last_piece, user, 20 * SECOND));
        assert_true(sim_saves_are_committed(user));
        trial_end(world);
    }
}

static void a_new_owner_leaves_the_saves_to_a_client_that_may_end_early(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    SimUser *user = sim_user_new(world, (Recipe){.tasks = 60, .task_us = 100});
    user->via = 3;
    user->saves = true;
    user->enough_tasks = 30;
    user->piece_us = 100 * MILLISECOND;
    sim_user_wish(user, WISH_SUBMIT);
    world_run_for(world, 200 * MILLISECOND);
    sim_node_kill(world->nodes[3]);
    trial_await(user, 20 * SECOND);
    assert_false(sim_saves_are_committed(user));
    trial_end(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_task_s_forks_fill_every_topology),
        cmocka_unit_test(a_tree_of_forks_spreads_further_than_its_first_level),
        cmocka_unit_test(a_lender_goes_on_lending_while_it_waits_for_a_slow_fork),
        cmocka_unit_test(nothing_is_lent_while_the_job_s_own_tasks_wait),
        cmocka_unit_test(a_long_job_does_not_shut_out_another_s_forks),
        cmocka_unit_test(cancelling_a_job_stops_its_forks),
        cmocka_unit_test(a_long_task_resumes_after_its_node_dies),
        cmocka_unit_test(a_lent_task_resumes_after_its_node_dies),
        cmocka_unit_test(a_rolling_restart_costs_a_long_task_almost_nothing),
        cmocka_unit_test(superseded_checkpoints_are_deleted),
        cmocka_unit_test(a_lent_task_s_checkpoints_go_when_it_is_back),
        cmocka_unit_test(saves_are_committed_wherever_the_owner_dies),
        cmocka_unit_test(a_new_owner_leaves_the_saves_to_a_client_that_may_end_early),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
