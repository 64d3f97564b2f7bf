// The measures of many sites as one set. Tallies and counts of one name are pooled, and the rest
// of site 3's are named "site3.NAME". A resource's and a procedure's tallies and counts go both
// ways, so that each site's resources can be compared whole.
#pragma once

#include "common/error.h"
#include "node/machine/machine.h"
#include "node/machine/readings.h"

// Appends what a subject of that site is called in the whole run.
void site_name_append(Buffer *name, int site, Bytes subject);

// An account is a site's measures, or only its gauges, as bytes.
void account_of_measures(Machine *machine, Buffer *account);
void account_of_gauges(Machine *machine, Buffer *account);

// Visits an account of gauges under the site's name.
void account_visit_gauges(Bytes account, int site, ReadingVisitor *visit, void *context);

typedef struct Pool Pool;

Pool *pool_new(void);
void pool_destroy(Pool *self);

// Sums depend on their order, so sites must come by number. It fails if two kinds of measure
// would have one name.
bool pool_add(Pool *self, int site, Bytes account, Error *error);

// A machine that never runs, whose measures are the pool's values.
Machine *pool_machine(const Pool *self);

void pool_visit(const Pool *self, ReadingVisitor *visit, void *context);
