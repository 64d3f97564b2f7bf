#include "node/workbench/replay.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/library/images.h"
#include "node/library/simulation_state.h"
#include "node/library/sites.h"
#include "node/library/steering.h"
#include "node/machine/agenda.h"

enum { BUDGET_STEPS = 4096, SITE_TURNS = 64, IMAGE_EVERY_NS = 3000000, RUNNING_PER_IMAGING = 4 };

Goal goal_at(Moment moment)
{
    return (Goal){.moment = moment, .time = INFINITY};
}

Goal goal_at_time(double time)
{
    return (Goal){.moment = MOMENT_NEVER, .time = time};
}

double replay_now(const Replay *self)
{
    return self->stepper.only_listens ? self->instant : simulation_clock(self->simulation).now;
}

Machine *replay_machine(const Replay *self)
{
    return self->simulation->machine;
}

// Sites. Once a model has them, an event is all that happens on any of them at one instant.

unsigned replay_site_count(const Replay *self)
{
    const Sites *sites = simulation_sites(self->simulation);
    return sites ? sites_count(sites) : 0;
}

Simulation *replay_site(const Replay *self, unsigned site)
{
    return site ? sites_simulation(simulation_sites(self->simulation), site) : self->simulation;
}

unsigned replay_next_site(const Replay *self)
{
    unsigned site = 0;
    if (replay_site_count(self) && !replay_is_over(self))
        sites_next_time(simulation_sites(self->simulation), &site);
    return site;
}

static double next_time(const Replay *self)
{
    const Sites *sites = simulation_sites(self->simulation);
    return sites ? sites_next_time(sites, &(unsigned){0}) : agenda_next_time(replay_machine(self));
}

static void notice_sites(Replay *self, double now)
{
    if (self->stepper.only_listens || !replay_site_count(self))
        return;
    sites_go_by_instants(simulation_sites(self->simulation));
    for (unsigned site = 0; site <= replay_site_count(self); site++)
        replay_site(self, site)->machine->stepper = &self->stepper;
    self->stepper.only_listens = true;
    self->stepper.instructions = 0;
    self->stepper.line_reached = (Site){0};
    self->instant = now;
}

static StepStop begin_instant(Replay *self)
{
    Stepper *stepper = &self->stepper;
    if (!moment_precedes(replay_moment(self), stepper->until))
        return STOP_AT_MOMENT;
    if (next_time(self) > stepper->until_time)
        return STOP_AT_TIME;
    self->instant = next_time(self);
    stepper->is_in_event = true;
    stepper->line_reached = (Site){0};
    return STOP_NONE;
}

static void run_sites(Replay *self)
{
    Stepper *stepper = &self->stepper;
    for (int turn = 0; turn < SITE_TURNS && !self->is_asking && !replay_is_over(self); turn++) {
        if (!stepper->is_in_event && (stepper->stop = begin_instant(self)) != STOP_NONE)
            return;
        self->state = simulation_run(self->simulation, 1);
        if (!replay_is_over(self) && !(next_time(self) > self->instant))
            continue;
        stepper->counts.events++;
        stepper->is_in_event = false;
        if (stepper->line_reached.code && stepper->line_count) {
            stepper->stop = STOP_AT_LINE;
            return;
        }
    }
}

// The machine's host

static void keep_line(Replay *self, Bytes text, bool is_warning)
{
    Buffer line = {0};
    bool is_long = text.length > SHOWN_LINE_LIMIT_BYTES;
    size_t length = is_long ? SHOWN_LINE_LIMIT_BYTES : text.length;
    while (is_long && ((unsigned char)text.data[length] & 0xC0) == 0x80)
        length--;
    buffer_append(&line, text.data, length);
    buffer_append_string(&line, is_long ? "…" : "");
    if (json_array_size(self->trail.shown) == SHOWN_LINE_LIMIT)
        json_array_remove(self->trail.shown, 0);
    json_array_append_new(self->trail.shown,
                          json_pack("{s:o, s:o, s:b}", "time", json_of_number(replay_now(self)),
                                    "text", json_of_bytes(buffer_bytes(&line)), "warning",
                                    is_warning));
    self->trail.shown_count++;
    buffer_release(&line);
}

static void on_show(void *self, Bytes text)
{
    keep_line(self, text, false);
}

static void on_warning(void *self, const char *report)
{
    keep_line(self, bytes_of_string(report), true);
}

static bool on_demand(void *context, Buffer *line)
{
    Replay *self = context;
    // A fork or a site has no keyboard.
    if (!self->stepper.is_executing)
        return false;
    if (self->trail.answers_taken == self->history->answer_count) {
        self->is_asking = true;
        machine_await_host(replay_machine(self));
        return false;
    }
    const char *answer = self->history->answers[self->trail.answers_taken++];
    buffer_append_string(line, answer ? answer : "");
    return answer;
}

static TableAnswer find_table(void *context, const char *name, const Table **table, Error *error)
{
    const History *history = ((Replay *)context)->history;
    *table = program_table(history->program, name, history->settings.items, history->settings.count,
                           error);
    return *table ? TABLE_READY : TABLE_FAILED;
}

static TableAnswer find_saved(void *stored_values, Bytes name, Bytes *image, Error *error)
{
    return stored_values_find(stored_values, name, image, error) ? TABLE_READY : TABLE_FAILED;
}

// Opening

static void take_up(Replay *self, const Snapshot *snapshot)
{
    self->stepper.counts = snapshot->counts;
    self->trail = snapshot->trail;
    self->trail.shown = json_copy(snapshot->trail.shown);
    self->imaged_events = snapshot->counts.events;
}

Replay *replay_open(History *history, ReplayRole role, Goal goal)
{
    Replay *self = memory_new(1, sizeof *self);
    *self = (Replay){.history = history, .role = role, .is_exact = true};
    SimulationOptions options = {
        .seed = history->seed,
        .replication = 1,
        .settings = history->settings.items,
        .setting_count = history->settings.count,
        .layer = history->options->layer,
        .memory_limit_bytes = history->options->memory_bytes,
        .host = {.context = self, .show = on_show, .demand = on_demand, .warn = on_warning},
        .find_table = find_table,
        .beyond = {.context = history->stored_values, .find_saved = find_saved},
    };
    Model *model = history->program->model;
    const Snapshot *snapshot = history_snapshot(history, goal.moment, goal.time);
    uint64_t start_ns = clock_now_ns();
    Error error;
    if (snapshot)
        self->simulation = simulation_thaw(model, &options, buffer_bytes(&snapshot->image), &error);
    self->image_cost_ns = clock_now_ns() - start_ns;
    if (self->simulation) {
        take_up(self, snapshot);
    } else {
        self->simulation = simulation_new(model, &options);
        self->trail.shown = json_array();
    }
    self->stepper.reads = history->reads;
    self->stepper.read_count = role == REPLAY_LEADS ? history->read_count : 0;
    replay_machine(self)->stepper = &self->stepper;
    notice_sites(self, snapshot ? snapshot->time : 0);
    return self;
}

void replay_destroy(Replay *self)
{
    if (!self)
        return;
    simulation_destroy(self->simulation);
    json_decref(self->trail.shown);
    free(self);
}

bool replay_is_nearest(const Replay *self, Goal goal)
{
    const Snapshot *snapshot = history_snapshot(self->history, goal.moment, goal.time);
    return !moment_precedes(goal.moment, replay_moment(self)) && replay_now(self) <= goal.time &&
           (!snapshot || snapshot->counts.events <= self->stepper.counts.events);
}

// Leading

static bool wants_image(const Replay *self)
{
    return self->role == REPLAY_LEADS && self->unimaged_ns > IMAGE_EVERY_NS &&
           self->unimaged_ns > RUNNING_PER_IMAGING * self->image_cost_ns;
}

// One that cannot be made is only missed: the replay then starts from further back.
static void take_image(Replay *self)
{
    const Snapshot *last = history_snapshot(self->history, replay_moment(self), INFINITY);
    uint64_t start_ns = clock_now_ns();
    uint64_t events = self->stepper.counts.events;
    bool has_passed_one = last && last->counts.events > self->imaged_events;
    self->unimaged_ns = 0;
    self->imaged_events = events;
    if (has_passed_one || (last && last->counts.events == events))
        return;
    Snapshot *snapshot = memory_new(1, sizeof *snapshot);
    *snapshot = (Snapshot){self->stepper.counts, self->trail, replay_now(self), {0}};
    snapshot->trail.shown = json_copy(self->trail.shown);
    Error error;
    if (simulation_freeze(self->simulation, IMAGE_FOR_MODEL, &snapshot->image, &error))
        history_add_snapshot(self->history, snapshot);
    else
        snapshot_destroy(snapshot);
    self->image_cost_ns = clock_now_ns() - start_ns;
}

static void lead(Replay *self)
{
    History *history = self->history;
    if (moment_precedes(history->furthest, replay_moment(self)))
        history->furthest = replay_moment(self);
    history->furthest_time = fmax(history->furthest_time, replay_now(self));
    if (self->stepper.stop == STOP_AT_TIME) {
        double time = next_time(self);
        if (time > history->series.next_time)
            series_sample(&history->series, self->simulation, replay_now(self), time);
    }
    if (wants_image(self) && self->stepper.stop != STOP_NONE && !self->stepper.is_in_event)
        take_image(self);
}

// Going on

bool replay_act(Replay *self, const Act *act, Error *error)
{
    self->is_exact = false;
    if (act->kind == ACT_STATEMENT)
        return steering_enter(self->simulation, bytes_of_string(act->text), error);
    if (act->kind == ACT_SETTING)
        return steering_set(self->simulation, (Setting){act->name, act->text}, error);
    return steering_point(self->simulation, act->pointer, error);
}

static const Act *next_act(const Replay *self)
{
    const History *history = self->history;
    return self->trail.acts_done < history->act_count ? &history->acts[self->trail.acts_done]
                                                      : NULL;
}

static void do_act_if_due(Replay *self)
{
    const Act *act = next_act(self);
    if (!act || !self->is_exact || moment_precedes(replay_moment(self), act->moment))
        return;
    self->trail.acts_done++;
    Error error;
    if (!replay_act(self, act, &error))
        simulation_abort(self->simulation, error.message);
}

static Moment earlier_of(Moment left, Moment right)
{
    return moment_precedes(left, right) ? left : right;
}

static void run_slice(Replay *self, Goal goal)
{
    Stepper *stepper = &self->stepper;
    const Act *act = next_act(self);
    bool leads = self->role == REPLAY_LEADS;
    stepper->until = earlier_of(goal.moment, act ? act->moment : MOMENT_NEVER);
    if (wants_image(self))
        stepper->until = earlier_of(stepper->until, replay_next_moment(self));
    stepper->until_time = leads ? fmin(goal.time, self->history->series.next_time) : goal.time;
    stepper->lines = goal.lines;
    stepper->line_count = goal.line_count;
    stepper->stop = STOP_NONE;
    self->is_asking = false;
    if (stepper->only_listens) {
        run_sites(self);
    } else {
        self->state = simulation_run(self->simulation, BUDGET_STEPS);
        stepper_note_end(stepper, replay_machine(self));
        notice_sites(self, replay_now(self));
    }
    self->is_exact = stepper->stop != STOP_NONE || replay_is_over(self);
}

static bool is_at(const Replay *self, Moment moment)
{
    return self->is_exact && !moment_precedes(replay_moment(self), moment);
}

ReplayOutcome replay_advance(Replay *self, Goal goal, uint64_t deadline_ns)
{
    if (self->is_exact)
        self->stepper.lines_after = replay_moment(self);
    for (uint64_t now_ns = clock_now_ns(); !is_at(self, goal.moment);) {
        if (replay_is_over(self))
            return REPLAY_HELD_UP;
        if (now_ns > deadline_ns)
            return REPLAY_ON_ITS_WAY;
        do_act_if_due(self);
        run_slice(self, goal);
        self->unimaged_ns += clock_now_ns() - now_ns;
        if (self->role == REPLAY_LEADS)
            lead(self);
        if (self->is_asking)
            return REPLAY_HELD_UP;
        if (self->stepper.stop == STOP_AT_LINE)
            return REPLAY_AT_LINE;
        if (self->stepper.stop == STOP_AT_TIME && next_time(self) > goal.time)
            return REPLAY_AT_TIME;
        now_ns = clock_now_ns();
    }
    return REPLAY_AT_MOMENT;
}
