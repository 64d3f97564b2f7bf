// A way of running, for tests, that keeps freezing the machine and going on with a thawed one.
//
// FLEXM_STRESS_IMAGES=1 does so at every wait, and between the first steps of any kind. For
// programs that are too large for that, FLEXM_STRESS_IMAGES=few does so at a few seeded moments.
#pragma once

#include "node/library/simulation.h"
#include "node/machine/machine.h"

typedef struct {
    bool is_on;
    bool is_sparing;
    uint64_t steps;
    uint64_t next_moment; // In steps.
    uint64_t freezes;
} ImageStress;

ImageStress image_stress_begin(void);

// In place of `machine_run`. An image that fails, or that thaws to another state, fails the run.
MachineState image_stress_run(Simulation *simulation, uint64_t budget);
