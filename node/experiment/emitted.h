// The tables that a model fills with `emit`, each streamed to NAME.csv.
#pragma once

#include "node/experiment/entry.h"
#include "node/experiment/folder.h"

typedef struct Emitted Emitted;

Emitted *emitted_new(Folder *folder);
void emitted_destroy(Emitted *self);

// A ENTRY_NUMBER or ENTRY_TEXT of the row that is coming.
void emitted_add_field(Emitted *self, const Entry *entry);

// `opening` is the row's scenario and replication, as cells.
bool emitted_add_row(Emitted *self, Bytes opening, const Entry *row, Error *error);

// Widens the early rows of any table that gained columns as it went.
bool emitted_finish(Emitted *self, Error *error);
