// Measures in an image.
#include <math.h>

#include "node/image/transfer.h"
#include "node/machine/resource.h"

// Each bin that has a count comes as its distance from the one before, and 0 ends them.
static void write_bins(Transfer *self, const Bins *bins)
{
    uint64_t last = 0;
    for (uint64_t i = 0; i < bins->size; i++) {
        if (!bins->counts[i])
            continue;
        transfer_whole(self, bins->first + i - last, UINT64_MAX);
        transfer_whole(self, bins->counts[i], UINT64_MAX);
        last = bins->first + i;
    }
    transfer_whole(self, 0, 0);
}

static void read_bins(Transfer *self, Bins *bins)
{
    uint64_t greatest = (value_of_number(INFINITY).bits >> SKETCH_SHIFT) - 1;
    for (uint64_t bin = 0, distance; (distance = transfer_whole(self, 0, greatest - bin));) {
        bin += distance;
        bins_count(self->machine, bins, bin, transfer_whole(self, 0, UINT64_MAX));
    }
}

static void transfer_bins(Transfer *self, Bins *bins)
{
    if (self->is_reading)
        read_bins(self, bins);
    else
        write_bins(self, bins);
}

void transfer_tally(Transfer *self, Tally *tally)
{
    tally->nonzero_count = transfer_whole(self, tally->nonzero_count, UINT64_MAX);
    tally->sketch.zeros = transfer_whole(self, tally->sketch.zeros, UINT64_MAX);
    tally->origin = transfer_number(self, tally->origin);
    tally->sum = transfer_real(self, tally->sum);
    tally->squares = transfer_real(self, tally->squares);
    tally->least = transfer_number(self, tally->least);
    tally->greatest = transfer_number(self, tally->greatest);
    transfer_bins(self, &tally->sketch.positive);
    transfer_bins(self, &tally->sketch.negative);
}

void transfer_track(Transfer *self, Track *track)
{
    track->since = transfer_number(self, track->since);
    track->area = transfer_real(self, track->area);
    track->least = transfer_number(self, track->least);
    track->greatest = transfer_number(self, track->greatest);
    track->start = transfer_number(self, track->start);
}

static void transfer_subject(Transfer *self, Measure *measure)
{
    switch (measure->kind) {
    case SUBJECT_RESOURCE:
        measure->resource = transfer_object(self, measure->resource, OBJECT_RESOURCE);
        break;
    case SUBJECT_PROCEDURE:
        measure->started = transfer_whole(self, measure->started, UINT64_MAX);
        measure->alive = transfer_whole(self, measure->alive, UINT64_MAX);
        break;
    case SUBJECT_TALLY:
        transfer_tally(self, &measure->tally);
        break;
    case SUBJECT_STOCK:
    case SUBJECT_TRACK:
        transfer_track(self, &measure->track);
        measure->level = transfer_real(self, measure->level);
        break;
    case SUBJECT_COUNT:
    case SUBJECT_RESULT:
        measure->amount = transfer_real(self, measure->amount);
        break;
    }
}

static void begin_copy(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Machine *machine = self->machine;
    Measure *measure = subject;
    track_reset(&measure->track, machine->now);
    if (!measure_find_rival(machine, SUBJECT_STOCK, value_bytes(measure->name)))
        measure_enrol(machine, measure);
}

// The only measure that a value can reach is a stock's, which holds its level.
void transfer_measure(Transfer *self, void *object)
{
    Measure *measure = object;
    measure->kind = (SubjectKind)transfer_whole(self, measure->kind, SUBJECT_RESULT);
    Text *name = transfer_object(self, value_as(measure->name, OBJECT_TEXT), OBJECT_TEXT);
    measure->name = value_of_object(name);
    if (transfer_is_whole_machine(self)) {
        transfer_subject(self, measure);
        return;
    }
    if (measure->kind != SUBJECT_STOCK)
        transfer_forbid(self, measure, "it belongs to this one");
    measure->level = transfer_number(self, measure->level);
    transfer_later(self, STAGE_SETTLING, begin_copy, measure, NULL);
}
