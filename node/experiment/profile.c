#include "node/experiment/profile.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/fork_messages.h"

// Where the length of the run is unknown, start fine and let it coarsen.
static const double FINEST_STEP = 0x1p-12;

typedef struct {
    Buffer subject;
    Buffer suffix;
    double points[PROFILE_POINTS];
} Series;

struct Profile {
    Series *series[PROFILE_SERIES_LIMIT];
    size_t series_count;
    size_t gauges_seen; // At the time in hand.
    size_t point_count;
    double step;
};

Profile *profile_new(void)
{
    return memory_new(1, sizeof(Profile));
}

void profile_destroy(Profile *self)
{
    for (size_t i = 0; self && i < self->series_count; i++) {
        buffer_release(&self->series[i]->subject);
        buffer_release(&self->series[i]->suffix);
        free(self->series[i]);
    }
    free(self);
}

static Series *add_series(Profile *self, Bytes subject, Bytes suffix)
{
    Series *series = self->series[self->series_count++] = memory_new(1, sizeof *series);
    buffer_append(&series->subject, subject.data, subject.length);
    buffer_append(&series->suffix, suffix.data, suffix.length);
    for (size_t i = 0; i < PROFILE_POINTS; i++)
        series->points[i] = NAN;
    return series;
}

static Series *series_for(Profile *self, const Reading *gauge)
{
    // Gauges come in the same order each time, so the first try is nearly always right.
    size_t position = self->gauges_seen++;
    for (size_t tried = 0; tried < self->series_count; tried++) {
        Series *series = self->series[(position + tried) % self->series_count];
        if (bytes_equal(buffer_bytes(&series->subject), gauge->subject) &&
            bytes_are(buffer_bytes(&series->suffix), gauge->suffix))
            return series;
    }
    if (self->series_count == PROFILE_SERIES_LIMIT)
        return NULL;
    return add_series(self, gauge->subject, bytes_of_string(gauge->suffix));
}

static void take_gauge(void *context, const Reading *gauge)
{
    Profile *self = context;
    if (self->gauges_seen == PROFILE_SERIES_LIMIT || strcmp(gauge->suffix, ".busy") == 0)
        return;
    Series *series = series_for(self, gauge);
    if (series)
        series->points[self->point_count] = gauge->value;
}

static void coarsen(Profile *self)
{
    for (size_t i = 0; i < self->series_count; i++) {
        double *points = self->series[i]->points;
        for (size_t at = 0; at < PROFILE_POINTS; at++)
            points[at] = 2 * at < PROFILE_POINTS ? points[2 * at] : NAN;
    }
    self->point_count /= 2;
    self->step *= 2;
}

double profile_sample(Profile *self, Simulation *simulation)
{
    if (self->point_count == 0) {
        double horizon = simulation_clock(simulation).horizon;
        self->step = FINEST_STEP;
        while (isfinite(horizon) && self->step * PROFILE_POINTS <= horizon)
            self->step *= 2;
    }
    // Only now is it certain that the run has outgrown its points.
    if (self->point_count == PROFILE_POINTS)
        coarsen(self);
    self->gauges_seen = 0;
    // What a context did before this run is not known.
    if (self->step * (double)self->point_count >= simulation_clock(simulation).now)
        simulation_gauges(simulation, take_gauge, self);
    return self->step * (double)++self->point_count;
}

void profile_write(const Profile *self, EntryWriter *writer)
{
    for (size_t i = 0; i < self->series_count; i++) {
        const Series *series = self->series[i];
        entry_write(writer, &(Entry){ENTRY_SERIES, buffer_bytes(&series->subject),
                                     buffer_bytes(&series->suffix), .time = self->step});
        for (size_t at = 0; at < self->point_count; at++)
            entry_write(writer, &(Entry){ENTRY_POINT, .value = series->points[at]});
    }
}

FrozenProfile *profile_freeze(Profile *self, Arena *arena)
{
    FrozenProfile *frozen = arena_allocate(arena, sizeof *frozen);
    *frozen =
        (FrozenProfile)FORK_MESSAGE(profile, .step = self->step, .point_count = self->point_count,
                                    .n_series = self->series_count);
    frozen->series =
        (Flex__Fork__Series **)arena_allocate(arena, self->series_count * sizeof(void *));
    for (size_t i = 0; i < self->series_count; i++) {
        Series *series = self->series[i];
        frozen->series[i] = arena_allocate(arena, sizeof **frozen->series);
        *frozen->series[i] = (Flex__Fork__Series)FORK_MESSAGE(
            series, .subject = binary_of_bytes(buffer_bytes(&series->subject)),
            .suffix = binary_of_bytes(buffer_bytes(&series->suffix)), .n_points = self->point_count,
            .points = series->points);
    }
    return frozen;
}

bool profile_thaw(Profile *self, const FrozenProfile *frozen)
{
    if (!frozen || frozen->point_count > PROFILE_POINTS || frozen->n_series > PROFILE_SERIES_LIMIT)
        return false;
    self->step = frozen->step;
    self->point_count = frozen->point_count;
    for (size_t i = 0; i < frozen->n_series; i++) {
        const Flex__Fork__Series *kept = frozen->series[i];
        Series *series =
            add_series(self, bytes_of_binary(kept->subject), bytes_of_binary(kept->suffix));
        for (size_t at = 0; at < kept->n_points && at < PROFILE_POINTS; at++)
            series->points[at] = kept->points[at];
    }
    return true;
}
