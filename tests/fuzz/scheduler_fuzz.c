// Messages from a listed node or user, into a simulated cluster that is in the middle of a job.
// An input is a series of frames: who gets it, its length, and a Message but for its job's id.
#include "tests/fuzz/fuzz.h"

#include <sys/param.h>

#include "scheduler/wire.h"
#include "tests/simulated/sim_node.h"
#include "tests/simulated/sim_user.h"

enum { FRAME_LIMIT = 16, STEP_US = 20 * MILLISECOND };

static void inject(World *world, SimUser *user, uint8_t target, Bytes message)
{
    SimNode *node = world->nodes[target & 1];
    const SimNode *other = world->nodes[!(target & 1)];
    if (target & 4)
        client_receive(user->client, target & 1, message, world_ms(world));
    else if (target & 2)
        scheduler_receive_from_client(node->scheduler, user->connection, user->name, message,
                                      world_ms(world));
    else
        scheduler_receive_from_node(node->scheduler, other->name, message, world_ms(world));
    sim_node_settle(node);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    World *world = world_new((WorldOptions){.seed = 1, .nodes = 2, .workers = 1});
    SimUser *user = sim_user_new(
        world, (Recipe){.tasks = 12, .task_us = 2 * STEP_US, .more_pieces = 1, .input_bytes = 1});
    sim_user_wish(user, WISH_SUBMIT);
    world_run_for(world, 2 * STEP_US);

    Buffer message = {0};
    for (int frames = 0; size >= 2 && frames < FRAME_LIMIT; frames++) {
        size_t length = MIN(data[1], size - 2);
        buffer_truncate(&message, 0);
        packing_append(&message, &((WireMessage)WIRE(message, .job = user->job)).base);
        buffer_append(&message, data + 2, length);
        inject(world, user, data[0], buffer_bytes(&message));
        // A lying node may spoil a job. It must not crash another node, or hang it.
        buffer_truncate(&world->failure, 0);
        world_run_for(world, (data[0] >> 5) * (uint64_t)STEP_US);
        data += 2 + length;
        size -= 2 + length;
    }
    world_run_for(world, 5 * (uint64_t)STEP_US);
    buffer_release(&message);
    world_destroy(world);
    return 0;
}
