#include "tests/simulated/trial.h"

World *trial_cluster(Topology topology, uint32_t nodes)
{
    World *world =
        world_new((WorldOptions){.seed = 1, .topology = topology, .nodes = nodes, .workers = 1});
    world_run_for(world, SECOND);
    return world;
}

void trial_end(World *world)
{
    assert_string_equal(buffer_string(&world->failure), "");
    world_destroy(world);
}

SimUser *trial_submit(World *world, Recipe recipe, NodeIndex via, int32_t priority)
{
    SimUser *user = sim_user_new(world, recipe);
    user->via = via;
    user->priority = priority;
    sim_user_wish(user, WISH_SUBMIT);
    return user;
}

void trial_await(SimUser *user, uint64_t limit_us)
{
    bool has_come_true = sim_user_await(user, limit_us);
    assert_string_equal(buffer_string(&user->world->failure), "");
    if (user->client)
        assert_string_equal(client_error(user->client)->message, "");
    assert_true(has_come_true);
}

void trial_await_refusal(SimUser *user, uint64_t limit_us, const char *words)
{
    assert_true(world_run_until(user->world, sim_user_is_content, user, limit_us));
    assert_int_equal(client_state(user->client), CLIENT_FAILED);
    const char *message = client_error(user->client)->message;
    if (!strstr(message, words))
        fail_msg("'%s' is not in '%s'", words, message);
}

uint64_t trial_tasks_run(const World *world)
{
    uint64_t count = 0;
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        count += world->nodes[i]->scheduler ? trial_status(world, i).tasks_run : 0;
    return count;
}

unsigned trial_busy_workers(const World *world)
{
    unsigned count = 0;
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        count += sim_node_is_awake(world->nodes[i]) ? trial_status(world, i).busy_workers : 0;
    return count;
}
