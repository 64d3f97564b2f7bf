// Waiting for instances to end: `join` and `race`.
#pragma once

#include "node/machine/process.h"

typedef enum { JOIN_ONE, JOIN_ALL, JOIN_FIRST } JoinKind;

// `instances` becomes the wait's own. Gives the result if there is no need to wait.
Value joining_wait(Machine *machine, Vector *instances, JoinKind kind);

void joining_announce_end(Machine *machine, Instance *ended);

// Whether a native from an image could be the head of an instance's joiners.
bool joining_is_ring(const Native *native);
