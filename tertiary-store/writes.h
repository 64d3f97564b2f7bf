// Writes entries to a majority. Those made in one turn travel together.
#pragma once

#include "tertiary-store/calls.h"

struct Writes *writes_new(void);
void writes_destroy(struct Writes *self);

// The entry must be sound, and is copied.
void write_entry(Store *store, const Entry *entry, StoreCallback *done, void *context);

bool writes_are_pending(const Store *store);
void writes_flush(Store *store);

// Whether any answer gave this fate for the request's item.
bool outcome_has_fate(const Outcome *outcome, size_t index, Fate fate);

extern const char DELETED_REASON[];
