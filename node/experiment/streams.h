// The files that grow as results arrive: replications.csv, events.csv, samples.csv and the tables
// of `emit`.
#pragma once

#include "node/experiment/folder.h"
#include "node/experiment/results.h"

typedef struct Streams Streams;

Streams *streams_open(const Results *results, Folder *folder, Error *error);
void streams_destroy(Streams *self);

// An entry of the task that `results` has in hand.
bool streams_add(Streams *self, const Entry *entry, Error *error);

// To be called just before `results_end_task`.
bool streams_end_task(Streams *self, Error *error);

bool streams_finish(Streams *self, Error *error);
