// A survey of a cluster, for a person or for a script.
#pragma once

#include "node/daemon/survey.h"

void status_view_text(const Survey *survey, Buffer *out);
void status_view_json(const Survey *survey, Buffer *out);
