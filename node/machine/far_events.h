// The events beyond the horizon, in a radix queue.
//
// A time's bit pattern orders as the time does. An event's bucket is given by the highest six-bit
// digit in which its time differs from a base, which is never later than the clock. The first
// bucket is spread over finer ones until it is small enough to sort, so an event moves about three
// times among a million, always by appending, whatever the distribution of the times.
#pragma once

#include "node/machine/events.h"

typedef struct FarEvents FarEvents;

FarEvents *far_events_new(Machine *machine);
size_t far_events_count(const FarEvents *self);
void far_events_add(Machine *machine, FarEvents *self, Instance *process, double time);
void far_events_cancel(FarEvents *self, const Instance *process);

// Makes the first bucket either hold at most `few` events, or hold one time only. It gives false,
// and may stop short, if nothing is due by `limit`.
bool far_events_focus(Machine *machine, FarEvents *self, double limit, size_t few);

// As `events_peek`, for a queue that is not empty.
double far_events_peek(const FarEvents *self, double limit);

// Takes whole buckets, while they fit in `room`, and sorts their events soonest first. `horizon`
// receives a time after all of them that is not after any other.
size_t far_events_take(FarEvents *self, Event *events, size_t room, double *horizon);

// If the first bucket holds one time only, gives that time; otherwise infinity.
double far_events_tied_time(const FarEvents *self);

// Empties the first bucket into `take`, in order of scheduling.
void far_events_take_tied(Machine *machine, FarEvents *self,
                          void (*take)(Machine *machine, Instance *process));

void far_events_visit(const FarEvents *self, void (*visit)(void *context, Instance *process),
                      void *context);
