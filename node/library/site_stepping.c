// What a host needs to take the sites through a run one instant at a time.
#include "node/library/site_state.h"

void sites_go_by_instants(Sites *self)
{
    self->goes_by_instants = true;
}

// When nothing is left, what remains of the run takes place at the last instant.
double sites_next_time(const Sites *self, unsigned *site)
{
    const QueueEntry *first = queue_first(&self->turns);
    bool is_between = self->stage == STAGE_PLANNED || self->stage == STAGE_UNPLANNED;
    bool is_lively = first && self->own.lively_count > 0;
    *site = is_lively ? (unsigned)first->sequence : 0;
    return !is_between ? NAN : is_lively ? first->rank : self->own.latest;
}

Simulation *sites_simulation(const Sites *self, unsigned site)
{
    return self->members[site]->simulation;
}

static void catch_up(Machine *machine, void *time)
{
    clock_move_to(machine, *(const double *)time);
}

void sites_let_host_in(Sites *self)
{
    if (self->stage != STAGE_PLANNED && self->stage != STAGE_UNPLANNED)
        return;
    simulation_attempt(sites_main_machine(self), catch_up, &self->own.latest);
    sites_drop_round(self);
}
