#include "scheduler/harvest.h"

#include <stdlib.h>

#include "common/memory.h"

// A batch passes this only with its first run. Either way it fits a record and a message.
enum { BATCH_BYTES_LIMIT = 768 * 1024 };

void harvest_release(Harvest *self)
{
    EACH (Run, run, &self->runs)
        free(run);
    list_release(&self->runs);
    spans_release(&self->known);
    spans_release(&self->stored);
}

size_t harvest_find(const Harvest *self, Cursor cursor)
{
    size_t low = 0, high = self->runs.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const Run *run = self->runs.items[middle];
        if (cursor_before(cursor, run->span.end))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void add_run(Harvest *self, const char *node, Cursor start, Bytes pieces, uint64_t now_ms)
{
    if (pieces.length == 0)
        return;
    Run *run = memory_resize(NULL, 1, sizeof *run + pieces.length);
    *run = (Run){
        .span.start = start, .node = name_of(node), .arrived_ms = now_ms, .length = pieces.length};
    memcpy(run->pieces, pieces.data, pieces.length);
    pieces_measure(pieces, start, &run->span.end, &run->ends_in_failure);
    if (run->ends_in_failure && run->span.end.task - 1 < self->failed_task)
        self->failed_task = run->span.end.task - 1;
    list_insert(&self->runs, harvest_find(self, start), run);
    spans_add(&self->known, run->span);
    self->bytes += run_bytes(run);
    self->unstored_bytes += run_bytes(run);
}

// Walks the runs at hand in step with a later copy of their pieces.
typedef struct {
    Cursor at;
    Bytes rest;
} Comparison;

static bool agrees(const Harvest *self, Comparison *walk, Cursor at, PieceKind kind, Bytes piece)
{
    if (walk->rest.length == 0 || !cursor_equal(walk->at, at)) {
        size_t index = harvest_find(self, at);
        if (index == self->runs.count)
            return true;
        const Run *run = self->runs.items[index];
        *walk = (Comparison){run->span.start, {run->pieces, run->length}};
        pieces_skip(&walk->rest, &walk->at, at);
    }
    PieceKind first_kind;
    Bytes first;
    if (!cursor_equal(walk->at, at) || !pieces_take(&walk->rest, &first_kind, &first))
        return true;
    walk->at = cursor_after(at, first_kind);
    // A time limit may strike one run of a task and spare another.
    return kind == PIECE_FAILED || first_kind == PIECE_FAILED ||
           (kind == first_kind && (kind == PIECE_ASIDE || bytes_equal(piece, first)));
}

static bool add_what_is_new(Harvest *self, const char *node, Cursor at, Bytes pieces,
                            uint64_t now_ms)
{
    bool all_agree = true;
    Comparison walk = {0};
    Cursor new_start = at;
    Bytes new = {pieces.data, 0};
    PieceKind kind;
    for (Bytes piece; pieces_take(&pieces, &kind, &piece); at = cursor_after(at, kind)) {
        Span place = {at, cursor_after(at, kind)};
        if (!spans_overlap(&self->known, place)) {
            new.length = (size_t)(pieces.data - new.data);
            continue;
        }
        add_run(self, node, new_start, new, now_ms);
        new_start = place.end;
        new = (Bytes){pieces.data, 0};
        all_agree &= agrees(self, &walk, at, kind, piece);
    }
    add_run(self, node, new_start, new, now_ms);
    return all_agree;
}

bool harvest_add(Harvest *self, const char *node, Cursor start, Bytes pieces, uint64_t now_ms)
{
    Span span = {.start = start};
    bool failed;
    pieces_measure(pieces, start, &span.end, &failed);
    if (spans_overlap(&self->known, span))
        return add_what_is_new(self, node, start, pieces, now_ms);
    add_run(self, node, start, pieces, now_ms);
    return true;
}

void harvest_mark_stored(Harvest *self, Span span)
{
    spans_add(&self->known, span);
    spans_add(&self->stored, span);
    for (size_t i = harvest_find(self, span.start); i < self->runs.count; i++) {
        Run *run = self->runs.items[i];
        if (cursor_before(span.end, run->span.end))
            break;
        if (!run->is_stored)
            self->unstored_bytes -= run_bytes(run);
        run->is_stored = true;
    }
}

void harvest_forget(Harvest *self, Cursor end, size_t spare_bytes)
{
    size_t kept = 0;
    EACH (Run, run, &self->runs) {
        if (run->is_stored && !cursor_before(end, run->span.end) &&
            self->bytes - self->unstored_bytes > spare_bytes) {
            self->bytes -= run_bytes(run);
            free(run);
        } else {
            self->runs.items[kept++] = run;
        }
    }
    self->runs.count = kept;
}

Batch batch_start(Cursor start)
{
    return (Batch){.span = {start, start}};
}

void batch_release(Batch *self)
{
    free(self->runs);
    arena_release(&self->arena);
}

bool batch_add(Batch *self, const char *node, Cursor start, Bytes pieces)
{
    size_t bytes = sizeof(Run) + pieces.length;
    if (self->ends_in_failure || (self->count > 0 && self->bytes + bytes > BATCH_BYTES_LIMIT))
        return false;
    pieces_skip(&pieces, &start, self->span.end);
    if (pieces.length == 0)
        return true;
    if (!cursor_equal(start, self->span.end))
        return false;
    WireRun *run = arena_allocate(&self->arena, sizeof *run);
    *run = (WireRun)WIRE(run, .task = start.task, .sequence = start.sequence,
                         .pieces = binary_of_bytes(pieces), .node = (char *)node);
    self->runs = memory_reserve(self->runs, &self->capacity, self->count + 1, sizeof(WireRun *));
    self->runs[self->count++] = run;
    self->bytes += bytes;
    pieces_measure(pieces, start, &self->span.end, &self->ends_in_failure);
    return true;
}

void batch_add_harvest(Batch *self, const Harvest *harvest, bool stored)
{
    for (size_t i = harvest_find(harvest, self->span.end); i < harvest->runs.count; i++) {
        const Run *run = harvest->runs.items[i];
        if (run->is_stored != stored ||
            !batch_add(self, run->node.text, run->span.start, (Bytes){run->pieces, run->length}))
            return;
    }
}
