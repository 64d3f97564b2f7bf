// Letters between running tasks, for the groups of a model's sites. They go straight from one
// share's node to the other's, and within a node through no network at all.
//
// Between two shares, letters come once and in order, or else both are told that the other is lost:
// it has ended, or has been silent too long. Nothing passes between them after that.
#pragma once

#include "scheduler/work.h"

void post_send(Scheduler *self, Share *from, const PostAddress *to, Bytes letter);
void post_on_message(Scheduler *self, const char *node, const WirePost *message);

// Acknowledges, repeats what may have been lost, and gives up on the silent.
void post_advance(Scheduler *self, Share *share);

// The share's machine has gone. Tells those that it dealt with.
void post_close(Scheduler *self, Share *share);
void post_release(Share *share);
