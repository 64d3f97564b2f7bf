#include "tests/simulated/scale.h"

#include <sys/param.h>

#include "tests/simulated/sim_node.h"
#include "tests/simulated/sim_user.h"

ScaleFigures scale_measure(Topology topology, uint32_t nodes, uint64_t tasks_per_node)
{
    World *world =
        world_new((WorldOptions){.seed = 1, .topology = topology, .nodes = nodes, .workers = 1});
    world_run_for(world, SECOND);
    uint64_t messages_before = world->message_count;
    uint64_t tasks = nodes * tasks_per_node;
    SimUser *user = sim_user_new(world, (Recipe){.tasks = tasks,
                                                 .task_us = 900 * MILLISECOND,
                                                 .spread_us = 200 * MILLISECOND,
                                                 .piece_bytes = 200});
    sim_user_wish(user, WISH_SUBMIT);
    ScaleFigures figures = {.has_finished = sim_user_await(user, 10 * tasks_per_node * SECOND)};

    // Only a task's one needed run counts as work.
    uint64_t work_us = 0, filled_us = 0;
    for (uint64_t task = 0; task < tasks; task++)
        work_us += recipe_task_us(&user->recipe, task);
    for (NodeIndex i = 0; i < nodes; i++) {
        uint64_t first_us = world->nodes[i]->first_turn_us;
        filled_us = MAX(filled_us, first_us ? first_us : world->now_us);
    }
    figures.busy_share = (double)work_us / (double)(nodes * (world->now_us - user->began_us));
    figures.messages_per_task = (double)(world->message_count - messages_before) / (double)tasks;
    figures.fill_seconds = (double)(filled_us - user->began_us) / SECOND;
    world_destroy(world);
    return figures;
}
