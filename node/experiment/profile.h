// A run's lines, stocks and tracks over time, in a fixed space however long it goes on.
//
// Points are a power of two apart. When there are too many, every other one is dropped, so the
// profiles of runs of any lengths can be laid over each other.
#pragma once

#include "common/arena.h"
#include "node/experiment/entry.h"
#include "node/library/simulation.h"
#include "proto/fork.pb-c.h"

enum { PROFILE_POINTS = 512, PROFILE_SERIES_LIMIT = 24 };

typedef struct Profile Profile;

Profile *profile_new(void);
void profile_destroy(Profile *self);

// Takes the point that is due, the first at time 0, and gives the time of the next.
double profile_sample(Profile *self, Simulation *simulation);

void profile_write(const Profile *self, EntryWriter *writer);

// For a task's checkpoint. The frozen form borrows from the profile, and thaws into a new one.
typedef Flex__Fork__Profile FrozenProfile;
FrozenProfile *profile_freeze(Profile *self, Arena *arena);
bool profile_thaw(Profile *self, const FrozenProfile *frozen);
