#include "node/workbench/acts.h"

#include <math.h>

#include "common/clock.h"
#include "node/library/glance.h"
#include "node/library/steering.h"
#include "node/machine/show.h"

enum { ANSWER_BYTES = 4000 };
enum { TRIAL_SECONDS = 2, SECOND_NS = 1000000000, EVENT_PATIENCE_NS = 100000000 };

static uint64_t trial_deadline_ns(void)
{
    return clock_now_ns() + (uint64_t)TRIAL_SECONDS * SECOND_NS;
}

// A copy of the run as it stands.
static Replay *open_copy(Player *player, Error *error)
{
    if (!player_steady(player, error) && !player->replay->is_asking)
        return NULL;
    Goal here = goal_at(replay_moment(player->replay));
    Replay *copy = replay_open(player->history, REPLAY_COPY, here);
    if (replay_advance(copy, here, trial_deadline_ns()) != REPLAY_ON_ITS_WAY)
        return copy;
    replay_destroy(copy);
    error_format(error, STATUS_USAGE, "the machine cannot be copied within %d seconds",
                 TRIAL_SECONDS);
    return NULL;
}

static bool may_act(Player *player, Error *error)
{
    if (!player_steady(player, error) || !history_has_room(player->history, error))
        return false;
    return !replay_is_over(player->replay) ||
           error_set(error, STATUS_USAGE, "the run is over; step back to change it");
}

static void record(Player *player, Act act)
{
    Replay *replay = player->replay;
    act.moment = replay_moment(replay);
    act.time = replay_now(replay);
    pauses_forget_scout(&player->pauses);
    buffer_truncate(&player->cause, 0);
    history_cut(player->history, act.moment, act.time, &replay->trail);
    history_add_act(player->history, act);
    player->revision++;
    if (player->mode == PLAYER_PLAYING)
        replay_advance(replay, goal_at(replay_next_moment(replay)),
                       clock_now_ns() + EVENT_PATIENCE_NS);
    else
        player_seek(player, goal_at(replay_next_moment(replay)));
}

static void append_value(Replay *replay, Value value, Buffer *out)
{
    if (!value_is_absent(value) && !value_is_none(value))
        glance_value(replay_machine(replay), value, ANSWER_BYTES, out);
}

// The machine that is shown gets only an act that a copy has come through.
static bool try_act(Player *player, const Act *act, Buffer *value, Error *error)
{
    Replay *copy = may_act(player, error) ? open_copy(player, error) : NULL;
    if (!copy)
        return false;
    copy->trail.acts_done = player->history->act_count;
    bool is_sound = replay_act(copy, act, error);
    if (is_sound && replay_advance(copy, goal_at(replay_next_moment(copy)), trial_deadline_ns()) ==
                        REPLAY_ON_ITS_WAY)
        is_sound = error_set(error, STATUS_MODEL_FAILED,
                             "this neither ended nor waited within %d seconds", TRIAL_SECONDS);
    if (is_sound && copy->state == SIMULATION_FAILED) {
        *error = *simulation_error(copy->simulation);
        is_sound = false;
    }
    if (is_sound && value)
        append_value(copy, steering_outcome(copy->simulation), value);
    replay_destroy(copy);
    return is_sound;
}

bool acts_param_is_live(const Player *player, const char *name)
{
    const History *history = player->history;
    size_t number = steering_name_number(player->replay->simulation, name);
    uint8_t reads = number < history->read_count ? history->reads[number] : READ_BY_MAIN;
    // Sites work on copies, which no assignment reaches.
    if (reads & READ_BY_MAIN || replay_site_count(player->replay) || replay_is_over(player->replay))
        return false;
    return replay_now(player->replay) > 0 && reads != READ_AT_START;
}

// The same point in a new run.
static Goal goal_like(const Player *player)
{
    const Replay *replay = player->replay;
    if (player->mode == PLAYER_SEEKING)
        return player->goal;
    if (replay_is_over(replay))
        return goal_at(MOMENT_NEVER);
    return replay_now(replay) > 0 ? goal_at_time(replay_now(replay)) : GOAL_SET_UP;
}

bool acts_set(Player *player, Setting setting, Error *error)
{
    if (!model_check_setting(player->program->model, setting, error))
        return false;
    if (player->mode != PLAYER_SEEKING && acts_param_is_live(player, setting.name)) {
        Act act = {.kind = ACT_SETTING, .name = setting.name, .text = setting.value};
        if (!try_act(player, &act, NULL, error))
            return false;
        record(player, act);
        return true;
    }
    Settings settings = history_settings(player->history, player->replay->trail.acts_done);
    settings_put(&settings, setting);
    player_rerun(player, settings, goal_like(player));
    return true;
}

// Only a press, a drag or a release is meant to alter what has been recorded, or a paused run.
static bool is_idle(const Player *player, PointerState pointer)
{
    const History *history = player->history;
    size_t done = player->replay->trail.acts_done;
    size_t last = done;
    while (last > 0 && history->acts[last - 1].kind != ACT_POINTER)
        last--;
    bool was_pressed = last > 0 && history->acts[last - 1].pointer.is_pressed;
    bool is_recording = player->mode == PLAYER_PLAYING && done == history->act_count;
    return !pointer.is_pressed && !was_pressed && !is_recording;
}

bool acts_point(Player *player, PointerState pointer, Error *error)
{
    if (!picture_has_pointer(player->replay->simulation) || is_idle(player, pointer))
        return true;
    if (!may_act(player, error))
        return false;
    record(player, (Act){.kind = ACT_POINTER, .pointer = pointer});
    return true;
}

bool acts_answer(Player *player, const char *line, Error *error)
{
    Replay *replay = player->replay;
    if (!replay->is_asking || replay->trail.answers_taken < player->history->answer_count)
        return error_set(error, STATUS_USAGE, "the model is not waiting for a line");
    if (!history_has_room(player->history, error))
        return false;
    history_add_answer(player->history, line);
    if (player->mode != PLAYER_PLAYING)
        player_seek(player, goal_at(replay_next_moment(replay)));
    return true;
}

bool acts_enter(Player *player, const char *source, Buffer *value, bool *is_recorded, Error *error)
{
    Replay *copy = open_copy(player, error);
    bool compiles = copy && steering_pose(copy->simulation, bytes_of_string(source), error);
    Value answer;
    bool is_question = compiles && steering_ask(copy->simulation, &answer, error);
    if (is_question)
        append_value(copy, answer, value);
    replay_destroy(copy);
    *is_recorded = false;
    if (is_question || !compiles)
        return is_question;
    if (replay_is_over(player->replay)) {
        error_append(error, "\n  (the run is over, so it can only be asked questions)");
        return false;
    }
    Act act = {.kind = ACT_STATEMENT, .text = source};
    *is_recorded = try_act(player, &act, value, error);
    if (*is_recorded)
        record(player, act);
    return *is_recorded;
}

bool acts_check_condition(Player *player, const char *source, Error *error)
{
    Replay *copy = open_copy(player, error);
    Value answer;
    bool is_sound = copy && steering_pose(copy->simulation, bytes_of_string(source), error) &&
                    steering_ask(copy->simulation, &answer, error);
    if (is_sound && !value_is_truth(answer))
        is_sound = error_set(error, STATUS_USAGE, "a condition must be true or false, not %s",
                             value_describe(replay_machine(copy), answer).text);
    replay_destroy(copy);
    return is_sound;
}
