// run.json: what was run, from which inputs, by whom, and which files came of it.
#pragma once

#include "common/hash.h"
#include "node/experiment/folder.h"
#include "node/experiment/results.h"

// Start from `manifest_start`.
typedef struct {
    Names inputs; // Paths.
    Hash *hashes; // One for each input.
    size_t hash_capacity;
    Names nodes;
    uint64_t *task_counts; // One for each node.
    size_t task_count_capacity;
    struct json_t *sites; // Or NULL.
} Manifest;

// Lists the files that the job carries.
Manifest manifest_start(const Job *job);
void manifest_release(Manifest *self);

void manifest_add_table(Manifest *self, const Job *job, Bytes name, Hash hash);
void manifest_count_task(Manifest *self, const char *node);

// Takes the line of nodes and the sites' bytes from a PIECE_PLACES. False if they are damaged.
bool manifest_place_sites(Manifest *self, Bytes places);

// Adds run.json to the folder and commits it. Files that an earlier run.json lists and this run did
// not write are removed, so that none passes for a result of this one. `job_id` may be NULL.
bool manifest_commit(const Manifest *self, const Results *results, const Names *notes,
                     const char *job_id, Folder *folder, Error *error);
