// What the tests of the scheduler's behaviour share.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "tests/simulated/sim_node.h"
#include "tests/simulated/sim_user.h"

#define MINUTE (60 * SECOND)
#define ENDLESS_US (1000 * MINUTE)

#define EACH_TOPOLOGY(topology) \
    for (Topology topology = TOPOLOGY_DEMOCRATIC; (topology) <= TOPOLOGY_TETRAHEDRAL; (topology)++)

// Its nodes have one worker each, and have had a second to meet.
World *trial_cluster(Topology topology, uint32_t nodes);

// Fails the test if the world has found fault, and destroys it.
void trial_end(World *world);

SimUser *trial_submit(World *world, Recipe recipe, NodeIndex via, int32_t priority);

// The user's wish must come true within the time.
void trial_await(SimUser *user, uint64_t limit_us);

// It must fail within the time, with these words in its message.
void trial_await_refusal(SimUser *user, uint64_t limit_us, const char *words);

uint64_t trial_tasks_run(const World *world);
unsigned trial_busy_workers(const World *world);

static inline SchedulerStatus trial_status(const World *world, NodeIndex node)
{
    return scheduler_status(world->nodes[node]->scheduler);
}
