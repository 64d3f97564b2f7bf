// What `save` has been given. A machine only keeps the values, each as a self-contained image; its
// host commits them to the store, and `Beyond.find_saved` gives `load` what the store had.
#pragma once

#include "node/library/simulation.h"
#include "node/machine/value.h"

enum {
    SAVE_NAME_LIMIT_BYTES = 256,
    SAVE_LIMIT_BYTES = 64 * 1024 * 1024,
};

// Visits its own saves, the last of each name, and not those that it inherited.
typedef void SaveVisitor(void *context, Bytes name, Bytes image);
void simulation_visit_saves(Simulation *self, SaveVisitor *visit, void *context);

// Once they are committed.
void simulation_forget_saves(Simulation *self);

// For the machines that a machine makes.

// A parcel of all the saves that the machine sees, or none if nothing could load any.
Value saves_bequest(Machine *machine);

// Changes whenever the bequest does.
uint64_t saves_digest(const Machine *machine);

// Gives a new simulation the bytes of such a parcel, or none.
void simulation_inherit_saves(Simulation *self, Bytes bequest);

// As if the machine itself had saved the value.
void saves_put(Machine *machine, Bytes name, Bytes image);
