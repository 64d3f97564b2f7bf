// The Edit view's routes. They reach only the model's own file and its imports.
#pragma once

#include "node/workbench/player.h"

// Escaping can make JSON several times as long as its text.
enum { EDITOR_BODY_LIMIT_BYTES = 3 * PROGRAM_SOURCE_LIMIT_BYTES };

// Each takes the player's lock for itself.
void editor_read(void *player, Request *request);
void editor_check(void *player, Request *request);
void editor_try(void *player, Request *request);
void editor_save(void *player, Request *request);
