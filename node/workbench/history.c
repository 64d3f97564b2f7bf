#include "node/workbench/history.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/model_state.h"

// Settings

static Setting *setting_named(const Settings *self, const char *name)
{
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->items[i].name, name) == 0)
            return &self->items[i];
    return NULL;
}

void settings_put(Settings *self, Setting setting)
{
    Setting *kept = setting_named(self, setting.name);
    if (!kept) {
        self->items =
            memory_reserve(self->items, &self->capacity, self->count + 1, sizeof(Setting));
        kept = &self->items[self->count++];
        *kept = (Setting){memory_copy_string(setting.name), NULL};
    }
    free((void *)kept->value);
    kept->value = memory_copy_string(setting.value);
}

const char *settings_find(const Settings *self, const char *name)
{
    const Setting *setting = setting_named(self, name);
    return setting ? setting->value : NULL;
}

void settings_release(Settings *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free((void *)self->items[i].name);
        free((void *)self->items[i].value);
    }
    free(self->items);
    *self = (Settings){0};
}

Settings history_settings(const History *self, size_t acts_done)
{
    Settings settings = {0};
    for (size_t i = 0; i < self->settings.count; i++)
        settings_put(&settings, self->settings.items[i]);
    for (size_t i = 0; i < acts_done; i++)
        if (self->acts[i].kind == ACT_SETTING)
            settings_put(&settings, (Setting){self->acts[i].name, self->acts[i].text});
    return settings;
}

// Acts and answers

static const char *keep_text(History *self, const char *text)
{
    self->act_bytes += sizeof(Act) / 2 + (text ? strlen(text) : 0);
    return text ? memory_copy_string(text) : NULL;
}

static void drop_text(History *self, const char *text)
{
    self->act_bytes -= sizeof(Act) / 2 + (text ? strlen(text) : 0);
    free((void *)text);
}

bool history_has_room(const History *self, Error *error)
{
    return self->act_bytes < HISTORY_ACTS_LIMIT_BYTES ||
           error_set(error, STATUS_USAGE,
                     "this run has recorded %d MiB of input; step back, or start it again",
                     HISTORY_ACTS_LIMIT_BYTES >> 20);
}

void history_add_act(History *self, Act act)
{
    act.name = keep_text(self, act.name);
    act.text = keep_text(self, act.text);
    self->acts = memory_reserve(self->acts, &self->act_capacity, self->act_count + 1, sizeof act);
    self->acts[self->act_count++] = act;
}

void history_add_answer(History *self, const char *answer)
{
    self->answers = memory_reserve((void *)self->answers, &self->answer_capacity,
                                   self->answer_count + 1, sizeof(char *));
    self->answers[self->answer_count++] = (char *)keep_text(self, answer);
}

// Snapshots

static uint64_t events_at(const History *self, size_t index)
{
    return self->snapshots[index]->counts.events;
}

void snapshot_destroy(Snapshot *self)
{
    json_decref(self->trail.shown);
    buffer_release(&self->image);
    free(self);
}

static void drop_snapshot(History *self, size_t index)
{
    Snapshot *dropped = self->snapshots[index];
    self->snapshot_count--;
    memmove((void *)&self->snapshots[index], (void *)&self->snapshots[index + 1],
            (self->snapshot_count - index) * sizeof(Snapshot *));
    self->image_bytes -= dropped->image.length;
    snapshot_destroy(dropped);
}

// The gaps come to grow with the distance from where the user is.
static size_t least_useful(const History *self, uint64_t here)
{
    size_t least = 0;
    double least_use = INFINITY;
    for (size_t i = 0; i < self->snapshot_count; i++) {
        uint64_t before = i > 0 ? events_at(self, i - 1) : 0;
        uint64_t after =
            i + 1 < self->snapshot_count ? events_at(self, i + 1) : self->furthest.events;
        double distance = fabs((double)events_at(self, i) - (double)here);
        double use = (double)(after - before) / sqrt(distance);
        if (use < least_use) {
            least = i;
            least_use = use;
        }
    }
    return least;
}

void history_add_snapshot(History *self, Snapshot *snapshot)
{
    if (snapshot->image.length > HISTORY_IMAGES_LIMIT_BYTES) {
        snapshot_destroy(snapshot);
        return;
    }
    uint64_t events = snapshot->counts.events;
    self->snapshots = memory_reserve((void *)self->snapshots, &self->snapshot_capacity,
                                     self->snapshot_count + 1, sizeof(Snapshot *));
    size_t index = self->snapshot_count++;
    for (; index > 0 && events_at(self, index - 1) > events; index--)
        self->snapshots[index] = self->snapshots[index - 1];
    self->snapshots[index] = snapshot;
    self->image_bytes += snapshot->image.length;
    while (self->snapshot_count > HISTORY_IMAGE_LIMIT ||
           (self->snapshot_count > 1 && self->image_bytes > HISTORY_IMAGES_LIMIT_BYTES))
        drop_snapshot(self, least_useful(self, events));
}

const Snapshot *history_snapshot(const History *self, Moment moment, double time)
{
    for (size_t i = self->snapshot_count; i-- > 0;)
        if (events_at(self, i) <= moment.events && self->snapshots[i]->time <= time)
            return self->snapshots[i];
    return NULL;
}

// The whole

History *history_new(Program *program, Settings settings, uint64_t seed,
                     const WorkbenchOptions *options)
{
    History *self = memory_new(1, sizeof *self);
    self->program = program;
    self->settings = settings;
    self->seed = seed;
    self->options = options;
    self->stored_values = stored_values_new(options);
    self->read_count = program->model->globals->count;
    self->reads = memory_new(self->read_count + 1, 1);
    return self;
}

void history_cut(History *self, Moment moment, double time, const Trail *trail)
{
    while (self->act_count > trail->acts_done) {
        const Act *act = &self->acts[--self->act_count];
        drop_text(self, act->name);
        drop_text(self, act->text);
    }
    while (self->answer_count > trail->answers_taken)
        drop_text(self, self->answers[--self->answer_count]);
    while (self->snapshot_count > 0 && events_at(self, self->snapshot_count - 1) > moment.events)
        drop_snapshot(self, self->snapshot_count - 1);
    series_cut(&self->series, time);
    self->furthest = moment;
    self->furthest_time = time;
}

void history_destroy(History *self)
{
    if (!self)
        return;
    while (self->snapshot_count > 0)
        drop_snapshot(self, self->snapshot_count - 1);
    history_cut(self, (Moment){0}, 0, &(Trail){0});
    free(self->acts);
    free((void *)self->answers);
    free((void *)self->snapshots);
    free(self->reads);
    stored_values_destroy(self->stored_values);
    series_release(&self->series);
    settings_release(&self->settings);
    free(self);
}
