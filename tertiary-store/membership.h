// Adds or removes one member. The members of the next epoch are settled by a claim, so that two
// changes at once happen one after the other.
#pragma once

#include "tertiary-store/upkeep.h"

void membership_change(UpkeepTask *task, const char *node, bool adds);
