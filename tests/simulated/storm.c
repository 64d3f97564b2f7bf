#include "tests/simulated/storm.h"

#include "common/memory.h"
#include "tests/simulated/faults.h"
#include "tests/simulated/scribe.h"
#include "tests/simulated/sim_node.h"
#include "tests/simulated/sim_saves.h"
#include "tests/simulated/sim_user.h"

#define STORM_US (12 * SECOND)

// Far more than any recipe needs, even on one worker.
#define PATIENCE_US (180 * SECOND)

static WorldOptions draw_cluster(uint64_t seed)
{
    static const uint32_t SIZES[] = {1, 2, 3, 3, 4, 4, 5, 6, 7, 10};
    uint64_t bits = scramble(seed + 1);
    uint32_t nodes = SIZES[(bits >> 8) % COUNT_OF(SIZES)];
    return (WorldOptions){
        .seed = seed,
        .topology = (Topology)(seed % 3),
        .nodes = nodes,
        .store_nodes = nodes >= 5 && (bits >> 24) % 4 == 0 ? 5 : 0,
        .workers = 1 + (bits >> 32) % 2,
    };
}

// Each is a few seconds' work for the whole cluster.
static Recipe draw_recipe(World *world)
{
    uint64_t workers = (uint64_t)world->options.nodes * world->options.workers;
    Recipe recipe = {.piece_bytes = world_below(world, 40)};
    uint64_t kind = world_below(world, 22);
    if (kind >= 19) { // A tree of forks.
        recipe.tasks = 1 + world_below(world, 2);
        recipe.forks = 2 + world_below(world, 4);
        recipe.fork_depth = world_below(world, 3);
        recipe.loan_forks = world_below(world, 3);
        recipe.fork_us = 1 + world_below(world, (4 * SECOND) >> (3 * recipe.fork_depth));
    } else if (kind >= 16) { // Long enough for checkpoints.
        recipe.tasks = 1 + world_below(world, 3);
        recipe.task_us = 4 * SECOND;
        recipe.spread_us = 6 * SECOND;
        recipe.more_pieces = world_below(world, 30);
    } else if (kind < 5) {
        recipe.tasks = 1 + world_below(world, 3 * workers);
        recipe.spread_us = 3 * SECOND;
    } else if (kind < 12) {
        recipe.tasks = 1 + world_below(world, 20 * workers);
        recipe.spread_us = world_chance(world, 0.5) ? 300 * MILLISECOND : 30 * MILLISECOND;
    } else if (kind < 15) { // Tasks that turn slow just as the shares have grown.
        recipe.tasks = 400 + world_below(world, 400);
        recipe.task_us = 100;
        recipe.slow_from = recipe.tasks - world_below(world, 5 * workers);
        recipe.slow_us = 700 * MILLISECOND;
    } else { // Enough output to fill the owner's window.
        recipe.tasks = 2 + world_below(world, 6);
        recipe.spread_us = 2 * SECOND;
        recipe.more_pieces = 7;
        recipe.piece_bytes = world_chance(world, 0.15) ? 150000 : 1000;
    }
    if (recipe.more_pieces == 0 && world_chance(world, 0.3))
        recipe.more_pieces = 1 + world_below(world, 4);
    if (world_chance(world, 0.12))
        recipe.fails_from = 1 + world_below(world, recipe.tasks);
    if (world_chance(world, 0.08))
        recipe.crashing = 1 + world_below(world, recipe.tasks);
    if (world_chance(world, 0.2))
        recipe.input_bytes = world_chance(world, 0.05) ? 300000 : 100;
    if (world_chance(world, 0.02))
        recipe.padding_bytes = 300000;
    return recipe;
}

static void submit(World *world, void *subject, uint64_t unused)
{
    (void)world;
    (void)unused;
    sim_user_wish(subject, WISH_SUBMIT);
}

static void change_mind(World *world, void *subject, uint64_t unused)
{
    (void)unused;
    SimUser *user = subject;
    if (!*user->job)
        return;
    // A job that needs an input waits for a client.
    if (world_chance(world, 0.5) || user->recipe.input_bytes > 0) {
        sim_user_wish(user, WISH_CANCEL);
    } else {
        sim_user_vanish(user);
    }
}

static void add_user(World *world)
{
    SimUser *user = sim_user_new(world, draw_recipe(world));
    user->persists = true;
    user->priority = (int32_t)world_below(world, 3) / 2;
    user->via = (NodeIndex)world_below(world, world->options.nodes);
    user->detaches = user->recipe.input_bytes == 0 && world_chance(world, 0.2);
    if (world_chance(world, 0.15))
        user->enough_tasks = 1 + world_below(world, user->recipe.tasks);
    else
        user->saves = user->seed % 2;
    uint64_t start_us = world_below(world, STORM_US * 2 / 3);
    world_later(world, start_us, submit, user, 0);
    if (world_chance(world, 0.2))
        world_later(world, start_us + world_below(world, STORM_US / 3), change_mind, user, 0);
}

static bool are_all_content(World *world, void *unused)
{
    (void)unused;
    EACH (SimUser, user, &world->users)
        if (!user->is_content)
            return false;
    return true;
}

static const JobSummary *find_listed(const SimUser *lister, const char *job)
{
    size_t count;
    const JobSummary *jobs = client_jobs(lister->client, &count);
    for (size_t i = 0; i < count; i++)
        if (strcmp(jobs[i].id, job) == 0)
            return &jobs[i];
    return NULL;
}

// Listing leaves jobs alone, so those without a client must find an owner by themselves.
static bool have_all_ended(World *world, SimUser *lister)
{
    sim_user_wish(lister, WISH_LIST);
    if (!sim_user_await(lister, PATIENCE_US))
        return false;
    EACH (SimUser, user, &world->users) {
        const JobSummary *listed = *user->job ? find_listed(lister, user->job) : NULL;
        if (*user->job && !listed)
            world_fail(world, "the acknowledged job %s is lost", user->job);
        if (listed && listed->state == JOB_CANCELLED && !user->has_cancelled)
            world_fail(world, "job %s was cancelled, and nobody asked for that", user->job);
        if (listed && listed->state == JOB_RUNNING)
            return false;
    }
    return true;
}

static void await_endings(World *world)
{
    if (!world_run_until(world, are_all_content, NULL, PATIENCE_US))
        world_fail(world, "a client is still waiting, long after the faults stopped");
    SimUser *lister = sim_user_new(world, (Recipe){0});
    lister->persists = true;
    uint64_t end_us = world->now_us + PATIENCE_US;
    while (!have_all_ended(world, lister) && world->failure.length == 0) {
        if (world->now_us >= end_us)
            world_fail(world, "a job is still running, long after the faults stopped");
        world_run_for(world, SECOND);
    }
}

static bool is_at_rest(const SimNode *node)
{
    SchedulerStatus status = scheduler_status(node->scheduler);
    for (unsigned i = 0; i < node->world->options.workers; i++)
        if (node->workers[i].machines.count > 0)
            return false;
    return status.shares == 0 && status.owned_jobs == 0 && status.busy_workers == 0;
}

static void await_rest(World *world)
{
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        for (int seconds = 0; !is_at_rest(world->nodes[i]) && seconds < 15; seconds++)
            world_run_for(world, SECOND);
        if (!is_at_rest(world->nodes[i]))
            world_fail(world, "%s is still at work, after all jobs ended", world->nodes[i]->name);
    }
}

// What a client was given, it must be given again from the disks alone.
static void audit_jobs(World *world)
{
    EACH (SimUser, user, &world->users) {
        if (!*user->job)
            continue;
        user->via = (NodeIndex)world_below(world, world->options.nodes);
        sim_user_wish(user, WISH_ATTACH);
    }
    if (!world_run_until(world, are_all_content, NULL, PATIENCE_US))
        world_fail(world, "a finished job cannot be read back");
}

// A cancellation may come between a job's commit and its ending, so then either is right.
static void audit_saves(World *world)
{
    EACH (SimUser, user, &world->users) {
        if (!user->saves || !*user->job || world->failure.length > 0)
            continue;
        bool has_failed = user->recipe.fails_from || user->saw_failure;
        if (user->has_cancelled && !has_failed) {
            sim_saves_are_committed(user);
        } else if (sim_saves_are_committed(user) == has_failed) {
            world_fail(world,
                       has_failed ? "job %s failed, and yet committed its saves"
                                  : "the saves of job %s are lost",
                       user->job);
        }
    }
}

StormOutcome storm_run(uint64_t seed, bool is_traced)
{
    WorldOptions options = draw_cluster(seed);
    options.is_traced = is_traced;
    World *world = world_new(options);
    world_trace(world, "%s, %u nodes of %u workers", topology_name(options.topology), options.nodes,
                options.workers);
    StormOutcome outcome = {.jobs = 1 + world_below(world, 4)};
    for (uint64_t i = 0; i < outcome.jobs; i++)
        add_user(world);
    Scribe *scribe = scribe_start(world, STORM_US);

    outcome.faults = faults_inflict(world, STORM_US);
    faults_mend(world);
    await_endings(world);
    await_rest(world);

    faults_cut_power(world);
    for (NodeIndex i = 0; i < options.nodes; i++)
        if (world->nodes[i]->differing_results > 0)
            world_fail(world, "%s was given different results for one task", world->nodes[i]->name);
    faults_mend(world);
    audit_jobs(world);
    audit_saves(world);
    scribe_audit(scribe);

    buffer_append(&outcome.failure, world->failure.data, world->failure.length);
    outcome.digest = world->digest;
    outcome.messages = world->message_count;
    world_destroy(world);
    scribe_destroy(scribe);
    return outcome;
}
