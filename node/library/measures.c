// Recording and reading measures. A call with a literal name compiles to an opcode instead.
#include "node/machine/measures.h"

#include <math.h>

#include "common/memory.h"
#include "common/spelling.h"
#include "node/library/builtins.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"

static Value record(Machine *machine, const Value *arguments, SubjectKind kind, Value value)
{
    argument_text(machine, arguments, 0);
    measure_record(machine, measure_get(machine, kind, arguments[0]), value);
    return VALUE_NONE;
}

static Value tally(Machine *machine, const Value *arguments)
{
    return record(machine, arguments, SUBJECT_TALLY, arguments[1]);
}

static Value track(Machine *machine, const Value *arguments)
{
    return record(machine, arguments, SUBJECT_TRACK, arguments[1]);
}

static Value count(Machine *machine, const Value *arguments)
{
    return record(machine, arguments, SUBJECT_COUNT,
                  value_is_absent(arguments[1]) ? value_of_number(1) : arguments[1]);
}

static Value result(Machine *machine, const Value *arguments)
{
    return record(machine, arguments, SUBJECT_RESULT, arguments[1]);
}

typedef struct {
    Spelling spelling;
    Buffer *best;
    Buffer *candidate;
} Suggestion;

static void offer_reading(void *context, const Reading *reading)
{
    Suggestion *self = context;
    Buffer *candidate = self->candidate;
    buffer_truncate(candidate, 0);
    buffer_format(candidate, "%.*s%s", BYTES_FORMAT(reading->subject), reading->suffix);
    spelling_offer(&self->spelling, buffer_bytes(candidate));
    // The bare name of a tally or a resource most likely meant its mean.
    bool lacks_suffix =
        bytes_equal(reading->subject, self->spelling.typed) && strstr(reading->suffix, ".mean");
    if (self->spelling.best.data == candidate->data || (lacks_suffix && !self->best->length)) {
        buffer_truncate(self->best, 0);
        buffer_append(self->best, candidate->data, candidate->length);
        self->spelling.best = buffer_bytes(self->best);
    }
}

static _Noreturn void refuse_name(Machine *machine, Bytes name)
{
    const Model *model = simulation_of(machine)->model;
    Suggestion suggestion = {{.typed = name}, &machine->scratch, &machine->shown};
    buffer_truncate(suggestion.best, 0);
    measures_visit(machine, offer_reading, &suggestion);
    for (size_t i = 0; i < model->mention_count; i++)
        measures_visit_empty(model->mentions[i].kind, model->mentions[i].name, offer_reading,
                             &suggestion);
    buffer_truncate(suggestion.candidate, 0);
    spelling_suggest(&suggestion.spelling, suggestion.candidate);
    machine_fail(machine, "nothing in this program makes a measure named '%.*s'%s",
                 BYTES_FORMAT(name), buffer_string(suggestion.candidate));
}

static Value measure(Machine *machine, const Value *arguments)
{
    Bytes name = argument_text(machine, arguments, 0)->bytes;
    double value = NAN;
    if (simulation_of(machine)->member ? sites_read_measure(machine, &name, &value)
                                       : measure_read(machine, name, &value))
        return isnan(value) ? VALUE_NONE : value_of_number(value);
    bool counts = false;
    if (!survey_could_report(simulation_of(machine)->model, name, &counts))
        refuse_name(machine, name);
    return counts ? value_of_number(0) : VALUE_NONE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"tally(name, x)",
     "Records an observation. It reports `NAME.count`, `.mean`, `.sd`, `.min`, `.max`, `.p50`, "
     "`.p90` and `.p95`.",
     tally, BUILTIN_ACTS},
    {"track(name, x)",
     "Records that a quantity is `x` from now on. It reports `NAME.mean`, weighted by time, `.min` "
     "and `.max`.",
     track, BUILTIN_ACTS},
    {"count(name, by: 1)", "Adds to the measure `name`.", count, BUILTIN_ACTS},
    {"result(name, x)", "Sets the measure `name`. The last value counts, and a warm-up keeps it.",
     result, BUILTIN_ACTS},
    {"measure(name)",
     "A measure as it stands, such as `measure(\"doctor.wait.mean\")`, or `none` if it has no "
     "data.",
     measure, 0},
};

const LibrarySubject measures_subject = {"Measures", BUILTINS, COUNT_OF(BUILTINS), NULL};
