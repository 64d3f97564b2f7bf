// What a job's owner knows of its output. Pieces come in any order and perhaps twice; each place
// takes the first that comes. Bytes are kept until they are stored, and then for a little longer.
#pragma once

#include "scheduler/list.h"
#include "scheduler/spans.h"
#include "scheduler/wire.h"

// Consecutive pieces from one node.
typedef struct {
    Span span;
    Name node;
    bool ends_in_failure;
    bool is_stored;
    uint64_t arrived_ms;
    size_t length;
    char pieces[];
} Run;

#define NO_TASK UINT64_MAX
#define FAR_END ((Cursor){NO_TASK, 0})

// Start with `{.failed_task = NO_TASK}`.
typedef struct {
    Spans known;
    Spans stored;
    PointerList runs; // In order, and never overlapping.
    size_t bytes;     // These two count each run's bookkeeping as well.
    size_t unstored_bytes;
    uint64_t failed_task; // The lowest.
} Harvest;

void harvest_release(Harvest *self);

// The pieces must be well formed. False if one differs from an earlier piece that is still at hand.
bool harvest_add(Harvest *self, const char *node, Cursor start, Bytes pieces, uint64_t now_ms);

// For what has just been stored, and for what an earlier owner stored.
void harvest_mark_stored(Harvest *self, Span span);

// Frees the stored runs that end by `end`, earliest first, until `spare_bytes` of them are left.
void harvest_forget(Harvest *self, Cursor end, size_t spare_bytes);

// The place in `runs` of the first that ends after `cursor`.
size_t harvest_find(const Harvest *self, Cursor cursor);

static inline size_t run_bytes(const Run *run)
{
    return sizeof *run + run->length;
}

// Consecutive runs, ready to store or to send. They borrow their bytes.
typedef struct {
    WireRun **runs;
    size_t count;
    size_t capacity;
    size_t bytes;
    Span span;
    bool ends_in_failure;
    Arena arena;
} Batch;

// Starts empty, at `start`.
Batch batch_start(Cursor start);
void batch_release(Batch *self);

// Adds as much of a run as lies past the batch's end. False if the run would leave a gap, or the
// batch is full or has ended in failure.
bool batch_add(Batch *self, const char *node, Cursor start, Bytes pieces);

// Adds the runs at hand that are all stored, or all not.
void batch_add_harvest(Batch *self, const Harvest *harvest, bool stored);
