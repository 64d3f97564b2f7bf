#include "node/machine/measures.h"

#include <math.h>

#include "node/machine/resource.h"
#include "node/machine/show.h"

typedef enum {
    TALLY_COUNT,
    TALLY_MEAN,
    TALLY_DEVIATION,
    TALLY_LEAST,
    TALLY_GREATEST,
    TALLY_MEDIAN,
    TALLY_P90,
    TALLY_P95,
    TRACK_MEAN,
    TRACK_LEAST,
    TRACK_GREATEST,
    UTILISATION,
    GAVE_UP,
    UNSERVED,
    STARTED,
    UNFINISHED,
    TOTAL,
    LAST,
} Statistic;

typedef struct {
    const char *suffix;
    Statistic statistic;
} Column;

// clang-format off
#define TALLY_COLUMNS(stem) \
    {stem ".count", TALLY_COUNT}, {stem ".mean", TALLY_MEAN}, {stem ".sd", TALLY_DEVIATION}, \
    {stem ".min", TALLY_LEAST}, {stem ".max", TALLY_GREATEST}, {stem ".p50", TALLY_MEDIAN}, \
    {stem ".p90", TALLY_P90}, {stem ".p95", TALLY_P95}
#define TRACK_COLUMNS(stem) \
    {stem ".mean", TRACK_MEAN}, {stem ".min", TRACK_LEAST}, {stem ".max", TRACK_GREATEST}

// Each list ends in a NULL suffix.
static const struct {
    const char *noun;
    const Column *columns;
} SUBJECTS[] = {
    [SUBJECT_RESOURCE] = {"resource", (const Column[]){
        TALLY_COLUMNS(".wait"), TRACK_COLUMNS(".queue"), {".utilisation", UTILISATION},
        {".gave_up", GAVE_UP}, {".unserved", UNSERVED}, {0}}},
    [SUBJECT_STOCK] = {"stock", (const Column[]){TRACK_COLUMNS(".level"), {0}}},
    [SUBJECT_PROCEDURE] = {"procedure", (const Column[]){
        {".started", STARTED}, {".unfinished", UNFINISHED}, {0}}},
    [SUBJECT_TALLY] = {"tally", (const Column[]){TALLY_COLUMNS(""), {0}}},
    [SUBJECT_TRACK] = {"track", (const Column[]){TRACK_COLUMNS(""), {0}}},
    [SUBJECT_COUNT] = {"count", (const Column[]){{"", TOTAL}, {0}}},
    [SUBJECT_RESULT] = {"result", (const Column[]){{"", LAST}, {0}}},
};
// clang-format on

enum { MOST_DOTS_IN_SUFFIX = 2 };

static bool is_count(Statistic statistic)
{
    return statistic == TALLY_COUNT || (statistic >= GAVE_UP && statistic <= TOTAL);
}

static const Column *find_column(SubjectKind kind, Bytes suffix)
{
    for (const Column *column = SUBJECTS[kind].columns; column->suffix; column++)
        if (bytes_are(suffix, column->suffix))
            return column;
    return NULL;
}

bool measure_has_suffix(SubjectKind kind, Bytes suffix, bool *counts)
{
    const Column *column = find_column(kind, suffix);
    *counts = column && is_count(column->statistic);
    return column;
}

static Bytes name_of(const Measure *self)
{
    return value_bytes(self->name);
}

static Measure *first_named(Machine *machine, Bytes name)
{
    const Field *field = record_find_text(machine->measures_by_name, name);
    return field ? value_object(field->value) : NULL;
}

Measure *measure_find(Machine *machine, SubjectKind kind, Bytes name)
{
    Measure *measure = first_named(machine, name);
    while (measure && measure->kind != kind)
        measure = measure->namesake;
    return measure;
}

// A full name is a subject's name and a suffix, so it is tried split at each of its last dots.
static Measure *find_reporter(Machine *machine, Bytes name, const Column **column)
{
    size_t split = name.length;
    for (size_t dots = 0; dots <= MOST_DOTS_IN_SUFFIX; dots++) {
        Bytes suffix = {name.data + split, name.length - split};
        for (Measure *measure = first_named(machine, (Bytes){name.data, split}); measure;
             measure = measure->namesake)
            if ((*column = find_column(measure->kind, suffix)))
                return measure;
        const char *dot = memrchr(name.data, '.', split);
        if (!dot)
            break;
        split = (size_t)(dot - name.data);
    }
    return NULL;
}

// Leaves the shared name in the machine's `shown`.
Measure *measure_find_rival(Machine *machine, SubjectKind kind, Bytes name)
{
    Buffer *full = &machine->shown;
    buffer_truncate(full, 0);
    buffer_append(full, name.data, name.length);
    for (const Column *column = SUBJECTS[kind].columns; column->suffix; column++) {
        buffer_truncate(full, name.length);
        buffer_append_string(full, column->suffix);
        const Column *taken = NULL;
        Measure *rival = find_reporter(machine, buffer_bytes(full), &taken);
        if (rival)
            return rival;
    }
    return NULL;
}

static void check_name(Machine *machine, SubjectKind kind, Bytes name)
{
    if (!name.length)
        machine_fail(machine, "a %s needs a name that is not empty", SUBJECTS[kind].noun);
    const Measure *rival = measure_find_rival(machine, kind, name);
    if (rival)
        machine_fail(machine,
                     "the %s '%.*s' and the %s '%.*s' would both report '%s'; rename one of them",
                     SUBJECTS[kind].noun, BYTES_FORMAT(name), SUBJECTS[rival->kind].noun,
                     BYTES_FORMAT(name_of(rival)), machine->shown.data);
}

void measure_enrol(Machine *machine, Measure *self)
{
    watch_write(machine, machine->measures);
    self->number = (uint32_t)machine->measures->count;
    self->namesake = first_named(machine, name_of(self));
    record_set(machine, machine->measures_by_name, self->name, value_of_object(self));
    vector_push(machine, machine->measures, value_of_object(self));
}

Measure *measure_get(Machine *machine, SubjectKind kind, Value name)
{
    Measure *self = measure_find(machine, kind, value_bytes(name));
    if (self)
        return self;
    check_name(machine, kind, value_bytes(name));
    self = heap_new_object(machine, OBJECT_MEASURE, sizeof *self);
    self->kind = kind;
    self->name = name;
    if (kind == SUBJECT_TALLY)
        tally_reset(machine, &self->tally);
    else if (kind == SUBJECT_TRACK || kind == SUBJECT_STOCK)
        self->level = NAN;
    measure_enrol(machine, self);
    return self;
}

void measure_record(Machine *machine, Measure *self, Value value)
{
    if (!isfinite(value.number))
        machine_fail(machine, "the %s '%.*s' needs a finite number, not %s",
                     SUBJECTS[self->kind].noun, BYTES_FORMAT(name_of(self)),
                     value_describe(machine, value).text);
    watch_write(machine, self);
    if (self->kind == SUBJECT_TALLY) {
        tally_add(machine, &self->tally, value.number);
    } else if (self->kind == SUBJECT_COUNT) {
        self->amount += value.number;
    } else if (self->kind == SUBJECT_RESULT) {
        self->amount = value.number;
    } else {
        if (isnan(self->level))
            track_reset(&self->track, machine->now);
        track_advance(&self->track, self->level, machine->now);
        self->level = value.number;
    }
}

static double tally_statistic(const Tally *tally, Statistic statistic)
{
    switch (statistic) {
    case TALLY_COUNT:
        return (double)tally_count(tally);
    case TALLY_MEAN:
        return tally_mean(tally);
    case TALLY_DEVIATION:
        return tally_deviation(tally);
    case TALLY_LEAST:
        return tally_least(tally);
    case TALLY_GREATEST:
        return tally_greatest(tally);
    default:
        return tally_percentile(tally, statistic == TALLY_MEDIAN ? 50
                                       : statistic == TALLY_P90  ? 90
                                                                 : 95);
    }
}

static double track_statistic(Track track, double level, double now, Statistic statistic)
{
    if (isnan(level) || now <= track.start)
        return NAN;
    track_advance(&track, level, now);
    if (statistic == TRACK_MEAN)
        return fmin(fmax(track.area / (now - track.start), track.least), track.greatest);
    return statistic == TRACK_LEAST ? track.least : track.greatest;
}

static double resource_statistic(const Resource *resource, double now, Statistic statistic)
{
    if (statistic <= TALLY_P95)
        return tally_statistic(&resource->wait, statistic);
    if (statistic <= TRACK_GREATEST)
        return track_statistic(resource->queue, resource->waiting.value, now, statistic);
    if (statistic == UTILISATION)
        return resource_utilisation(resource, now);
    return statistic == GAVE_UP ? resource->gave_up : resource->waiting.value;
}

static double statistic_of(const Measure *self, double now, Statistic statistic)
{
    switch (self->kind) {
    case SUBJECT_RESOURCE:
        return resource_statistic(self->resource, now, statistic);
    case SUBJECT_TALLY:
        return tally_statistic(&self->tally, statistic);
    case SUBJECT_TRACK:
    case SUBJECT_STOCK:
        return track_statistic(self->track, self->level, now, statistic);
    case SUBJECT_PROCEDURE:
        return (double)(statistic == STARTED ? self->started : self->alive);
    default:
        return self->amount;
    }
}

static void observe(Machine *machine, Measure *self)
{
    if (!self) {
        watch_read(machine, machine->measures);
    } else if (self->kind == SUBJECT_RESOURCE) {
        Resource *resource = self->resource;
        watch_read_gauge(machine, &resource->object, &resource->busy, true);
        watch_read_gauge(machine, &resource->object, &resource->waiting, true);
    } else {
        watch_read(machine, self);
    }
}

bool measure_read(Machine *machine, Bytes name, double *value)
{
    const Column *column = NULL;
    Measure *self = find_reporter(machine, name, &column);
    if (machine->observer)
        observe(machine, self);
    if (self)
        *value = statistic_of(self, machine->now, column->statistic);
    return self;
}

static void reset(Machine *machine, Measure *self)
{
    watch_write(machine, self);
    if (self->kind == SUBJECT_RESOURCE)
        resource_reset_measures(machine, self->resource);
    else if (self->kind == SUBJECT_TALLY)
        tally_reset(machine, &self->tally);
    else if (self->kind == SUBJECT_TRACK || self->kind == SUBJECT_STOCK)
        track_reset(&self->track, machine->now);
    else if (self->kind == SUBJECT_PROCEDURE)
        self->started = 0;
    else if (self->kind == SUBJECT_COUNT)
        self->amount = 0;
}

void measures_reset(Machine *machine)
{
    for (size_t i = 0; i < machine->measures->count; i++)
        reset(machine, value_object(machine->measures->items[i]));
}

static Reading empty_reading(SubjectKind kind, Bytes name, const Column *column)
{
    bool counts = is_count(column->statistic);
    return (Reading){.kind = kind,
                     .subject = name,
                     .suffix = column->suffix,
                     .value = counts ? 0 : NAN,
                     .is_count = counts};
}

static void visit_subject(const Measure *self, double now, ReadingVisitor *visit, void *context)
{
    bool is_resource = self->kind == SUBJECT_RESOURCE;
    for (const Column *column = SUBJECTS[self->kind].columns; column->suffix; column++) {
        Reading reading = empty_reading(self->kind, name_of(self), column);
        reading.value = statistic_of(self, now, column->statistic);
        if (column->statistic == TALLY_COUNT)
            reading.sketch = is_resource ? &self->resource->wait.sketch : &self->tally.sketch;
        if (column->statistic == TRACK_MEAN && is_resource)
            reading.is_unsettled = resource_line_grew(self->resource, now);
        visit(context, &reading);
    }
}

void measures_visit(Machine *machine, ReadingVisitor *visit, void *context)
{
    for (size_t i = 0; i < machine->measures->count; i++)
        visit_subject(value_object(machine->measures->items[i]), machine->now, visit, context);
}

void measures_visit_empty(SubjectKind kind, Bytes name, ReadingVisitor *visit, void *context)
{
    for (const Column *column = SUBJECTS[kind].columns; column->suffix; column++) {
        Reading reading = empty_reading(kind, name, column);
        visit(context, &reading);
    }
}

static void visit_gauge(const Measure *self, const char *suffix, double value,
                        ReadingVisitor *visit, void *context)
{
    Reading reading = {
        .kind = self->kind, .subject = name_of(self), .suffix = suffix, .value = value};
    visit(context, &reading);
}

void measures_visit_gauges(Machine *machine, ReadingVisitor *visit, void *context)
{
    for (size_t i = 0; i < machine->measures->count; i++) {
        const Measure *self = value_object(machine->measures->items[i]);
        if (self->kind == SUBJECT_RESOURCE) {
            visit_gauge(self, ".queue", self->resource->waiting.value, visit, context);
            visit_gauge(self, ".busy", self->resource->busy.value, visit, context);
        } else if (self->kind == SUBJECT_STOCK || self->kind == SUBJECT_TRACK) {
            const char *suffix = self->kind == SUBJECT_STOCK ? ".level" : "";
            visit_gauge(self, suffix, self->level, visit, context);
        }
    }
}
