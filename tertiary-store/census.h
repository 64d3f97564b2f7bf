// A census walks through every member's entries side by side, each member checking its own copies
// as it goes. Verifying reports what it finds, and has members fetch what they lack; collecting
// goes on to erase the blobs that no record on any member reaches.
#pragma once

#include "tertiary-store/upkeep.h"

void census_verify(UpkeepTask *task);
void census_collect(UpkeepTask *task, uint64_t grace_ms);
