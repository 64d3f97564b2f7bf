// The one run that the Live and Step views show, and the thread that moves it.
//
// The thread works in short slices and gives way to any request, so even a model that never waits
// leaves the page responsive. All but the first two functions need the lock.
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "node/workbench/pauses.h"
#include "node/workbench/workbench.h"

typedef enum { PLAYER_PAUSED, PLAYER_PLAYING, PLAYER_SEEKING } PlayerMode;

typedef struct {
    Workbench *workbench;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_uint waiting_count;
    bool is_stopping;

    Program *program;
    uint64_t edition; // Counts compilations.
    Names sources;    // Every import that the model has had, which the editor may still have open.
    uint64_t seed;
    Settings spare_settings; // Kept while the program does not compile.
    History *history;        // These two are NULL then.
    Replay *replay;
    uint64_t revision; // Counts changes to the history, other than its growth.

    PlayerMode mode;
    Goal goal;
    PlayerMode mode_at_goal;
    Pauses pauses;
    Buffer cause; // Why it paused by itself.

    double speed; // Simulated time to the second; infinite for flat out.
    double usual_speed;
    double clock; // While playing, it moves between events too.
    uint64_t clock_read_ns;

    uint64_t frame_count;
    uint64_t next_frame_ns;
} Player;

// A model that does not compile is no failure here: the page shows why.
Player *player_new(Workbench *workbench, Error *error);
void player_destroy(Player *self);

void player_lock(Player *self);
void player_unlock(Player *self);

// Compiles the model's files again, with `unsaved` standing in for one if it is not NULL, and
// starts a new run. Params keep their values, unless their declarations have changed.
void player_load(Player *self, const SourceFile *unsaved);

void player_note_sources(Player *self, const Program *program);

// Tells the pages how things stand, and gives what it told them.
json_t *player_publish(Player *self);

// The rest need a program that has compiled.

void player_play(Player *self);
void player_pause(Player *self);

// Pauses at the goal. If that takes long, it returns with the thread still on its way.
void player_seek(Player *self, Goal goal);

// Starts a new run with these settings, which it takes over, and takes it to the goal.
void player_rerun(Player *self, Settings settings, Goal goal);

// Brings the replay to a moment that an act could be recorded at.
bool player_steady(Player *self, Error *error);
