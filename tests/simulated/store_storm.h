// One seed's trial of the store alone: a clerk's requests, under a storm's faults and also failing
// disks, members that come and go, and the collecting of garbage.
#pragma once

#include "tests/simulated/storm.h"

StormOutcome store_storm_run(uint64_t seed, bool is_traced);
