#include "node/experiment/results.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

// Measures times scenarios, which is also the number of rows in the summary.
enum { OUTCOME_LIMIT = 20 * 1000 * 1000 };

static size_t scenario_in_hand(const Results *self)
{
    return self->task_count % self->job->scenario_count;
}

static bool has_name(const Measure *measure, Bytes subject, Bytes suffix)
{
    return bytes_equal(measure->subject, subject) &&
           bytes_equal((Bytes){measure->suffix, measure->name.length - subject.length}, suffix);
}

// A count was 0 in every task before the first that touched it.
static void add_earlier_zeros(const Results *self, Measure *measure)
{
    for (size_t scenario = 0; scenario < self->job->scenario_count; scenario++) {
        uint64_t zeros = results_replications(self) + (scenario < scenario_in_hand(self));
        measure->outcomes[scenario].values.count = zeros;
        measure->outcomes[scenario].differences.count = scenario > 0 ? zeros : 0;
    }
}

static void add_measure(Results *self, const Entry *reading)
{
    self->measures = memory_reserve(self->measures, &self->measure_capacity,
                                    self->measure_count + 1, sizeof(Measure));
    Bytes name = self->measure_names.items[self->measure_count];
    bool is_count = reading->flags & READING_IS_COUNT;
    Measure *measure = &self->measures[self->measure_count++];
    *measure = (Measure){
        .name = name,
        .subject = {name.data, reading->subject.length},
        .suffix = name.data + reading->subject.length,
        .kind = (SubjectKind)(reading->flags & READING_KIND_MASK),
        .is_count = is_count,
        .outcomes = arena_allocate(&self->arena, self->job->scenario_count * sizeof(Outcome)),
        .baseline = is_count ? 0 : NAN,
    };
    if (is_count)
        add_earlier_zeros(self, measure);
}

static size_t measure_for(Results *self, const Entry *reading)
{
    // Nearly always, a task reports the same measures in the same order as the one before it.
    size_t index = self->likely_measure;
    if (index < self->measure_count &&
        has_name(&self->measures[index], reading->subject, reading->part))
        return index;
    buffer_truncate(&self->scratch, 0);
    buffer_append(&self->scratch, reading->subject.data, reading->subject.length);
    buffer_append(&self->scratch, reading->part.data, reading->part.length);
    index = names_add(&self->measure_names, buffer_bytes(&self->scratch));
    if (index == self->measure_count)
        add_measure(self, reading);
    return index;
}

Measure *results_add_reading(Results *self, const Entry *reading, Error *error)
{
    size_t index = measure_for(self, reading);
    if (self->measure_count * self->job->scenario_count > OUTCOME_LIMIT) {
        error_format(error, STATUS_MODEL_FAILED,
                     "the summary would have more than 20 million rows (measures times scenarios)");
        return NULL;
    }
    self->likely_measure = index + 1;
    Measure *measure = &self->measures[index];
    measure->latest = reading->value;
    if (reading->flags & READING_IS_UNSETTLED)
        measure->outcomes[scenario_in_hand(self)].unsettled_count++;
    return measure;
}

void results_add_parameter(Results *self, Bytes name, Bytes shown)
{
    size_t known = self->parameters.count;
    size_t index = names_add(&self->parameters, name);
    if (index == known) {
        size_t scenarios = self->job->scenario_count;
        self->parameter_values = memory_reserve(self->parameter_values, &self->parameter_capacity,
                                                known + 1, sizeof(Bytes *));
        self->parameter_values[index] = arena_allocate(&self->arena, scenarios * sizeof(Bytes));
        for (size_t scenario = 0; scenario < scenarios; scenario++)
            self->parameter_values[index][scenario] = bytes_of_string("");
    }
    self->parameter_values[index][scenario_in_hand(self)] = arena_copy(&self->arena, shown);
}

void results_end_task(Results *self)
{
    size_t scenario = scenario_in_hand(self);
    for (size_t i = 0; i < self->measure_count; i++) {
        Measure *measure = &self->measures[i];
        Outcome *outcome = &measure->outcomes[scenario];
        if (!isnan(measure->latest))
            moments_add(&outcome->values, measure->latest);
        if (scenario == 0)
            measure->baseline = measure->latest;
        else if (!isnan(measure->latest) && !isnan(measure->baseline))
            moments_add(&outcome->differences, measure->latest - measure->baseline);
        measure->latest = measure->is_count ? 0 : NAN;
    }
    self->likely_measure = 0;
    self->task_count++;
}

void results_release(Results *self)
{
    names_release(&self->measure_names);
    names_release(&self->parameters);
    free(self->measures);
    free(self->parameter_values);
    arena_release(&self->arena);
    buffer_release(&self->scratch);
}

const Measure *results_find(const Results *self, Bytes subject, const char *suffix)
{
    Buffer name = {0};
    buffer_append(&name, subject.data, subject.length);
    buffer_append_string(&name, suffix);
    size_t index = names_find(&self->measure_names, buffer_bytes(&name));
    buffer_release(&name);
    return index == NO_NAME ? NULL : &self->measures[index];
}

bool measure_is_headline(const Measure *self)
{
    return measure_is(self, SUBJECT_RESOURCE, ".wait.mean") ||
           measure_is(self, SUBJECT_STOCK, ".level.mean") ||
           measure_is(self, SUBJECT_TALLY, ".mean") || measure_is(self, SUBJECT_TRACK, ".mean") ||
           self->kind == SUBJECT_COUNT || self->kind == SUBJECT_RESULT;
}

Estimate measure_estimate(const Measure *self, size_t scenario)
{
    return moments_estimate(self ? &self->outcomes[scenario].values : &(Moments){0});
}

Estimate measure_difference(const Measure *self, size_t scenario)
{
    return moments_estimate(self ? &self->outcomes[scenario].differences : &(Moments){0});
}

bool results_is_target(const Results *self, const Measure *measure)
{
    for (size_t i = 0; i < self->job->precision_count; i++) {
        if (bytes_are(measure->name, self->job->precisions[i].measure))
            return true;
    }
    return false;
}

bool results_agree(const Results *self, const Measure *measure)
{
    for (size_t scenario = 1; measure && scenario < self->job->scenario_count; scenario++) {
        const Outcome *outcome = &measure->outcomes[scenario];
        if (outcome->differences.sum != 0 || outcome->differences.squares != 0 ||
            outcome->differences.count != outcome->values.count ||
            outcome->differences.count != measure->outcomes[0].values.count)
            return false;
    }
    return self->job->scenario_count > 1;
}

double results_precision(const Results *self, const char *name)
{
    const Measure *measure = results_find(self, bytes_of_string(name), "");
    double worst = 0;
    for (size_t scenario = 0; scenario < self->job->scenario_count; scenario++) {
        Estimate estimate = measure_estimate(measure, scenario);
        if (estimate.count < PRECISION_LEAST_REPLICATIONS || isnan(estimate.half_width))
            return INFINITY;
        if (estimate.half_width > 0)
            worst = fmax(worst, estimate.half_width / fabs(estimate.mean));
    }
    return worst;
}
