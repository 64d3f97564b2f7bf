#include "node/workbench/frame.h"

#include <math.h>

#include "node/library/simulation_state.h"
#include "node/library/steering.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"
#include "node/machine/watcher.h"
#include "node/workbench/acts.h"

enum {
    GAUGE_LIMIT = 200,
    MEASURE_LIMIT = 4000,
    CHOICE_LIMIT = 200,
    ACT_LIMIT = 100,
    ACT_TEXT_BYTES = 200,
    PICTURE_LIMIT_BYTES = 8 << 20,
};

json_t *json_of_site(Site site)
{
    if (!site.code)
        return json_null();
    Source source;
    uint32_t line = position_locate(site_position(site, &source)).line;
    return json_pack("{s:o, s:i}", "file", json_of_string(source.name), "line", (int)line);
}

// The program

static json_t *choices_of(Model *model, Value choices)
{
    const Vector *vector = value_as(choices, OBJECT_VECTOR);
    if (!vector || vector->count > CHOICE_LIMIT)
        return json_null();
    json_t *list = json_array();
    for (size_t i = 0; i < vector->count; i++)
        json_array_append_new(list, json_of_bytes(value_show(model->workshop, vector->items[i])));
    return list;
}

static json_t *declaration_of(Model *model, const Parameter *parameter)
{
    static const char *const KINDS[] = {[PARAMETER_NUMBER] = "number",
                                        [PARAMETER_TRUTH] = "truth",
                                        [PARAMETER_TEXT] = "text",
                                        [PARAMETER_OTHER] = "other"};
    json_t *declaration = json_object();
    json_object_set_new(declaration, "name", json_of_string(parameter->described.name));
    json_object_set_new(declaration, "kind", json_string(KINDS[parameter->described.kind]));
    json_object_set_new(declaration, "default", json_of_string(parameter->described.initial));
    json_object_set_new(declaration, "low", json_of_number(parameter->rule.low.number));
    json_object_set_new(declaration, "high", json_of_number(parameter->rule.high.number));
    json_object_set_new(declaration, "step", json_of_number(parameter->rule.step.number));
    json_object_set_new(declaration, "choices", choices_of(model, parameter->rule.choices));
    return declaration;
}

json_t *frame_of_program(const Player *player)
{
    const Program *program = player->program;
    Model *model = program->model;
    json_t *files = json_array();
    for (size_t i = 0; i < program->file_count; i++) {
        const SourceFile *file = &program->files[i];
        if (model || i == 0 || is_named_as_source(file->name))
            json_array_append_new(files,
                                  json_pack("{s:o, s:o}", "name", json_of_string(file->name),
                                            "text", json_of_bytes(buffer_bytes(&file->text))));
    }
    json_t *params = json_array();
    for (size_t i = 0; model && i < model->parameter_count; i++)
        json_array_append_new(params, declaration_of(model, &model->parameters[i]));

    json_t *frame = json_object();
    json_object_set_new(frame, "edition", json_integer((json_int_t)player->edition));
    json_object_set_new(frame, "files", files);
    json_object_set_new(frame, "params", params);
    json_object_set_new(frame, "error", json_of_string(model ? NULL : program->error.message));
    json_object_set_new(frame, "warnings", json_of_string(model ? model_warnings(model) : ""));
    return frame;
}

// Lines, levels and measures

static void add_gauge(json_t *frame, unsigned site, const Measure *measure)
{
    bool is_line = measure->kind == SUBJECT_RESOURCE;
    json_t *list = json_object_get(frame, is_line ? "resources" : "levels");
    bool is_level = measure->kind == SUBJECT_STOCK || measure->kind == SUBJECT_TRACK;
    if (!is_line && !is_level)
        return;
    json_t *count = json_object_get(frame, is_line ? "resource_count" : "level_count");
    json_integer_set(count, json_integer_value(count) + 1);
    if (json_array_size(list) == GAUGE_LIMIT)
        return;
    Buffer name = {0};
    if (site > 0)
        buffer_format(&name, "site%u.", site);
    buffer_format(&name, "%.*s", BYTES_FORMAT(value_bytes(measure->name)));
    json_t *gauge = json_pack("{s:o}", "name", json_of_bytes(buffer_bytes(&name)));
    buffer_release(&name);
    if (is_line) {
        json_object_set_new(gauge, "capacity", json_of_number(measure->resource->capacity));
        json_object_set_new(gauge, "busy", json_of_number(measure->resource->busy.value));
        json_object_set_new(gauge, "waiting", json_of_number(measure->resource->waiting.value));
    } else {
        json_object_set_new(gauge, "level", json_of_number(measure->level));
    }
    json_array_append_new(list, gauge);
}

typedef struct {
    json_t *measures;
    size_t of_resources;
    size_t of_others;
} MeasureList;

// Resources have a limit of their own, so that hundreds of them cannot crowd the rest out.
static void put_measure(void *context, const Reading *reading)
{
    MeasureList *list = context;
    size_t *count = reading->kind == SUBJECT_RESOURCE ? &list->of_resources : &list->of_others;
    if (*count == MEASURE_LIMIT)
        return;
    ++*count;
    Buffer name = {0};
    buffer_format(&name, "%.*s%s", BYTES_FORMAT(reading->subject), reading->suffix);
    json_object_set_new(list->measures, buffer_string(&name), json_of_number(reading->value));
    buffer_release(&name);
}

static void put_measures(json_t *frame, const Replay *replay)
{
    json_object_set_new(frame, "resources", json_array());
    json_object_set_new(frame, "levels", json_array());
    json_object_set_new(frame, "resource_count", json_integer(0));
    json_object_set_new(frame, "level_count", json_integer(0));
    for (unsigned site = 0; site <= replay_site_count(replay); site++) {
        const Vector *subjects = replay_site(replay, site)->machine->measures;
        for (size_t i = 0; i < subjects->count; i++)
            add_gauge(frame, site, value_object(subjects->items[i]));
    }
    MeasureList list = {.measures = json_object()};
    simulation_readings(replay->simulation, put_measure, &list);
    json_object_set_new(frame, "measures", list.measures);
}

// Alarms: one for each `when` in the source, however many watchers it has made.

typedef struct {
    Alarm alarm;
    size_t watching;
    size_t ringing;
} AlarmRow;

static bool is_same_site(Site left, Site right)
{
    return left.code == right.code && left.instruction == right.instruction;
}

// Gives the new number of rows.
static size_t count_watchers(const Watcher *watcher, AlarmRow *rows, size_t count)
{
    for (; watcher; watcher = watcher->among_all.next) {
        size_t i = 0;
        while (i < count && !is_same_site(rows[i].alarm.site, watcher->site))
            i++;
        if (watcher->kind != WATCHER_WHEN || !watcher->site.code || i == ALARM_LIMIT)
            continue;
        count += i == count;
        rows[i].alarm.site = watcher->site;
        rows[i].watching++;
        rows[i].ringing += watcher->is_true;
    }
    return count;
}

static json_t *alarms_of(const Replay *replay)
{
    AlarmRow rows[ALARM_LIMIT] = {0};
    size_t count = replay->stepper.counts.alarm_count;
    for (size_t i = 0; i < count; i++)
        rows[i].alarm = replay->stepper.counts.alarms[i];
    for (unsigned site = 0; site <= replay_site_count(replay); site++)
        count = count_watchers(replay_site(replay, site)->machine->watchers.all, rows, count);
    json_t *alarms = json_array();
    for (const AlarmRow *row = rows; row != rows + count; row++) {
        json_t *alarm = json_of_site(row->alarm.site);
        json_object_set_new(alarm, "watching", json_integer((json_int_t)row->watching));
        json_object_set_new(alarm, "true", json_integer((json_int_t)row->ringing));
        json_object_set_new(alarm, "fired", json_integer((json_int_t)row->alarm.count));
        json_object_set_new(alarm, "last",
                            json_of_number(row->alarm.count ? row->alarm.last_time : NAN));
        json_array_append_new(alarms, alarm);
    }
    return alarms;
}

// What the user has set and done

static bool has_had_statement(const Replay *replay)
{
    for (size_t i = 0; i < replay->trail.acts_done; i++)
        if (replay->history->acts[i].kind == ACT_STATEMENT)
            return true;
    return false;
}

// It is what was set, whatever the model has since done with the name, unless typed FLEX may have
// changed it.
static json_t *param_value(const Player *player, size_t index, const Settings *settings)
{
    Simulation *simulation = player->replay->simulation;
    const ModelParameter *parameter = model_parameter(simulation->model, index);
    size_t number = steering_name_number(simulation, parameter->name);
    Value value = simulation->machine->globals[number]->value;
    if ((value_is_number(value) || value_is_truth(value)) && has_had_statement(player->replay))
        return json_of_bytes(value_show(simulation->machine, value));
    const char *given = settings_find(settings, parameter->name) ?: parameter->initial;
    if (given)
        return json_of_string(given);
    Buffer shown = {0};
    simulation_parameter(simulation, index, &shown);
    json_t *computed = json_of_bytes(buffer_bytes(&shown));
    buffer_release(&shown);
    return computed;
}

static json_t *params_of(const Player *player)
{
    const Model *model = player->program->model;
    Settings settings = history_settings(player->history, player->replay->trail.acts_done);
    json_t *params = json_object();
    for (size_t i = 0; i < model_parameter_count(model); i++) {
        const char *name = model_parameter(model, i)->name;
        json_object_set_new(params, name,
                            json_pack("{s:o, s:b}", "value", param_value(player, i, &settings),
                                      "live", acts_param_is_live(player, name)));
    }
    settings_release(&settings);
    return params;
}

static json_t *acts_of(const History *history)
{
    json_t *acts = json_array();
    for (size_t i = history->act_count; i-- > 0 && json_array_size(acts) < ACT_LIMIT;) {
        const Act *act = &history->acts[i];
        if (act->kind == ACT_POINTER)
            continue;
        json_t *entry = json_object();
        json_object_set_new(entry, "event", json_integer((json_int_t)act->moment.events + 1));
        json_object_set_new(entry, "now", json_of_number(act->time));
        json_object_set_new(entry, "param", json_of_string(act->name));
        json_object_set_new(entry, "text",
                            json_of_bytes((Bytes){act->text, strnlen(act->text, ACT_TEXT_BYTES)}));
        json_array_insert_new(acts, 0, entry);
    }
    return acts;
}

static json_t *pauses_of(const Pauses *pauses)
{
    json_t *lines = json_array();
    for (size_t i = 0; i < pauses->line_count; i++)
        json_array_append_new(lines,
                              json_pack("{s:o, s:i}", "file", json_of_string(pauses->spans[i].file),
                                        "line", (int)pauses->lines[i]));
    return json_pack("{s:o, s:o}", "lines", lines, "condition", json_of_string(pauses->condition));
}

// The whole

static void put_picture(json_t *frame, Simulation *simulation)
{
    Buffer svg = {0};
    Error error;
    bool is_drawn = picture_draw(simulation, &svg, &error) &&
                    (svg.length <= PICTURE_LIMIT_BYTES ||
                     error_set(&error, STATUS_USAGE, "the picture is larger than %d MiB",
                               PICTURE_LIMIT_BYTES >> 20));
    json_object_set_new(frame, "picture", json_of_string(is_drawn && svg.length ? svg.data : NULL));
    json_object_set_new(frame, "picture_error", json_of_string(is_drawn ? NULL : error.message));
    json_object_set_new(frame, "pointer", json_boolean(picture_has_pointer(simulation)));
    buffer_release(&svg);
}

static void put_position(json_t *frame, const Player *player)
{
    const Replay *replay = player->replay;
    SimulationClock clock = simulation_clock(replay->simulation);
    clock.now = replay_now(replay);
    json_object_set_new(frame, "event", json_integer((json_int_t)replay_moment(replay).events));
    json_object_set_new(frame, "within_event", json_boolean(replay->stepper.is_in_event));
    json_object_set_new(frame, "now", json_of_number(clock.now));
    json_object_set_new(frame, "clock",
                        json_of_number(player->mode == PLAYER_PLAYING ? player->clock : clock.now));
    json_object_set_new(frame, "horizon", json_of_number(clock.horizon));
    json_object_set_new(frame, "measured_from", json_of_number(clock.measured_from));
    json_object_set_new(frame, "furthest_event",
                        json_integer((json_int_t)player->history->furthest.events));
    json_object_set_new(frame, "images", json_integer((json_int_t)player->history->snapshot_count));
    json_object_set_new(frame, "furthest_time", json_of_number(player->history->furthest_time));
}

static const char *state_of(const Replay *replay)
{
    if (!replay)
        return "broken";
    if (replay_is_over(replay))
        return replay->state == SIMULATION_DONE ? "done" : "failed";
    return replay->is_asking ? "asking" : "running";
}

static void put_run(json_t *frame, const Player *player)
{
    const Replay *replay = player->replay;
    bool has_failed = replay->state == SIMULATION_FAILED;
    json_object_set_new(
        frame, "error",
        json_of_string(has_failed ? simulation_error(replay->simulation)->message : NULL));
    put_position(frame, player);
    put_measures(frame, replay);
    put_picture(frame, replay->simulation);
    json_object_set_new(frame, "alarms", alarms_of(replay));
    json_object_set_new(frame, "shown", json_copy(replay->trail.shown));
    json_object_set_new(frame, "shown_count", json_integer((json_int_t)replay->trail.shown_count));
    json_object_set_new(frame, "params", params_of(player));
    json_object_set_new(frame, "acts", acts_of(player->history));
}

// Whether text from the editor stands in for a file.
static bool is_trying(const Player *player)
{
    Buffer path = {0};
    bool has_file = workbench_model_path(player->workbench, &path);
    buffer_release(&path);
    return has_file && player->program->unsaved.name;
}

json_t *frame_of(const Player *player)
{
    static const char *const MODES[] = {
        [PLAYER_PAUSED] = "paused", [PLAYER_PLAYING] = "playing", [PLAYER_SEEKING] = "seeking"};
    json_t *frame = json_object();
    json_object_set_new(frame, "frame", json_integer((json_int_t)player->frame_count));
    json_object_set_new(frame, "edition", json_integer((json_int_t)player->edition));
    json_object_set_new(frame, "revision", json_integer((json_int_t)player->revision));
    json_object_set_new(frame, "mode", json_string(MODES[player->mode]));
    json_object_set_new(frame, "state", json_string(state_of(player->replay)));
    json_object_set_new(frame, "cause",
                        json_of_string(player->cause.length ? player->cause.data : NULL));
    json_object_set_new(frame, "unsaved", json_boolean(is_trying(player)));
    json_object_set_new(frame, "seed", json_integer((json_int_t)player->seed));
    json_object_set_new(frame, "speed", json_of_number(player->speed));
    json_object_set_new(frame, "usual_speed", json_of_number(player->usual_speed));
    json_object_set_new(frame, "pauses", pauses_of(&player->pauses));
    if (player->replay)
        put_run(frame, player);
    else
        json_object_set_new(frame, "error", json_of_string(player->program->error.message));
    return frame;
}
