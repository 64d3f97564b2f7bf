// A model that `sites` has split into machines on one simulated clock. docs/sites.md tells how.
//
// The sites are held in groups. At first the main machine's simulation holds them all, as group 0,
// and needs nothing more from its host. A host that has other workers may deal the sites into
// several groups. Those run in rounds, and after each round every group sends one batch of bytes to
// every other. Neither the groups nor the rounds make any difference to the results.
#pragma once

#include "node/library/simulation.h"

enum { SITE_LIMIT = 10000, SITE_GROUP_LIMIT = 64 };

// One group.
typedef struct Sites Sites;

// NULL unless the model has called `sites`.
Sites *simulation_sites(const Simulation *simulation);

// Carries each batch to that group's `sites_receive`, once and in order.
typedef struct {
    void *context;
    void (*send)(void *context, unsigned group, Bytes batch);
} SiteCourier;

// Besides site 0.
unsigned sites_count(const Sites *self);

unsigned sites_group(const Sites *self);

// For group 0 while it holds every site. Site `i` goes to `groups[i]`, which for site 0 is 0, and
// `hands[g]` receives what starts group `g`. If some site cannot be frozen just now, it gives false
// and changes nothing.
bool sites_deal(Sites *self, const uint8_t *groups, unsigned group_count, SiteCourier courier,
                Buffer *hands);

// Starts another group. The options are as for the main machine, and must outlast it. Its output
// goes to group 0, so of its host's callbacks it only matters which are NULL.
Sites *sites_take_hand(Model *model, const SimulationOptions *options, Bytes hand,
                       SiteCourier courier, Error *error);
void sites_destroy(Sites *self);

// As `simulation_run`, which is what runs group 0. Another group is done when the run is over, or
// its sites have been recalled.
SimulationState sites_run(Sites *self, uint64_t budget);

// Whether it has paused for want of a batch, or to be frozen.
bool sites_are_waiting(const Sites *self);

// False if the batch is damaged or out of turn. The groups cannot go on after that.
bool sites_receive(Sites *self, unsigned group, Bytes batch);

// These are for group 0, and take effect within a few rounds.

// Brings every site back.
void sites_recall(Sites *self);
bool sites_are_together(const Sites *self);

// Has every site send its image. Once they are in the simulation can be frozen, and it waits until
// that has ended. It thaws with its sites together.
void sites_prepare_freezing(Sites *self);
bool sites_can_freeze(const Sites *self);
void sites_end_freezing(Sites *self);

// These two count from when the sites were made or thawed. The site is one of this group.
uint64_t sites_rounds(const Sites *self);
uint64_t sites_steps_of(const Sites *self, unsigned site);

size_t sites_memory_bytes(const Sites *self);

// These are for a host that steps through a run whose sites are together.

// Makes each round one instant, so that between rounds the sites stand as no slicing could alter.
void sites_go_by_instants(Sites *self);

// When the next thing happens, and on which site. Gives NaN in mid-round.
double sites_next_time(const Sites *self, unsigned *site);

Simulation *sites_simulation(const Sites *self, unsigned site);

// Between rounds: brings the main machine's clock up to the others', so that the host may act on
// it.
void sites_let_host_in(Sites *self);
