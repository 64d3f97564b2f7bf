#include "node/experiment/streams.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/csv.h"
#include "node/experiment/emitted.h"
#include "node/machine/host.h"

// In the words of the vidigi package. An event's name is the resource's and then `ending`.
static const struct {
    const char *type;
    const char *ending;
} EVENTS[] = {
    [TRACE_ARRIVE] = {",arrival_departure", "arrival"},
    [TRACE_QUEUE] = {",queue", "_wait_begins"},
    [TRACE_START] = {",resource_use", "_begins"},
    [TRACE_END] = {",resource_use_end", "_ends"},
    [TRACE_GIVE_UP] = {",gave_up", "_gave_up"},
    [TRACE_DEPART] = {",arrival_departure", "depart"},
};

struct Streams {
    const Results *results;
    Output *replications;
    Output *events;  // NULL without --trace.
    Output *samples; // NULL without --sample.
    Emitted *emitted;
    size_t written_measures;
    Buffer opening; // The scenario and replication in hand, with which every row starts.
    Buffer scratch;
    Buffer time_cell; // Many rows in turn share a time, and writing a number is most of the work.
    double time;
};

static void append_opening(const Job *job, uint64_t task, Buffer *out)
{
    TaskPlace place = job_place(job, task);
    csv_first_text(out, bytes_of_string(job->scenarios[place.scenario].name));
    csv_number(out, (double)place.replication);
}

static bool add_file(Folder *folder, const char *name, const char *header, Output **output,
                     Error *error)
{
    *output = folder_add(folder, name, error);
    if (*output)
        buffer_format(&(*output)->text, "%s\n", header);
    return *output != NULL;
}

Streams *streams_open(const Results *results, Folder *folder, Error *error)
{
    const Job *job = results->job;
    Streams *self = memory_new(1, sizeof *self);
    self->results = results;
    self->emitted = emitted_new(folder);
    append_opening(job, 0, &self->opening);
    csv_number(&self->time_cell, self->time);
    bool done = add_file(folder, "replications.csv", "scenario,replication,measure,value",
                         &self->replications, error);
    if (done && job->traces)
        done = add_file(folder, "events.csv",
                        "scenario,run_number,entity_id,pathway,event_type,event,time,resource_id",
                        &self->events, error);
    if (done && job->sample_interval > 0)
        done = add_file(folder, "samples.csv", "scenario,replication,time,measure,value",
                        &self->samples, error);
    if (done)
        return self;
    streams_destroy(self);
    return NULL;
}

void streams_destroy(Streams *self)
{
    if (!self)
        return;
    emitted_destroy(self->emitted);
    buffer_release(&self->opening);
    buffer_release(&self->scratch);
    buffer_release(&self->time_cell);
    free(self);
}

static Buffer *start_row(const Streams *self, Output *output)
{
    buffer_append(&output->text, self->opening.data, self->opening.length);
    return &output->text;
}

static bool end_row(Output *output, Error *error)
{
    buffer_append_byte(&output->text, '\n');
    return output_drain(output, error);
}

static void append_time(Streams *self, Buffer *row, double time)
{
    if (time != self->time) {
        self->time = time;
        buffer_truncate(&self->time_cell, 0);
        csv_number(&self->time_cell, time);
    }
    buffer_append(row, self->time_cell.data, self->time_cell.length);
}

static void append_joined(Streams *self, Buffer *row, Bytes start, Bytes ending)
{
    buffer_truncate(&self->scratch, 0);
    buffer_append(&self->scratch, start.data, start.length);
    buffer_append(&self->scratch, ending.data, ending.length);
    csv_text(row, buffer_bytes(&self->scratch));
}

static bool write_event(Streams *self, const Entry *event, Error *error)
{
    if (!self->events || event->flags >= COUNT_OF(EVENTS))
        return true;
    Buffer *row = start_row(self, self->events);
    csv_number(row, (double)event->count);
    csv_text(row, event->subject.length ? event->subject : bytes_of_string("process"));
    buffer_append_string(row, EVENTS[event->flags].type);
    append_joined(self, row, event->part, bytes_of_string(EVENTS[event->flags].ending));
    append_time(self, row, event->time);
    if (event->server)
        csv_number(row, (double)event->server);
    else
        buffer_append_byte(row, ',');
    return end_row(self->events, error);
}

static bool write_sample(Streams *self, const Entry *sample, Error *error)
{
    if (!self->samples)
        return true;
    Buffer *row = start_row(self, self->samples);
    append_time(self, row, sample->time);
    append_joined(self, row, sample->subject, sample->part);
    csv_number(row, sample->value);
    return end_row(self->samples, error);
}

bool streams_add(Streams *self, const Entry *entry, Error *error)
{
    switch (entry->kind) {
    case ENTRY_EVENT:
        return write_event(self, entry, error);
    case ENTRY_SAMPLE:
        return write_sample(self, entry, error);
    case ENTRY_NUMBER:
    case ENTRY_TEXT:
        emitted_add_field(self->emitted, entry);
        return true;
    case ENTRY_ROW:
        return emitted_add_row(self->emitted, buffer_bytes(&self->opening), entry, error);
    default:
        return true;
    }
}

static bool end_value_row(Streams *self, Bytes measure, double value, Error *error)
{
    csv_text(&self->replications->text, measure);
    csv_number(&self->replications->text, value);
    return end_row(self->replications, error);
}

// A count that turns up late was 0 before. Without those rows, the file's mean would not be the
// summary's.
static bool write_earlier_zeros(Streams *self, const Measure *measure, Error *error)
{
    for (uint64_t task = 0; task < self->results->task_count; task++) {
        append_opening(self->results->job, task, &self->replications->text);
        if (!end_value_row(self, measure->name, 0, error))
            return false;
    }
    return true;
}

bool streams_end_task(Streams *self, Error *error)
{
    const Results *results = self->results;
    for (; self->written_measures < results->measure_count; self->written_measures++) {
        const Measure *measure = &results->measures[self->written_measures];
        if (measure->is_count && !write_earlier_zeros(self, measure, error))
            return false;
    }
    for (size_t i = 0; i < results->measure_count; i++) {
        start_row(self, self->replications);
        if (!end_value_row(self, results->measures[i].name, results->measures[i].latest, error))
            return false;
    }
    buffer_truncate(&self->opening, 0);
    append_opening(results->job, results->task_count + 1, &self->opening);
    return true;
}

bool streams_finish(Streams *self, Error *error)
{
    return emitted_finish(self->emitted, error);
}
