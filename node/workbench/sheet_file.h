// A sheet's document as bytes, and the file from which a workbench's first sheet starts.
#pragma once

#include "node/workbench/workbench.h"

#define SHEET_EXTENSION ".sheet"

enum { SHEET_LIMIT_BYTES = 32 << 20 };

// `source` is for messages.
json_t *sheet_file_parse(const char *source, Bytes contents, Error *error);

// If the options' model is really a sheet's file, checks it, and makes the model the FLEX file of
// the same name, or none. `path` receives that name, and must outlast the options.
bool sheet_file_take_model(WorkbenchOptions *options, Buffer *path, Error *error);

// Appends the name of the first sheet: that of the sheet's file or the model's, less its extension.
void sheet_file_first_name(Workbench *workbench, Buffer *name);

// Appends a line of news if that file was written after `saved_ms`, so may hold what the store
// lacks.
void sheet_file_tell_if_newer(Workbench *workbench, const char *name, uint64_t saved_ms,
                              Buffer *news);

// Leaves `*document` NULL if `name` is not the first sheet's, or if there is no such file.
bool sheet_file_read_start(Workbench *workbench, const char *name, json_t **document, Error *error);
