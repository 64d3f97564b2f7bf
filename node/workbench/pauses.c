#include "node/workbench/pauses.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "node/library/model_state.h"
#include "node/library/steering.h"
#include "node/machine/show.h"

void pauses_release(Pauses *self)
{
    pauses_set_condition(self, NULL);
    buffer_release(&self->finding);
}

// Lines

// The least offset from `from` on at which the code, or a procedure in it, has an instruction.
static uint32_t first_offset(Code *code, const char *file, uint32_t from)
{
    uint32_t first = UINT32_MAX;
    for (uint32_t i = 0; i < code->length; i++) {
        Source source;
        uint32_t offset = site_position((Site){code, i}, &source).offset;
        if (offset < from || strcmp(source.name, file) != 0)
            offset = UINT32_MAX;
        first = offset < first ? offset : first;
        if (code->opcodes[i] == OP_CLOSURE) {
            offset = first_offset(value_object(code->instructions[i].constant), file, from);
            first = offset < first ? offset : first;
        }
    }
    return first;
}

static LineSpan span_of(const SourceFile *file, uint32_t line)
{
    const char *text = buffer_string(&file->text);
    const char *start = text;
    for (uint32_t passed = 1; passed < line && *start; passed++) {
        start = strchrnul(start, '\n');
        start += *start == '\n';
    }
    return (LineSpan){file->name, (uint32_t)(start - text),
                      (uint32_t)(strchrnul(start, '\n') - text) + 1};
}

bool pauses_add_line(Pauses *self, const Program *program, const char *file, uint32_t line,
                     Error *error)
{
    const SourceFile *source = program->model ? program_file(program, file) : NULL;
    if (!source)
        return error_set(error, STATUS_USAGE, "the model that is running has no file %s", file);
    uint32_t offset = first_offset(program->model->main, file, span_of(source, line).start);
    if (offset == UINT32_MAX)
        return error_set(error, STATUS_USAGE, "%s does nothing from line %u on", file, line);
    line = position_locate((Position){&(Source){file, buffer_bytes(&source->text)}, offset}).line;
    for (size_t i = 0; i < self->line_count; i++)
        if (self->lines[i] == line && self->spans[i].file == source->name)
            return true;
    if (self->line_count == PAUSE_LINE_LIMIT)
        return error_set(error, STATUS_USAGE, "at most %d lines can pause a run", PAUSE_LINE_LIMIT);
    self->spans[self->line_count] = span_of(source, line);
    self->lines[self->line_count++] = line;
    return true;
}

static void describe_line(const Replay *replay, Buffer *cause)
{
    Source source;
    Position position = site_position(replay->stepper.line_reached, &source);
    buffer_format(cause, "%s line %u of %s", replay->stepper.is_in_event ? "at" : "after",
                  position_locate(position).line, path_base(source.name));
}

// The condition

void pauses_forget_scout(Pauses *self)
{
    replay_destroy(self->scout);
    self->scout = NULL;
    self->is_posed = self->has_found = false;
}

void pauses_set_condition(Pauses *self, const char *condition)
{
    pauses_forget_scout(self);
    free(self->condition);
    self->condition = condition ? memory_copy_string(condition) : NULL;
}

// Gives whether it is false. If not, it leaves what to say in `finding`.
static bool test(Pauses *self)
{
    Simulation *simulation = self->scout->simulation;
    Error error;
    Value answer;
    bool is_answered =
        (self->is_posed || steering_pose(simulation, bytes_of_string(self->condition), &error)) &&
        steering_ask(simulation, &answer, &error);
    if (is_answered && value_same(answer, VALUE_FALSE))
        return true;
    buffer_truncate(&self->finding, 0);
    if (!is_answered)
        buffer_format(&self->finding, "the condition failed: %s", error.message);
    else if (value_is_truth(answer))
        buffer_format(&self->finding, "%s turned true", self->condition);
    else
        buffer_format(&self->finding, "the condition must be true or false, not %s",
                      value_describe(replay_machine(self->scout), answer).text);
    return false;
}

static void scout_ahead(Pauses *self, const Replay *replay, double time, uint64_t deadline_ns)
{
    Goal here = goal_at(replay_moment(replay));
    if (!self->scout)
        self->scout = replay_open(replay->history, REPLAY_COPY, here);
    if (!self->is_posed) {
        if (replay_advance(self->scout, here, deadline_ns) == REPLAY_ON_ITS_WAY)
            return;
        self->was_false = test(self);
        self->is_posed = true;
    }
    while (!self->has_found) {
        Goal next = {.moment = replay_next_moment(self->scout), .time = time};
        if (replay_advance(self->scout, next, deadline_ns) != REPLAY_AT_MOMENT)
            return;
        bool is_false = test(self);
        self->has_found = self->was_false && !is_false;
        self->was_false = is_false;
    }
}

// How far the scout has made sure that nothing is missed.
static Moment scouted(const Pauses *self)
{
    const Replay *scout = self->scout;
    if (!self->is_posed)
        return (Moment){0};
    bool is_stuck = !self->has_found && (scout->is_asking || replay_is_over(scout));
    return is_stuck ? replay_next_moment(scout) : (Moment){scout->stepper.counts.events, 0};
}

ReplayOutcome pauses_advance(Pauses *self, Replay *replay, double time, uint64_t deadline_ns,
                             Buffer *cause)
{
    Goal goal = {MOMENT_NEVER, time, self->spans, self->line_count, false};
    if (self->condition) {
        uint64_t now_ns = clock_now_ns();
        scout_ahead(self, replay, time, now_ns + (deadline_ns - now_ns) / 2);
        goal.moment = scouted(self);
        // Testing may have taken all the time that there was.
        deadline_ns = clock_now_ns() + (deadline_ns - now_ns) / 2;
    }
    ReplayOutcome outcome = replay_advance(replay, goal, deadline_ns);
    if (outcome == REPLAY_AT_LINE)
        describe_line(replay, cause);
    if (outcome != REPLAY_AT_MOMENT)
        return outcome;
    if (!self->has_found)
        return self->scout->stepper.stop == STOP_AT_TIME ? REPLAY_AT_TIME : REPLAY_ON_ITS_WAY;
    self->has_found = false;
    buffer_append_string(cause, buffer_string(&self->finding));
    return REPLAY_AT_LINE;
}
