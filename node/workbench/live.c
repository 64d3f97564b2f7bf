// The routes of the Live, Step and Edit views, which share one player.
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/images.h"
#include "node/workbench/acts.h"
#include "node/workbench/editor.h"
#include "node/workbench/frame.h"

enum { USUAL_POINTS = 300 };

// It has the lock and a model that has compiled. If it gives true without replying, the reply is
// the new frame.
typedef bool Command(Player *player, Request *request);

static void obey(Player *player, Request *request, Command *command)
{
    player_lock(player);
    if (!player->replay)
        request_refuse(request, HTTP_CONFLICT, "%s", player->program->error.message);
    else if (command(player, request))
        request_reply(request, player_publish(player));
    player_unlock(player);
}

// Defines the handler NAME, around a Command with the body that follows.
#define COMMAND(name)                                \
    static Command name##_command;                   \
    static void name(void *player, Request *request) \
    {                                                \
        obey(player, request, name##_command);       \
    }                                                \
    static bool name##_command(Player *player, __attribute__((unused)) Request *request)

// Moving

COMMAND(play)
{
    player_play(player);
    return true;
}

COMMAND(pause_run)
{
    player_pause(player);
    return true;
}

COMMAND(set_speed)
{
    json_t *speed = NULL;
    if (!request_unpack(request, "{s:o}", "speed", &speed))
        return false;
    if (!json_is_null(speed) && !(json_number_value(speed) > 0))
        return request_refuse(request, HTTP_BAD_REQUEST,
                              "the speed must be a number above 0, or null for flat out");
    player->speed = json_is_null(speed) ? INFINITY : json_number_value(speed);
    return true;
}

// From within an event, one step back is to its start.
COMMAND(step)
{
    int count = 1;
    if (!request_unpack(request, "{s?i}", "count", &count))
        return false;
    bool is_bound = player->mode == PLAYER_SEEKING && player->goal.moment.events != UINT64_MAX;
    Moment from = is_bound ? player->goal.moment : replay_moment(player->replay);
    int64_t events = (int64_t)from.events + count + (count < 0 && from.instruction > 0);
    if (count != 0)
        player_seek(player, goal_at((Moment){events > 0 ? (uint64_t)events : 0, 0}));
    return true;
}

COMMAND(seek)
{
    json_int_t event = -1;
    double time = -1;
    if (!request_unpack(request, "{s?I, s?F}", "event", &event, "time", &time))
        return false;
    if ((event < 0) == (time < 0))
        return request_refuse(request, HTTP_BAD_REQUEST, "give an event or a time, from 0 up");
    player_seek(player, event < 0 ? goal_at_time(time) : goal_at((Moment){(uint64_t)event, 0}));
    return true;
}

static bool restart_locked(Player *player, Request *request)
{
    json_int_t seed = (json_int_t)player->seed;
    int resets = false;
    int drops_unsaved = false;
    if (!request_unpack(request, "{s?I, s?b, s?b}", "seed", &seed, "defaults", &resets, "saved",
                        &drops_unsaved))
        return false;
    if (seed < 0)
        return request_refuse(request, HTTP_BAD_REQUEST, "the seed must be a whole number from 0");
    player->seed = (uint64_t)seed;
    if (resets && player->replay)
        player_rerun(player, (Settings){0}, goal_at((Moment){0}));
    const SourceFile *unsaved = &player->program->unsaved;
    player_load(player, unsaved->name && !drops_unsaved ? unsaved : NULL);
    return true;
}

// This one serves a model that did not compile too, since its file may have been mended.
static void restart(void *player, Request *request)
{
    player_lock(player);
    if (restart_locked(player, request))
        request_reply(request, player_publish(player));
    player_unlock(player);
}

static bool read_pause_lines(Player *player, Request *request, json_t *lines, Pauses *pauses)
{
    Error error;
    for (size_t i = 0; i < json_array_size(lines); i++) {
        const char *file = player->program->files[0].name;
        int line = 0;
        if (json_unpack(json_array_get(lines, i), "{s?s, s:i}", "file", &file, "line", &line) !=
                0 ||
            line < 1)
            return request_refuse(request, HTTP_BAD_REQUEST, "a pause needs a line, from 1");
        if (!pauses_add_line(pauses, player->program, file, (uint32_t)line, &error))
            return request_fail(request, &error);
    }
    return json_is_array(lines) ||
           request_refuse(request, HTTP_BAD_REQUEST, "lines must be a list");
}

COMMAND(set_pauses)
{
    json_t *lines = NULL;
    const char *condition = NULL;
    if (!request_unpack(request, "{s?o, s?s}", "lines", &lines, "condition", &condition))
        return false;
    Error error;
    if (condition && *condition && !acts_check_condition(player, condition, &error))
        return request_fail(request, &error);
    Pauses pauses = player->pauses;
    pauses.line_count = lines ? 0 : pauses.line_count;
    if (lines && !read_pause_lines(player, request, lines, &pauses))
        return false;
    player->pauses = pauses;
    if (condition)
        pauses_set_condition(&player->pauses, *condition ? condition : NULL);
    return true;
}

// Steering

COMMAND(set_param)
{
    Setting setting;
    Error error;
    return request_unpack(request, "{s:s, s:s}", "name", &setting.name, "value", &setting.value) &&
           (acts_set(player, setting, &error) || request_fail(request, &error));
}

// These come many to the second, so while playing they wait for the next frame.
COMMAND(point)
{
    PointerState pointer;
    int is_pressed = false;
    Error error;
    if (!request_unpack(request, "{s:F, s:F, s?b}", "across", &pointer.across, "down",
                        &pointer.down, "pressed", &is_pressed))
        return false;
    pointer.is_pressed = is_pressed;
    if (!acts_point(player, pointer, &error))
        return request_fail(request, &error);
    if (player->mode != PLAYER_PLAYING)
        json_decref(player_publish(player));
    request_reply(request, json_object());
    return false;
}

COMMAND(answer)
{
    const char *line = NULL;
    Error error;
    return request_unpack(request, "{s?s}", "text", &line) &&
           (acts_answer(player, line, &error) || request_fail(request, &error));
}

COMMAND(enter)
{
    const char *source = NULL;
    if (!request_unpack(request, "{s:s}", "text", &source))
        return false;
    if (player->mode != PLAYER_PAUSED)
        player_pause(player);
    Buffer value = {0};
    bool is_recorded = false;
    Error error;
    bool is_done = acts_enter(player, source, &value, &is_recorded, &error);
    json_decref(player_publish(player));
    if (is_done)
        request_reply(request, json_pack("{s:o, s:b}", "value", json_of_string(value.data),
                                         "recorded", is_recorded));
    else
        request_fail(request, &error);
    buffer_release(&value);
    return false;
}

// Looking

static void get_frame(void *player, Request *request)
{
    player_lock(player);
    request_reply(request, frame_of(player));
    player_unlock(player);
}

static void get_program(void *player, Request *request)
{
    player_lock(player);
    request_reply(request, frame_of_program(player));
    player_unlock(player);
}

// NaN unless it is a finite number.
static double number_argument(const Request *request, const char *name, double fallback)
{
    const char *text = request_argument(request, name);
    char *rest = NULL;
    double number = text ? strtod(text, &rest) : fallback;
    return isfinite(number) && (!text || (rest != text && !*rest)) ? number : NAN;
}

COMMAND(get_machine)
{
    double first = number_argument(request, "first", 0);
    if (!(first >= 0 && first <= UINT32_MAX))
        return request_refuse(request, HTTP_BAD_REQUEST, "first must be a number from 0");
    double site = number_argument(request, "site", replay_next_site(player->replay));
    if (!(site >= 0 && site <= replay_site_count(player->replay)))
        return request_refuse(request, HTTP_BAD_REQUEST, "the model has no such site");
    request_reply(request, frame_of_machine(player->replay, (unsigned)site, (size_t)first));
    return false;
}

COMMAND(get_series)
{
    double from = number_argument(request, "from", 0);
    double to = number_argument(request, "to", player->history->furthest_time);
    double points = number_argument(request, "points", USUAL_POINTS);
    if (!(from <= to && points >= 1 && points <= SERIES_POINT_LIMIT))
        return request_refuse(request, HTTP_BAD_REQUEST,
                              "from and to must be times in order, and points from 1 to %d",
                              SERIES_POINT_LIMIT);
    json_t *series = series_json(&player->history->series, from, to, (size_t)points);
    request_reply(request, json_pack("{s:o, s:o, s:o}", "from", json_of_number(from), "to",
                                     json_of_number(to), "series", series));
    return false;
}

COMMAND(get_image)
{
    Buffer image = {0};
    Error error;
    if (simulation_freeze(player->replay->simulation, IMAGE_FOR_MODEL, &image, &error))
        request_reply_bytes(request, "application/octet-stream", "machine.image",
                            buffer_bytes(&image));
    else
        request_fail(request, &error);
    buffer_release(&image);
    return false;
}

static const Route ROUTES[] = {
    {"GET", "/api/model", get_program, 0},
    {"GET", "/api/live", get_frame, 0},
    {"GET", "/api/live/machine", get_machine, 0},
    {"GET", "/api/live/series", get_series, 0},
    {"GET", "/api/live/image", get_image, 0},
    {"POST", "/api/live/play", play, 0},
    {"POST", "/api/live/pause", pause_run, 0},
    {"POST", "/api/live/speed", set_speed, 0},
    {"POST", "/api/live/step", step, 0},
    {"POST", "/api/live/seek", seek, 0},
    {"POST", "/api/live/restart", restart, 0},
    {"POST", "/api/live/pauses", set_pauses, 0},
    {"POST", "/api/live/set", set_param, 0},
    {"POST", "/api/live/point", point, 0},
    {"POST", "/api/live/answer", answer, 0},
    {"POST", "/api/live/enter", enter, 0},
    {"GET", "/api/source", editor_read, 0},
    {"POST", "/api/source/check", editor_check, EDITOR_BODY_LIMIT_BYTES},
    {"POST", "/api/source/try", editor_try, EDITOR_BODY_LIMIT_BYTES},
    {"POST", "/api/source/save", editor_save, EDITOR_BODY_LIMIT_BYTES},
};

static void *start(Workbench *workbench, Error *error)
{
    return player_new(workbench, error);
}

static void stop(void *player)
{
    player_destroy(player);
}

const Part live_part = {start, stop, ROUTES, COUNT_OF(ROUTES)};
