// A player's state as the pages get it. docs/workbench-routes.md lists the fields.
#pragma once

#include "node/workbench/player.h"

// What changes only when the model is compiled: its sources, its params and its errors.
json_t *frame_of_program(const Player *player);

// What the Live view draws.
json_t *frame_of(const Player *player);

// What the Step view lists: events, waits, top-level names, and the processes from `first` on.
json_t *frame_of_machine(const Replay *replay, unsigned site, size_t first);

// {"file": …, "line": …}, or null.
json_t *json_of_site(Site site);
