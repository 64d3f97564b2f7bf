// Signals as something to poll and read, for programs that run until they are told to stop.
#pragma once

#include "common/error.h"

// Blocks SIGINT, SIGTERM, SIGHUP and SIGCHLD and gives a descriptor for them, or -1. Call it before
// starting any thread.
int signals_open(Error *error);

// Gives a signal that has come, or 0.
int signals_next(int descriptor);

// The exit status of a program that this signal stopped in good order.
Status signals_status(int number);
