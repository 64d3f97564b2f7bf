// JSON as FLEX values, and back. Both may fail as a built-in does.
#pragma once

#include <jansson.h>

#include "node/machine/machine.h"

Value plain_data_from_json(Machine *machine, json_t *json);

// What JSON cannot hold, such as infinity or a procedure, becomes null.
json_t *plain_data_to_json(Value value);
