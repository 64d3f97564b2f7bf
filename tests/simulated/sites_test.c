// A real model with sites on a simulated cluster. All times are simulated.
#include "node/experiment/job.h"
#include "node/experiment/task.h"
#include "scheduler/spreading.h"
#include "tests/simulated/faults.h"
#include "tests/simulated/trial.h"

enum { STORM_SEEDS = 12 };

// Each site sends to all the others, and now and then more than fits in one message.
static const char MODEL[] =
    "to site(i) [\n"
    "  every exponential(1) do send(dice(0, 6), [i, now], after: 1 + exponential(1))\n"
    "  every 500 do send(i mod 6 + 1, vector(20000, i), after: 1)\n"
    "  every 200 do Show <- [i, now, measure(\"read\")]\n"
    "  while true do [ tally(\"length\", length(take(inbox))); count(\"read\") ]\n"
    "]\n"
    "sites(site, 6, lookahead: 1)\n"
    "act site(0)\n"
    "simulate(%d, warmup: 10)\n";

typedef struct {
    Buffer description;
    Buffer pieces; // As one worker makes them.
    uint64_t replications;
} Experiment;

static Experiment describe(const char *source, SitesWish wish, uint64_t replications)
{
    Job job = {.model = "m.flex",
               .scenarios = &(Scenario){.name = "base"},
               .scenario_count = 1,
               .first_replication = 1,
               .replications = replications,
               .sites = wish};
    job_add_file(&job, (JobFile){FILE_SOURCE, "m.flex", bytes_of_string(source), NULL});
    Experiment self = {.replications = replications};
    job_pack(&job, &self.description);
    job_release(&job);
    return self;
}

static Experiment experiment_of(int duration, SitesWish wish, uint64_t replications)
{
    Buffer source = {0};
    buffer_format(&source, MODEL, duration);
    Experiment self = describe(source.data, wish, replications);
    Error error;
    Plan *plan = plan_open(buffer_bytes(&self.description), NULL, NULL, &error);
    assert_non_null(plan);
    for (uint64_t index = 0; index < replications; index++) {
        Task *task = task_new(plan, NULL, index);
        for (TaskState state = TASK_PAUSED; state != TASK_DONE;) {
            Buffer piece = {0};
            state = task_run(task, UINT64_MAX, &piece);
            assert_int_not_equal(state, TASK_FAILED);
            buffer_append(&self.pieces, piece.data, piece.length);
            buffer_release(&piece);
        }
        task_destroy(task);
    }
    plan_destroy(plan);
    buffer_release(&source);
    return self;
}

static void release(Experiment *self)
{
    buffer_release(&self->description);
    buffer_release(&self->pieces);
}

static World *cluster_of(uint64_t seed, Topology topology, uint32_t nodes, unsigned workers)
{
    World *world = world_new((WorldOptions){.seed = seed,
                                            .topology = topology,
                                            .nodes = nodes,
                                            .workers = workers,
                                            .runs_models = true});
    world_run_for(world, SECOND);
    return world;
}

static SimUser *submit(World *world, const Experiment *experiment)
{
    SimUser *user = sim_user_new(world, (Recipe){.tasks = experiment->replications});
    user->description = buffer_bytes(&experiment->description);
    user->via = 0;
    user->persists = true;
    sim_user_wish(user, WISH_SUBMIT);
    return user;
}

static bool is_at_rest(World *world, void *subject)
{
    (void)subject;
    return trial_busy_workers(world) == 0;
}

static void await_same_pieces(SimUser *user, const Experiment *experiment)
{
    trial_await(user, 3 * MINUTE);
    assert_true(bytes_equal(buffer_bytes(&user->pieces), buffer_bytes(&experiment->pieces)));
    for (NodeIndex i = 0; i < user->world->options.nodes; i++)
        if (user->world->nodes[i]->scheduler)
            assert_int_equal(trial_status(user->world, i).differing_results, 0);
}

static void end(World *world)
{
    assert_true(world_run_until(world, is_at_rest, NULL, 15 * SECOND));
    trial_end(world);
}

// The aside's second line has a node for each group.
static unsigned count_groups(const SimUser *user)
{
    const char *nodes = memchr(user->aside.data, '\n', user->aside.length);
    unsigned count = 1;
    for (const char *at = nodes + 1; *at != '\n'; at++)
        count += *at == ' ';
    return count;
}

static uint64_t count_checkpoints(const World *world)
{
    uint64_t count = 0;
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        count += world->nodes[i]->scheduler ? trial_status(world, i).checkpoints_written : 0;
    return count;
}

static bool has_checkpoint(World *world, void *subject)
{
    (void)subject;
    return count_checkpoints(world) > 0;
}

static void sites_take_every_worker_of_each_topology(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(100, SITES_SPREAD, 1);
    EACH_TOPOLOGY (topology) {
        World *world = cluster_of(1, topology, 3, 2);
        SimUser *user = submit(world, &experiment);
        await_same_pieces(user, &experiment);
        assert_int_equal(count_groups(user), 6);
        end(world);
    }
    release(&experiment);
}

static void sites_on_one_node_send_nothing_over_the_network(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(2000, SITES_SPREAD, 1);
    World *world = cluster_of(1, TOPOLOGY_DEMOCRATIC, 1, 3);
    uint64_t before = world->message_count;
    SimUser *user = submit(world, &experiment);
    await_same_pieces(user, &experiment);
    assert_int_equal(count_groups(user), 3);
    assert_in_range(world->message_count - before, 1, 200); // With the client.
    end(world);
    release(&experiment);
}

static void a_window_costs_one_message_each_way(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(2000, SITES_SPREAD, 1);
    World *world = cluster_of(1, TOPOLOGY_DEMOCRATIC, 2, 1);
    uint64_t before = world->message_count;
    await_same_pieces(submit(world, &experiment), &experiment);
    assert_in_range(world->message_count - before, 2 * 1500, 2 * 2000 + 200);
    end(world);
    release(&experiment);
}

static void more_replications_than_workers_all_finish(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(300, SITES_SPREAD, 7);
    for (uint32_t nodes = 1; nodes <= 5; nodes += 2) {
        World *world = cluster_of(nodes, TOPOLOGY_HIERARCHICAL, nodes, 1);
        await_same_pieces(submit(world, &experiment), &experiment);
        end(world);
    }
    release(&experiment);
}

static void thin_windows_keep_the_sites_together_and_say_so(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(20000, SITES_AUTO, 1);
    World *world = cluster_of(1, TOPOLOGY_DEMOCRATIC, 3, 1);
    SimUser *user = submit(world, &experiment);
    await_same_pieces(user, &experiment);
    assert_int_equal(count_groups(user), 1);
    assert_non_null(strstr(user->aside.data + 2, "kept together"));
    end(world);
    release(&experiment);
}

static void any_node_may_die_or_stop_after_a_checkpoint(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(5000, SITES_SPREAD, 1);
    for (NodeIndex victim = 0; victim < 6; victim++) {
        World *world = cluster_of(victim, TOPOLOGY_DEMOCRATIC, 3, 1);
        SimUser *user = submit(world, &experiment);
        assert_true(world_run_until(world, has_checkpoint, NULL, 5 * SECOND));
        world_run_for(world, 500 * MILLISECOND);
        assert_int_equal(trial_busy_workers(world), 3);
        (victim < 3 ? sim_node_kill : sim_node_terminate)(world->nodes[victim % 3]);
        await_same_pieces(user, &experiment);
        end(world);
    }
    release(&experiment);
}

static void sites_come_together_rather_than_wait_for_another_job_s_turns(void **state)
{
    (void)state;
    Experiment spread = experiment_of(8000, SITES_SPREAD, 1);
    Experiment rival = describe("while true do 0", SITES_AUTO, 3);
    World *world = cluster_of(1, TOPOLOGY_DEMOCRATIC, 3, 1);
    SimUser *first = submit(world, &spread);
    world_run_for(world, SECOND);
    SimUser *second = submit(world, &rival);
    trial_await(first, 3 * SECOND);
    await_same_pieces(first, &spread);
    assert_int_equal(count_groups(first), 1);
    sim_user_wish(second, WISH_CANCEL);
    end(world);
    release(&spread);
    release(&rival);
}

static void storms_leave_the_same_pieces(void **state)
{
    (void)state;
    Experiment experiment = experiment_of(4000, SITES_SPREAD, 2);
    for (uint64_t seed = 1; seed <= STORM_SEEDS; seed++) {
        World *world = cluster_of(seed, (Topology)(seed % 3), 3 + seed % 3, 1 + seed % 2);
        world->keeps_disks = true;
        SimUser *user = submit(world, &experiment);
        world_run_for(world, 500 * MILLISECOND);
        faults_inflict(world, 8 * SECOND);
        faults_mend(world);
        await_same_pieces(user, &experiment);
        end(world);
    }
    release(&experiment);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sites_take_every_worker_of_each_topology),
        cmocka_unit_test(sites_on_one_node_send_nothing_over_the_network),
        cmocka_unit_test(a_window_costs_one_message_each_way),
        cmocka_unit_test(more_replications_than_workers_all_finish),
        cmocka_unit_test(thin_windows_keep_the_sites_together_and_say_so),
        cmocka_unit_test(any_node_may_die_or_stop_after_a_checkpoint),
        cmocka_unit_test(sites_come_together_rather_than_wait_for_another_job_s_turns),
        cmocka_unit_test(storms_leave_the_same_pieces),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
