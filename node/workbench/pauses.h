// Where playing stops by itself: on lines, and when a condition turns true.
//
// The condition is tested after each event, on a copy of the machine that scouts ahead. So the run
// that is shown never sees it.
#pragma once

#include "node/workbench/replay.h"

enum { PAUSE_LINE_LIMIT = 64 };

// A zeroed one has none.
typedef struct {
    LineSpan spans[PAUSE_LINE_LIMIT];
    uint32_t lines[PAUSE_LINE_LIMIT];
    size_t line_count;

    char *condition;
    Replay *scout;
    bool is_posed; // The scout has caught up, and has been given the condition.
    bool was_false;
    bool has_found; // The scout stands where playing should pause.
    Buffer finding;
} Pauses;

void pauses_release(Pauses *self);

// Takes the first line from `line` on that does something. The program must outlast the pause.
bool pauses_add_line(Pauses *self, const Program *program, const char *file, uint32_t line,
                     Error *error);

// NULL removes it.
void pauses_set_condition(Pauses *self, const char *condition);

// Call it whenever the run is moved or changed other than by `pauses_advance`.
void pauses_forget_scout(Pauses *self);

// Plays until `time`. On a pause it gives REPLAY_AT_LINE, and appends the cause to `cause`.
ReplayOutcome pauses_advance(Pauses *self, Replay *replay, double time, uint64_t deadline_ns,
                             Buffer *cause);
