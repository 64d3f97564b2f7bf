// The files of --out. They are written under hidden names as the job goes, and take their own names
// together at the end, so a run that fails or is stopped leaves an earlier run's files as they
// were.
#pragma once

#include "common/file.h"
#include "node/experiment/inputs.h"

typedef struct Folder Folder;

typedef struct {
    char *name;
    Buffer text; // Append here, and call `output_drain` now and then.
    uint64_t written_bytes;
    Draft *draft;
} Output;

// No output may take the place of one of `inputs`.
Folder *folder_open(const char *path, Inputs *inputs, Error *error);

// Removes whatever was not committed. Accepts NULL.
void folder_destroy(Folder *self);

const char *folder_path(const Folder *self);

// The output stays the folder's.
Output *folder_add(Folder *self, const char *name, Error *error);

size_t folder_output_count(const Folder *self);
const Output *folder_output(const Folder *self, size_t index);

// Starts the output's file afresh, and hands over the old one, complete.
Draft *folder_restart(Folder *self, Output *output, Error *error);

// Names the outputs in the order of their adding, once all of them are safe on the disk.
bool folder_commit(Folder *self, Error *error);

// Removes a file that an earlier run left and this one did not replace, if its size is unchanged.
void folder_remove_stale(Folder *self, const char *name, uint64_t size_bytes);

// Writes out the text if there is much of it.
bool output_drain(Output *self, Error *error);
