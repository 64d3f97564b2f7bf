// What goes wrong in a storm.
#pragma once

#include "tests/simulated/world.h"

// Runs the world for this long, with one fault after another. Gives their number.
uint64_t faults_inflict(World *world, uint64_t duration_us);

// Kills every node at once.
void faults_cut_power(World *world);

// Heals the network, and has every node running with the original cluster file.
void faults_mend(World *world);
