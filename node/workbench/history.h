// All that is needed to come back to any moment of one run: how it started, what the user did to
// it, and images of it along the way. The images only save time, so they are thinned to fit.
#pragma once

#include "node/library/picture.h"
#include "node/machine/stepper.h"
#include "node/workbench/program.h"
#include "node/workbench/series.h"
#include "node/workbench/stored_values.h"

enum {
    HISTORY_IMAGE_LIMIT = 256,
    HISTORY_IMAGES_LIMIT_BYTES = 256 << 20,
    HISTORY_ACTS_LIMIT_BYTES = 32 << 20,
};

// A zeroed list is empty and ready. It owns its strings.
typedef struct {
    Setting *items;
    size_t count;
    size_t capacity;
} Settings;

void settings_put(Settings *self, Setting setting);
const char *settings_find(const Settings *self, const char *name);
void settings_release(Settings *self);

typedef enum { ACT_STATEMENT, ACT_SETTING, ACT_POINTER } ActKind;

// Something that the user did to the machine.
typedef struct {
    ActKind kind;
    Moment moment;
    double time;
    const char *name; // Of a setting.
    const char *text; // A statement, or a setting's value.
    PointerState pointer;
} Act;

// What a run has besides its machine.
typedef struct {
    size_t acts_done;
    size_t answers_taken;
    json_t *shown; // The last lines.
    uint64_t shown_count;
} Trail;

typedef struct {
    StepCounts counts;
    Trail trail;
    double time;
    Buffer image;
} Snapshot;

typedef struct {
    Program *program;
    Settings settings;
    uint64_t seed;
    const WorkbenchOptions *options;
    StoredValues *stored_values;

    Act *acts;
    size_t act_count;
    size_t act_capacity;
    char **answers; // To `Demand`. NULL is the end of input.
    size_t answer_count;
    size_t answer_capacity;
    size_t act_bytes;

    Snapshot **snapshots; // In order.
    size_t snapshot_count;
    size_t snapshot_capacity;
    size_t image_bytes;

    Moment furthest;
    double furthest_time;
    Series series;
    uint8_t *reads; // As a stepper keeps them.
    size_t read_count;
} History;

// Takes over the settings. The program must have compiled, and outlast the history.
History *history_new(Program *program, Settings settings, uint64_t seed,
                     const WorkbenchOptions *options);
void history_destroy(History *self);

// Forgets all that was to follow a moment, which a run has reached with this trail.
void history_cut(History *self, Moment moment, double time, const Trail *trail);

bool history_has_room(const History *self, Error *error);

// These copy their texts.
void history_add_act(History *self, Act act);
void history_add_answer(History *self, const char *answer);

// The settings that a run would start with to have the params that it has after so many acts.
Settings history_settings(const History *self, size_t acts_done);

// Takes over the snapshot. To make room it drops those that are least use near that one.
void history_add_snapshot(History *self, Snapshot *snapshot);
void snapshot_destroy(Snapshot *self);

// The last one that is after neither the moment nor the time, or NULL.
const Snapshot *history_snapshot(const History *self, Moment moment, double time);
