// What the rest of the library asks of a simulation's sites.
#pragma once

#include "node/library/images.h"
#include "node/library/sites.h"

// Stops the sites for `simulation_abort`. Gives true if it has failed the run at a line of some
// other site; otherwise the main machine is to blame.
bool sites_abort(Sites *self, const char *message);

// Visits the measures of all sites, and gives a machine that has their names.
Machine *sites_visit_readings(Sites *self, ReadingVisitor *visit, void *context);

// Visits the gauges of the sites other than 0.
void sites_visit_gauges(Sites *self, ReadingVisitor *visit, void *context);

// As `measure_read`, for the built-in `measure` in one of several sites. It may pause the machine,
// to be called again. From a name that no measure has, it removes any "site3." that could apply.
bool sites_read_measure(Machine *machine, Bytes *name, double *value);

// For a thawed context: does the work, which may fail, to each site but 0.
bool sites_renew(Sites *self, void (*work)(Machine *machine, void *context), void *context,
                 Error *error);

// Whether some site but 0 has a copy of that top-level name.
bool sites_have_copied(const Sites *self, Bytes name);

// All but the main machine's own state, for its image.
bool sites_freeze(Sites *self, ImageForm form, Buffer *frozen, Error *error);
bool sites_thaw(Simulation *main, Bytes frozen, Error *error);
