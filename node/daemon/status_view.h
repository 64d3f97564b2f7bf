// A survey of a cluster, for a person or for a script.
#pragma once

#include <jansson.h>

#include "node/daemon/survey.h"

void status_view_text(const Survey *survey, Buffer *out);
json_t *status_view_json(const Survey *survey);

// The loops that those nodes form, as in the JSON above.
json_t *status_view_loops(const Cluster *cluster, const bool *alive);

// One word for a ReplicaState.
const char *status_view_replica_name(uint32_t state);
