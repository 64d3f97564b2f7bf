// A job's saved values, on their way in and out.
//
// The job carries an index of what the store had when it was submitted, as its one FILE_SAVES, and
// a task asks for a value's blob as an input. What tasks save comes back as entries.
#pragma once

#include "common/arena.h"
#include "common/hash.h"
#include "node/experiment/entry.h"
#include "node/experiment/task.h"
#include "node/library/simulation.h"
#include "proto/experiment.pb-c.h"

// Start with the first three fields set.
typedef struct {
    Bytes index;
    InputFinder *find_input;
    void *context;

    Arena arena;
    const Flex__Experiment__SavedValues *values; // NULL until the first is wanted.
    Names names;
    Names blob_names;
    Buffer *blobs;
    size_t blob_capacity;
} SavedReader;

// As for `Beyond.find_saved`.
TableAnswer saved_reader_find(SavedReader *self, Bytes name, Bytes *image, Error *error);
void saved_reader_release(SavedReader *self);

typedef struct {
    uint64_t scenario;
    Buffer image;
} GatheredValue;

// For each name, the value from the last scenario that saved one, and of those from the last
// replication. Zeroed, it is empty and ready.
typedef struct Gathered {
    Names names;
    GatheredValue *values; // One for each name.
    size_t capacity;
    size_t name_bytes;
    size_t image_bytes;
    EntryReader reader;
} Gathered;

// Takes an ENTRY_SAVE. False if the job has saved more than one commit can hold.
bool gathered_add(Gathered *self, const Entry *save, Error *error);

// For one who has no other use for the job's pieces. They must come in order.
bool gathered_add_piece(Gathered *self, Bytes piece, bool is_last, Error *error);

void gathered_release(Gathered *self);
