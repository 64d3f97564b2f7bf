// What `load` gives in the workbench. The store is read when a value is first asked for, and each
// answer is kept, so that a replay is exact. What a watched run saves never reaches the store.
#pragma once

#include "node/workbench/workbench.h"

typedef struct StoredValues StoredValues;

StoredValues *stored_values_new(const WorkbenchOptions *options);
void stored_values_destroy(StoredValues *self);

// The image is empty if there is no such value.
bool stored_values_find(StoredValues *self, Bytes name, Bytes *image, Error *error);
