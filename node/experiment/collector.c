#include "node/experiment/collector.h"

#include <ctype.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/spelling.h"
#include "node/experiment/details.h"
#include "node/experiment/manifest.h"
#include "node/experiment/notes.h"
#include "node/experiment/report.h"
#include "node/experiment/saved.h"
#include "node/experiment/snapshots.h"
#include "node/experiment/streams.h"
#include "node/experiment/summary.h"

enum { WARNING_LIMIT = 50 };

struct Collector {
    CollectorOptions options;
    EntryReader reader;
    Results results;
    const Measure *measure; // Of the last reading.
    Names warnings;
    Names notes;
    Gathered saved;
    // The rest is used only with a folder.
    Folder *folder;
    Streams *streams;
    Output *summary;
    Output *scenarios;
    Output *report;
    Details details;
    Manifest manifest;
};

// Opened at the start, so that a folder that cannot take them is found before the work is done.
static bool open_files(Collector *self, Error *error)
{
    self->manifest = manifest_start(self->results.job);
    self->folder = folder_open(self->options.folder, self->options.inputs, error);
    self->summary = self->folder ? folder_add(self->folder, "summary.csv", error) : NULL;
    self->scenarios = self->summary ? folder_add(self->folder, "scenarios.csv", error) : NULL;
    self->report = self->scenarios ? folder_add(self->folder, "report.html", error) : NULL;
    self->streams = self->report ? streams_open(&self->results, self->folder, error) : NULL;
    return self->streams != NULL;
}

Collector *collector_new(const Job *job, const CollectorOptions *options, Error *error)
{
    Collector *self = memory_new(1, sizeof *self);
    self->options = *options;
    self->results.job = job;
    if (!options->folder || open_files(self, error))
        return self;
    collector_destroy(self);
    return NULL;
}

void collector_destroy(Collector *self)
{
    if (!self)
        return;
    streams_destroy(self->streams);
    folder_destroy(self->folder);
    details_release(&self->details);
    manifest_release(&self->manifest);
    names_release(&self->notes);
    gathered_release(&self->saved);
    names_release(&self->warnings);
    results_release(&self->results);
    entry_reader_release(&self->reader);
    free(self);
}

const Results *collector_results(const Collector *self)
{
    return &self->results;
}

const Names *collector_notes(const Collector *self)
{
    return &self->notes;
}

// Entries

// Replications give the same warning with different numbers in it, so those are left out of its
// identity. Its place, and any names in quotes, are kept.
static void warn_once(Collector *self, Bytes report)
{
    const char *severity = memmem(report.data, report.length, "warning:", strlen("warning:"));
    Buffer identity = {0};
    bool is_quoted = false;
    for (const char *at = report.data; at < report.data + report.length && *at != '\n'; at++) {
        is_quoted ^= *at == '\'' || *at == '"';
        bool is_number = isdigit((unsigned char)*at) || *at == '.';
        if (!is_number || is_quoted || (severity && at < severity))
            buffer_append_byte(&identity, *at);
    }
    size_t known = self->warnings.count;
    if (known < WARNING_LIMIT && names_add(&self->warnings, buffer_bytes(&identity)) == known)
        self->options.warn(self->options.context, report);
    buffer_release(&identity);
}

static bool file_entry(Collector *self, const Entry *entry, Error *error)
{
    const Job *job = self->results.job;
    if (entry->kind == ENTRY_PICTURE)
        return snapshots_file(self->folder, entry, error);
    Hash hash;
    if (entry->kind == ENTRY_INPUT && hash_from_bytes(entry->text, &hash))
        manifest_add_table(&self->manifest, job, entry->subject, hash);
    details_add(&self->details, self->results.task_count % job->scenario_count, entry,
                self->measure);
    return streams_add(self->streams, entry, error);
}

static bool add_entry(Collector *self, const Entry *entry, Error *error)
{
    if (entry->kind == ENTRY_READING) {
        self->measure = results_add_reading(&self->results, entry, error);
        if (!self->measure)
            return false;
    } else if (entry->kind == ENTRY_PARAMETER) {
        results_add_parameter(&self->results, entry->subject, entry->text);
    } else if (entry->kind == ENTRY_SHOW) {
        self->options.show(self->options.context, entry->text);
    } else if (entry->kind == ENTRY_WARNING) {
        warn_once(self, entry->text);
    } else if (entry->kind == ENTRY_SAVE) {
        return gathered_add(&self->saved, entry, error);
    } else if (entry->kind == ENTRY_CONTEXT && self->options.image) {
        buffer_append(self->options.image, entry->text.data, entry->text.length);
    }
    return !self->folder || file_entry(self, entry, error);
}

static bool refuse_damage(Error *error)
{
    return error_set(error, STATUS_CLUSTER, "a task's results are damaged");
}

static bool add_entries(Collector *self, Bytes body, Error *error)
{
    entry_reader_add(&self->reader, body);
    for (;;) {
        Entry entry;
        ReadResult result = entry_read(&self->reader, &entry);
        if (result != READ_ENTRY)
            return result == READ_NEEDS_MORE || refuse_damage(error);
        if (!add_entry(self, &entry, error))
            return false;
    }
}

// Tasks and replications

// A measure may first turn up in a later replication, so only a likely slip is refused at once.
static bool check_measure_exists(const Results *results, const char *name, Error *error)
{
    uint64_t replications = results_replications(results);
    if (replications > PRECISION_LEAST_REPLICATIONS ||
        results_find(results, bytes_of_string(name), ""))
        return true;
    Spelling spelling = {.typed = bytes_of_string(name)};
    for (size_t i = 0; i < results->measure_count; i++)
        spelling_offer(&spelling, results->measures[i].name);
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *measure = &results->measures[i];
        if (measure_is_headline(measure) && measure->name.length > spelling.typed.length &&
            strncmp(measure->name.data, name, spelling.typed.length) == 0 &&
            measure->name.data[spelling.typed.length] == '.')
            spelling.best = measure->name;
    }
    if (spelling.best.length == 0 && replications < PRECISION_LEAST_REPLICATIONS &&
        replications < results->job->replications)
        return true;
    Buffer hint = {0};
    spelling_suggest(&spelling, &hint);
    error_format(error, STATUS_USAGE, "--precision: the model has no measure '%s'%s", name,
                 hint.length ? hint.data : "; --format csv lists those that it has");
    buffer_release(&hint);
    return false;
}

static CollectorState judge_replication(const Results *results, Error *error)
{
    const Job *job = results->job;
    bool is_precise = job->precision_count > 0;
    for (size_t i = 0; i < job->precision_count; i++) {
        const Precision *wanted = &job->precisions[i];
        if (!check_measure_exists(results, wanted->measure, error))
            return COLLECTOR_FAILED;
        is_precise = is_precise && results_precision(results, wanted->measure) <= wanted->share;
    }
    if (results_replications(results) == job->replications)
        return COLLECTOR_COMPLETE;
    return is_precise ? COLLECTOR_PRECISE : COLLECTOR_GOES_ON;
}

static CollectorState end_task(Collector *self, const char *node, Error *error)
{
    if (!entry_reader_restart(&self->reader)) {
        refuse_damage(error);
        return COLLECTOR_FAILED;
    }
    if (self->folder) {
        manifest_count_task(&self->manifest, node);
        if (!streams_end_task(self->streams, error))
            return COLLECTOR_FAILED;
    }
    results_end_task(&self->results);
    if (self->results.task_count % self->results.job->scenario_count != 0)
        return COLLECTOR_GOES_ON;
    CollectorState state = judge_replication(&self->results, error);
    if (self->folder)
        details_end_replication(&self->details, &self->results, state != COLLECTOR_GOES_ON);
    return state;
}

static bool check_header(Bytes piece, Error *error)
{
    if (piece.length < PIECE_HEADER_BYTES)
        return refuse_damage(error);
    if ((unsigned char)piece.data[0] > PIECE_FORMAT)
        return error_set(error, STATUS_CLUSTER,
                         "the job's results are in format %d, from a newer flexm; this one knows "
                         "format %d",
                         (unsigned char)piece.data[0], PIECE_FORMAT);
    return (unsigned char)piece.data[1] <= PIECE_PLACES || refuse_damage(error);
}

static bool add_places(Collector *self, Bytes body, Error *error)
{
    const char *end = memchr(body.data, '\n', body.length);
    if (!end)
        return refuse_damage(error);
    Bytes remark = {body.data, (size_t)(end - body.data)};
    Buffer line = {0};
    buffer_format(&line, "flexm: note: %.*s", BYTES_FORMAT(remark));
    if (remark.length > 0)
        self->options.warn(self->options.context, buffer_bytes(&line));
    buffer_release(&line);
    return manifest_place_sites(&self->manifest,
                                (Bytes){end + 1, body.length - remark.length - 1}) ||
           refuse_damage(error);
}

CollectorState collector_add(Collector *self, Bytes piece, bool is_last, const char *node,
                             Error *error)
{
    if (!check_header(piece, error))
        return COLLECTOR_FAILED;
    PieceKind kind = (PieceKind)piece.data[1];
    Bytes body = {piece.data + PIECE_HEADER_BYTES, piece.length - PIECE_HEADER_BYTES};
    if (kind == PIECE_PLACES)
        return add_places(self, body, error) ? COLLECTOR_GOES_ON : COLLECTOR_FAILED;
    if (kind != PIECE_ENTRIES) {
        error_format(error, STATUS_MODEL_FAILED, "%.*s", BYTES_FORMAT(body));
        error->located = kind == PIECE_LOCATED_FAILURE;
        return COLLECTOR_TASK_FAILED;
    }
    if (!add_entries(self, body, error))
        return COLLECTOR_FAILED;
    return is_last ? end_task(self, node, error) : COLLECTOR_GOES_ON;
}

bool collector_finish(Collector *self, const char *job_id, Error *error)
{
    const Results *results = &self->results;
    notes_make(results, &self->notes);
    if (!self->folder)
        return true;
    summary_csv(results, &self->summary->text);
    summary_scenarios(results, &self->scenarios->text);
    report_write(
        &(Report){results, &self->details, &self->notes, &self->manifest, &self->report->text});
    return streams_finish(self->streams, error) &&
           manifest_commit(&self->manifest, results, &self->notes, job_id, self->folder, error);
}

const Gathered *collector_saved(const Collector *self)
{
    return &self->saved;
}
