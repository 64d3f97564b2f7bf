// An experiment's results, in each of their forms.
#pragma once

#include <jansson.h>

#include "node/experiment/results.h"

// For a person. Empty if the model measures nothing.
void summary_table(const Results *results, const Names *notes, Buffer *out);

void summary_csv(const Results *results, Buffer *out);
void summary_json(const Results *results, const Names *notes, Buffer *out);

// scenarios.csv: every parameter as each scenario used it.
void summary_scenarios(const Results *results, Buffer *out);

// Whether any scenario runs within a layer.
bool summary_has_layers(const Job *job);

// JSON for run.json too. Bytes that are not UTF-8, as a path may hold, become U+FFFD.
json_t *summary_json_text(Bytes text);
json_t *summary_json_list(const Names *texts);

// Appends the value and a line end, and frees it.
void summary_json_append(json_t *value, Buffer *out);
