#include "node/workbench/series.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

void series_release(Series *self)
{
    names_release(&self->names);
    free(self->samples);
}

// Keeps the last sample in each of half as many intervals as there is room for.
static void thin(Series *self)
{
    double span = self->samples[self->count - 1].time;
    self->interval = 2 * span / SERIES_SAMPLE_LIMIT;
    size_t kept = 1;
    for (size_t i = 1; i < self->count; i++) {
        const Sample *sample = &self->samples[i];
        if (i + 1 == self->count ||
            floor(sample[0].time / self->interval) != floor(sample[1].time / self->interval))
            self->samples[kept++] = *sample;
    }
    self->count = kept;
}

typedef struct {
    Series *series;
    Sample *sample;
    Buffer name;
} Sampling;

static void take_gauge(void *context, const Reading *reading)
{
    Sampling *sampling = context;
    Names *names = &sampling->series->names;
    if (strcmp(reading->suffix, ".busy") == 0)
        return;
    buffer_truncate(&sampling->name, 0);
    buffer_append(&sampling->name, reading->subject.data, reading->subject.length);
    buffer_append_string(&sampling->name, reading->suffix);
    Bytes name = buffer_bytes(&sampling->name);
    size_t index = names->count < SERIES_LIMIT ? names_add(names, name) : names_find(names, name);
    if (index != NO_NAME)
        sampling->sample->values[index] = (float)reading->value;
}

void series_sample(Series *self, Simulation *simulation, double now, double next_event_time)
{
    if (self->count == SERIES_SAMPLE_LIMIT)
        thin(self);
    self->samples = memory_reserve(self->samples, &self->capacity, self->count + 1, sizeof(Sample));
    Sample *sample = &self->samples[self->count++];
    sample->time = fmax(self->next_time, now);
    for (size_t i = 0; i < SERIES_LIMIT; i++)
        sample->values[i] = NAN;
    Sampling sampling = {self, sample, {0}};
    simulation_gauges(simulation, take_gauge, &sampling);
    buffer_release(&sampling.name);
    self->next_time = fmax(sample->time + self->interval, next_event_time);
}

void series_cut(Series *self, double time)
{
    while (self->count > 0 && self->samples[self->count - 1].time >= time)
        self->count--;
    self->next_time = fmin(self->next_time, time);
}

// `*first` is a sample that is not after the last one at `from`, and is moved on to that.
static double mean_over(const Series *self, size_t column, size_t *first, double from, double to)
{
    while (*first + 1 < self->count && self->samples[*first + 1].time <= from)
        ++*first;
    double area = 0;
    double span = 0;
    for (size_t i = *first; i < self->count && self->samples[i].time < to; i++) {
        double end = i + 1 < self->count ? fmin(self->samples[i + 1].time, to) : to;
        double lasted = end - fmax(self->samples[i].time, from);
        if (!isnan(self->samples[i].values[column])) {
            area += self->samples[i].values[column] * lasted;
            span += lasted;
        }
    }
    return area / span;
}

json_t *series_json(const Series *self, double from, double to, size_t points)
{
    json_t *all = json_array();
    double width = (to - from) / (double)points;
    for (size_t column = 0; column < self->names.count; column++) {
        json_t *values = json_array();
        size_t first = 0;
        for (size_t i = 0; i < points; i++) {
            double start = from + (double)i * width;
            double mean = mean_over(self, column, &first, start, start + width);
            json_array_append_new(values, json_of_number((float)mean));
        }
        json_array_append_new(all, json_pack("{s:o, s:o}", "name",
                                             json_of_bytes(self->names.items[column]), "values",
                                             values));
    }
    return all;
}
