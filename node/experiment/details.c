#include "node/experiment/details.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

static void *gallery_find(const Gallery *self, Bytes name)
{
    size_t index = names_find(&self->names, name);
    return index == NO_NAME ? NULL : self->items[index];
}

// NULL if the gallery is full.
static void *gallery_add(Gallery *self, Bytes name, size_t item_size)
{
    void *items = gallery_find(self, name);
    if (items || self->names.count == CHARTED_SUBJECT_LIMIT)
        return items;
    items = memory_new(CHARTED_SCENARIO_LIMIT, item_size);
    self->items[names_add(&self->names, name)] = items;
    return items;
}

static void gallery_release(Gallery *self)
{
    for (size_t i = 0; i < self->names.count; i++)
        free(self->items[i]);
    names_release(&self->names);
}

const Histogram *details_histograms(const Details *self, Bytes name)
{
    return gallery_find(&self->histograms, name);
}

const Timeline *details_timelines(const Details *self, Bytes name)
{
    return gallery_find(&self->timelines, name);
}

const EstimateHistory *details_histories(const Details *self, Bytes name)
{
    return gallery_find(&self->histories, name);
}

// A task's bins come in rising order too, so each search goes on from the last.
static void add_bin(Histogram *self, size_t *position, Bin bin)
{
    while (*position < self->count && self->bins[*position].value < bin.value)
        ++*position;
    if (*position < self->count && self->bins[*position].value == bin.value) {
        self->bins[*position].count += bin.count;
        return;
    }
    self->bins = memory_reserve(self->bins, &self->capacity, self->count + 1, sizeof bin);
    memmove(self->bins + *position + 1, self->bins + *position,
            (self->count++ - *position) * sizeof bin);
    self->bins[*position] = bin;
}

static void coarsen(Timeline *self)
{
    for (size_t at = 0; at < PROFILE_POINTS; at++) {
        bool is_kept = 2 * at < PROFILE_POINTS;
        self->sums[at] = is_kept ? self->sums[2 * at] : 0;
        self->counts[at] = is_kept ? self->counts[2 * at] : 0;
    }
    self->step *= 2;
}

static void start_series(Details *self, size_t scenario, const Entry *entry)
{
    Buffer name = {0};
    buffer_append(&name, entry->subject.data, entry->subject.length);
    buffer_append(&name, entry->part.data, entry->part.length);
    Timeline *timelines = gallery_add(&self->timelines, buffer_bytes(&name), sizeof *timelines);
    buffer_release(&name);
    double step = entry->time;
    self->timeline = timelines && step > 0 && isfinite(step) ? &timelines[scenario] : NULL;
    if (!self->timeline)
        return;
    if (self->timeline->step == 0)
        self->timeline->step = step;
    while (self->timeline->step < step)
        coarsen(self->timeline);
    self->point_stride = (uint64_t)fmin(self->timeline->step / step, PROFILE_POINTS);
    self->point_index = 0;
}

static void add_point(Details *self, double value)
{
    uint64_t index = self->point_index++;
    uint64_t at = index / self->point_stride;
    if (index % self->point_stride == 0 && at < PROFILE_POINTS && isfinite(value)) {
        self->timeline->sums[at] += value;
        self->timeline->counts[at]++;
    }
}

void details_add(Details *self, size_t scenario, const Entry *entry, const Measure *measure)
{
    if (scenario >= CHARTED_SCENARIO_LIMIT)
        return;
    if (entry->kind == ENTRY_BIN && measure && isfinite(entry->value)) {
        if (!self->histogram) {
            Histogram *all = gallery_add(&self->histograms, measure->name, sizeof *all);
            self->histogram = all ? &all[scenario] : NULL;
            self->bin_position = 0;
        }
        if (self->histogram)
            add_bin(self->histogram, &self->bin_position, (Bin){entry->value, entry->count});
        return;
    }
    self->histogram = NULL;
    if (entry->kind == ENTRY_SERIES)
        start_series(self, scenario, entry);
    else if (entry->kind == ENTRY_POINT && self->timeline)
        add_point(self, entry->value);
    else if (entry->kind == ENTRY_WARMUP)
        self->warmups[scenario] = entry->time;
}

static void extend_histories(Details *self, const Results *results, const Measure *measure)
{
    EstimateHistory *histories =
        measure ? gallery_add(&self->histories, measure->name, sizeof *histories) : NULL;
    size_t scenarios = results->job->charted_scenarios;
    for (size_t i = 0; histories && i < scenarios && i < CHARTED_SCENARIO_LIMIT; i++) {
        EstimateHistory *history = &histories[i];
        Estimate estimate = measure_estimate(measure, i);
        bool is_new =
            !history->count || history->estimates[history->count - 1].count < estimate.count;
        if (isfinite(estimate.half_width) && is_new && history->count < HISTORY_LIMIT)
            history->estimates[history->count++] = estimate;
    }
}

void details_end_replication(Details *self, const Results *results, bool is_last)
{
    uint64_t replications = results_replications(results);
    if (replications < self->next_history_replication && !is_last)
        return;
    self->next_history_replication = replications + 1 + replications / 7;
    const Job *job = results->job;
    for (size_t i = 0; i < job->precision_count; i++)
        extend_histories(self, results,
                         results_find(results, bytes_of_string(job->precisions[i].measure), ""));
    // The model's own measures first, in case there is not room for all.
    for (int of_resources = 0; of_resources <= 1; of_resources++) {
        for (size_t i = 0; i < results->measure_count; i++) {
            const Measure *measure = &results->measures[i];
            if (measure_is_headline(measure) && (measure->kind == SUBJECT_RESOURCE) == of_resources)
                extend_histories(self, results, measure);
        }
    }
}

void details_release(Details *self)
{
    for (size_t i = 0; i < self->histograms.names.count; i++) {
        for (size_t scenario = 0; scenario < CHARTED_SCENARIO_LIMIT; scenario++)
            free(((Histogram *)self->histograms.items[i])[scenario].bins);
    }
    gallery_release(&self->histograms);
    gallery_release(&self->timelines);
    gallery_release(&self->histories);
}
