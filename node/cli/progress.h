// One line on the terminal that tells how far a long job has got, and how long it has to go.
#pragma once

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

#include "common/buffer.h"

typedef struct {
    pthread_mutex_t lock; // A local task prints from its own thread.
    bool is_enabled;
    bool is_drawn;
    bool is_paused;
    uint64_t start_ms;
    uint64_t due_ms;
} Progress;

// It shows nothing unless standard error is a terminal.
void progress_start(Progress *self);

// Whether it is time to draw again. Cheap enough to ask after every task.
bool progress_is_due(Progress *self);

// `share` runs from 0 to 1, and 0 is for a job that cannot tell.
void progress_draw(Progress *self, double share, const char *detail);

// Takes the line away, and keeps it away while paused.
void progress_pause(Progress *self, bool is_paused);

// Writes the text and a line end, clear of the progress line.
void progress_print(Progress *self, FILE *stream, Bytes text);
