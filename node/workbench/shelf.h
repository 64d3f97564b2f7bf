// The sheets that a workbench has open. Each lives in the context of its name, and a thread of the
// shelf's own saves it there shortly after each change. Everything here is safe on any thread.
#pragma once

#include "node/workbench/workbench.h"

typedef struct Shelf Shelf;

// Touches no store until a sheet is asked for.
Shelf *shelf_new(Workbench *workbench);

// Saves what is unsaved, into a file if the store will not take it.
void shelf_destroy(Shelf *self);

// Gives {"first": the sheet to start on, "names": [those in the store]}.
json_t *shelf_list(Shelf *self, Error *error);

// Opens the sheet if need be, and gives its engine's answer. NULL if it cannot be opened.
json_t *shelf_ask(Shelf *self, const char *name, json_t *request, Error *error);
