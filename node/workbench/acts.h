// What a user does to the run that a player shows. Each needs the player's lock, and a program that
// has compiled. One that changes the machine is recorded, and replaces all that was to follow.
#pragma once

#include "node/workbench/player.h"

// Whether the running processes would notice a change to the param. If not, it was used to set the
// model up, and a change can only be seen by running again from the start.
bool acts_param_is_live(const Player *player, const char *name);

bool acts_set(Player *player, Setting setting, Error *error);
bool acts_point(Player *player, PointerState pointer, Error *error);

// NULL is the end of input.
bool acts_answer(Player *player, const char *line, Error *error);

// Runs FLEX, and appends its value if it has one. Source that fails changes nothing, and nor does
// source that only looks.
bool acts_enter(Player *player, const char *source, Buffer *value, bool *is_recorded, Error *error);

// Whether the source could be a condition to pause on, as far as can be told at present.
bool acts_check_condition(Player *player, const char *source, Error *error);
