#include "tests/simulated/sim_runner.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/runner.h"

// What passes between two looks at the clock.
enum { GLANCE_NS = 250 * 1000 };

typedef struct {
    Letterhead head;
    Buffer letter;
} Outgoing;

struct SimRunner {
    const World *world;
    RunnerGauge gauge;
    Runner *runner;
    PointerList outgoing;
};

// Of the turn in hand. Turns are worked out one at a time.
static uint64_t turn_clock_ns;

static uint64_t glance(void)
{
    return turn_clock_ns += GLANCE_NS;
}

static void keep_letter(void *context, const Letterhead *head, Bytes letter)
{
    SimRunner *self = context;
    Outgoing *outgoing = memory_new(1, sizeof *outgoing);
    outgoing->head = *head;
    buffer_append(&outgoing->letter, letter.data, letter.length);
    list_add(&self->outgoing, outgoing);
}

static bool receive_nothing(void *context, uint64_t wait_ns)
{
    (void)context;
    (void)wait_ns;
    return false;
}

SimRunner *sim_runner_new(const World *world)
{
    SimRunner *self = memory_new(1, sizeof *self);
    self->world = world;
    self->runner =
        runner_new(&self->gauge, (Courier){self, keep_letter, receive_nothing, glance}, NULL, NULL);
    return self;
}

void sim_runner_destroy(SimRunner *self)
{
    if (!self)
        return;
    sim_runner_post_letters(self, NULL);
    runner_destroy(self->runner);
    free(self);
}

Runner *sim_runner_inside(const SimRunner *self)
{
    return self->runner;
}

TurnOutcome sim_runner_take_turn(SimRunner *self, const Turn *turn)
{
    turn_clock_ns = self->world->now_us * 1000;
    TurnOutcome outcome = runner_take_turn(self->runner, turn);
    outcome.elapsed_us = turn_clock_ns / 1000 - self->world->now_us + 1;
    return outcome;
}

void sim_runner_post_letters(SimRunner *self, Scheduler *scheduler)
{
    EACH (Outgoing, outgoing, &self->outgoing) {
        if (scheduler)
            scheduler_post(scheduler, &outgoing->head, buffer_bytes(&outgoing->letter),
                           world_ms(self->world));
        buffer_release(&outgoing->letter);
        free(outgoing);
    }
    list_release(&self->outgoing);
}
