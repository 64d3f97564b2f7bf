#include "node/workbench/player.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "common/clock.h"
#include "common/embed.h"
#include "common/memory.h"
#include "node/machine/agenda.h"
#include "node/workbench/frame.h"

EMBED_TEXT(untitled_source, "node/workbench/untitled.flex");

enum {
    SLICE_NS = 10000000,
    FRAME_NS = 33000000,
    BRIEF_NS = 100000000,
    SEEK_PATIENCE_NS = 500000000,
    SECOND_NS = 1000000000,
    RUNNING_PER_FRAMING = 3,
    SET_UP_EVENT_LIMIT = 20,
    TRIAL_EVENTS = 2000,
    USUAL_EVENTS_A_SECOND = 20,
};

void player_lock(Player *self)
{
    self->waiting_count++;
    pthread_mutex_lock(&self->lock);
    self->waiting_count--;
}

void player_unlock(Player *self)
{
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

static bool wait_until(Player *self, uint64_t deadline_ns)
{
    struct timespec deadline = {(time_t)(deadline_ns / SECOND_NS), (long)(deadline_ns % SECOND_NS)};
    return pthread_cond_clockwait(&self->changed, &self->lock, CLOCK_MONOTONIC, &deadline) == 0;
}

json_t *player_publish(Player *self)
{
    uint64_t start_ns = clock_now_ns();
    self->frame_count++;
    json_t *frame = frame_of(self);
    workbench_publish(self->workbench, "live", json_incref(frame));
    uint64_t rest_ns = (clock_now_ns() - start_ns) * (RUNNING_PER_FRAMING + 1);
    self->next_frame_ns = start_ns + (rest_ns > FRAME_NS ? rest_ns : FRAME_NS);
    return frame;
}

// Moving

static void set_mode(Player *self, PlayerMode mode)
{
    self->mode = mode;
    self->clock = self->replay ? replay_now(self->replay) : 0;
    self->clock_read_ns = clock_now_ns();
}

// A program that leaves nothing to happen is run to its end, unless it could still be pointed at.
static bool is_still_setting_up(const Player *self)
{
    const Machine *machine = replay_machine(self->replay);
    if (!self->goal.awaits_main || self->goal.moment.events == SET_UP_EVENT_LIMIT ||
        machine->state != MACHINE_RUNNING)
        return false;
    if (machine->main->state != STATE_TERMINATED)
        return machine->main->state == STATE_ACTIVE;
    return agenda_next_time(machine) == INFINITY && !picture_has_pointer(self->replay->simulation);
}

static void seek_slice(Player *self)
{
    ReplayOutcome outcome = replay_advance(self->replay, self->goal, clock_now_ns() + SLICE_NS);
    if (outcome == REPLAY_AT_MOMENT && is_still_setting_up(self))
        self->goal.moment.events++;
    else if (outcome != REPLAY_ON_ITS_WAY)
        set_mode(self, replay_is_over(self->replay) ? PLAYER_PAUSED : self->mode_at_goal);
}

// Gives whether there is nothing to do before the next frame.
static bool play_slice(Player *self)
{
    uint64_t now_ns = clock_now_ns();
    double elapsed = (double)(now_ns + 1 - self->clock_read_ns) / SECOND_NS;
    double wanted = self->clock + elapsed * self->speed;
    ReplayOutcome outcome =
        pauses_advance(&self->pauses, self->replay, wanted, now_ns + SLICE_NS, &self->cause);
    // A model that cannot keep up runs flat out, and builds up no debt.
    self->clock = fmax(outcome == REPLAY_AT_TIME ? wanted : self->clock, replay_now(self->replay));
    self->clock_read_ns = now_ns;
    if (outcome == REPLAY_AT_LINE || replay_is_over(self->replay))
        set_mode(self, PLAYER_PAUSED);
    return outcome == REPLAY_AT_TIME;
}

static bool has_work(const Player *self)
{
    if (self->mode == PLAYER_PAUSED || self->waiting_count > 0)
        return false;
    const Replay *replay = self->replay;
    return !replay->is_asking || replay->trail.answers_taken < self->history->answer_count;
}

static void work(Player *self)
{
    PlayerMode mode = self->mode;
    bool may_rest = false;
    if (mode == PLAYER_SEEKING)
        seek_slice(self);
    else
        may_rest = play_slice(self);
    bool has_news = self->mode != mode || self->replay->is_asking;
    if (has_news ||
        (clock_now_ns() >= self->next_frame_ns && workbench_is_watched(self->workbench)))
        json_decref(player_publish(self));
    if (has_news)
        pthread_cond_broadcast(&self->changed);
    else if (may_rest)
        wait_until(self, clock_now_ns() + FRAME_NS);
}

static void *run_thread(void *context)
{
    Player *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->is_stopping) {
        if (has_work(self))
            work(self);
        else
            pthread_cond_wait(&self->changed, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

void player_play(Player *self)
{
    buffer_truncate(&self->cause, 0);
    if (self->mode == PLAYER_SEEKING)
        self->mode_at_goal = PLAYER_PLAYING;
    else if (self->mode == PLAYER_PAUSED && !replay_is_over(self->replay))
        set_mode(self, PLAYER_PLAYING);
}

bool player_steady(Player *self, Error *error)
{
    Replay *replay = self->replay;
    if (!replay->is_exact) {
        pauses_forget_scout(&self->pauses);
        replay_advance(replay, goal_at(replay_next_moment(replay)), clock_now_ns() + BRIEF_NS);
    }
    if (replay->is_asking)
        return error_set(error, STATUS_USAGE, "the model is waiting for a line; answer it first");
    return replay->is_exact ||
           error_set(error, STATUS_USAGE,
                     "the machine is in the middle of a long event; step forward or back first");
}

void player_pause(Player *self)
{
    player_steady(self, &(Error){0});
    set_mode(self, PLAYER_PAUSED);
}

static void seek(Player *self, Goal goal, PlayerMode mode_at_goal)
{
    pauses_forget_scout(&self->pauses);
    buffer_truncate(&self->cause, 0);
    if (!replay_is_nearest(self->replay, goal)) {
        replay_destroy(self->replay);
        self->replay = replay_open(self->history, REPLAY_LEADS, goal);
    }
    self->goal = goal;
    self->mode_at_goal = mode_at_goal;
    self->mode = PLAYER_SEEKING;
    uint64_t deadline_ns = clock_now_ns() + SEEK_PATIENCE_NS;
    do
        seek_slice(self);
    while (self->mode == PLAYER_SEEKING && !self->waiting_count && clock_now_ns() < deadline_ns);
}

void player_seek(Player *self, Goal goal)
{
    seek(self, goal, PLAYER_PAUSED);
}

// Starting

static void drop_run(Player *self)
{
    pauses_forget_scout(&self->pauses);
    replay_destroy(self->replay);
    history_destroy(self->history);
    self->replay = NULL;
    self->history = NULL;
    self->revision++;
}

void player_rerun(Player *self, Settings settings, Goal goal)
{
    const WorkbenchOptions *options = workbench_options(self->workbench);
    PlayerMode mode = self->mode == PLAYER_SEEKING ? self->mode_at_goal : self->mode;
    drop_run(self);
    self->history = history_new(self->program, settings, self->seed, options);
    self->replay = replay_open(self->history, REPLAY_LEADS, goal);
    seek(self, goal, mode);
}

// A model's unit of time could be anything, so a short trial finds a speed that the eye can follow.
static double find_usual_speed(History *history)
{
    Goal goal = goal_at((Moment){TRIAL_EVENTS, 0});
    Replay *trial = replay_open(history, REPLAY_COPY, goal);
    replay_advance(trial, goal, clock_now_ns() + BRIEF_NS);
    double events = (double)replay_moment(trial).events;
    double speed = replay_now(trial) / events * fmin(USUAL_EVENTS_A_SECOND, events / 10);
    replay_destroy(trial);
    if (!isnormal(speed))
        return 1;
    double power = pow(10, floor(log10(speed)));
    return power * (speed >= 5 * power ? 5 : speed >= 2 * power ? 2 : 1);
}

static const char *default_of(const Model *model, const char *name)
{
    for (size_t i = 0; model && i < model_parameter_count(model); i++)
        if (strcmp(model_parameter(model, i)->name, name) == 0)
            return model_parameter(model, i)->initial;
    return NULL;
}

// Somebody who edits a param's default wants to see it used.
static Settings settings_still_wanted(const Settings *settings, const Model *former, Model *model)
{
    Settings kept = {0};
    for (size_t i = 0; i < settings->count; i++) {
        Setting setting = settings->items[i];
        const char *was = default_of(former, setting.name);
        const char *is = default_of(model, setting.name);
        if (!(was && is && strcmp(was, is) != 0) &&
            model_check_setting(model, setting, &(Error){0}))
            settings_put(&kept, setting);
    }
    return kept;
}

static void carry_pauses(Pauses *pauses, const Program *program)
{
    Pauses former = *pauses;
    pauses->line_count = 0;
    for (size_t i = 0; i < former.line_count; i++)
        pauses_add_line(pauses, program, former.spans[i].file, former.lines[i], &(Error){0});
}

static Program *compile(Player *self, const SourceFile *unsaved)
{
    Buffer path = {0};
    SourceFile untitled = {UNTITLED_MODEL, {0}};
    if (!workbench_model_path(self->workbench, &path)) {
        buffer_append_string(&path, UNTITLED_MODEL);
        buffer_append_string(&untitled.text, untitled_source);
        unsaved = unsaved ? unsaved : &untitled;
    }
    Program *program = program_compile(buffer_string(&path), unsaved);
    buffer_release(&untitled.text);
    buffer_release(&path);
    return program;
}

void player_note_sources(Player *self, const Program *program)
{
    for (size_t i = 1; i < program->file_count; i++)
        if (is_named_as_source(program->files[i].name))
            names_add(&self->sources, bytes_of_string(program->files[i].name));
}

static void start_program(Player *self, Program *program)
{
    Program *former = self->program;
    if (self->history) {
        settings_release(&self->spare_settings);
        self->spare_settings = history_settings(self->history, self->replay->trail.acts_done);
    }
    drop_run(self);
    set_mode(self, PLAYER_PAUSED);
    self->program = program;
    self->edition++;
    player_note_sources(self, program);
    carry_pauses(&self->pauses, program);
    if (program->model) {
        Settings settings = settings_still_wanted(&self->spare_settings,
                                                  former ? former->model : NULL, program->model);
        player_rerun(self, settings, GOAL_SET_UP);
        double usual_speed = find_usual_speed(self->history);
        self->speed = self->speed == self->usual_speed ? usual_speed : self->speed;
        self->usual_speed = usual_speed;
    }
    program_destroy(former);
    workbench_publish(self->workbench, "model", frame_of_program(self));
}

void player_load(Player *self, const SourceFile *unsaved)
{
    start_program(self, compile(self, unsaved));
}

static bool take_setting(Player *self, Model *model, const char *text, Error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text)
        return error_set(error, STATUS_USAGE, "--set takes NAME=VALUE, not '%s'", text);
    char *name = memory_copy(text, (size_t)(equals - text));
    Setting setting = {name, equals + 1};
    bool is_sound = !model || model_check_setting(model, setting, error);
    settings_put(&self->spare_settings, setting);
    free(name);
    return is_sound;
}

static bool check_layer(const Model *model, const char *layer, Error *error)
{
    for (size_t i = 0; i < model_layer_count(model); i++)
        if (strcmp(model_layer(model, i), layer) == 0)
            return true;
    return error_set(error, STATUS_USAGE, "the model has no layer '%s'", layer);
}

static bool take_options(Player *self, const Program *program, Error *error)
{
    const WorkbenchOptions *options = workbench_options(self->workbench);
    self->seed = options->seed;
    if (program->file_count == 0) {
        *error = program->error;
        return false;
    }
    for (size_t i = 0; i < options->set_count; i++)
        if (!take_setting(self, program->model, options->sets[i], error))
            return false;
    return !options->layer || !program->model || check_layer(program->model, options->layer, error);
}

static void release(Player *self)
{
    drop_run(self);
    pauses_release(&self->pauses);
    program_destroy(self->program);
    settings_release(&self->spare_settings);
    names_release(&self->sources);
    buffer_release(&self->cause);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

Player *player_new(Workbench *workbench, Error *error)
{
    Player *self = memory_new(1, sizeof *self);
    self->workbench = workbench;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    Program *program = compile(self, NULL);
    if (take_options(self, program, error)) {
        start_program(self, program);
        json_decref(player_publish(self));
        if (pthread_create(&self->thread, NULL, run_thread, self) == 0)
            return self;
        error_format(error, STATUS_USAGE, "cannot start a thread for the model");
    }
    self->program = program;
    release(self);
    return NULL;
}

void player_destroy(Player *self)
{
    player_lock(self);
    self->is_stopping = true;
    player_unlock(self);
    pthread_join(self->thread, NULL);
    release(self);
}
