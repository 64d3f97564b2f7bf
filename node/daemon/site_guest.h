// A seat that this worker has taken: it runs whatever group of a model's sites the host deals it.
#pragma once

#include "node/daemon/courier.h"
#include "node/experiment/task.h"

typedef struct SiteGuest SiteGuest;

// Tells the host that it is ready. NULL if the invitation makes no sense.
SiteGuest *site_guest_new(const Courier *courier, uint64_t share, Plan *plan, Bytes invitation);
void site_guest_destroy(SiteGuest *self);

void site_guest_deliver(SiteGuest *self, const Letterhead *head, Bytes letter);

// Gives TASK_PAUSED, TASK_NEEDS_INPUT, or TASK_DONE once it is no longer wanted.
TaskState site_guest_take_turn(SiteGuest *self, const Turn *turn, uint64_t deadline_ns);

size_t site_guest_memory_bytes(const SiteGuest *self);
