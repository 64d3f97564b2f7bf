// Whole files, read within a bound and written so that none is ever seen half done.
#pragma once

#include <sys/types.h>

#include "common/buffer.h"
#include "common/error.h"

// Appends the file to `contents`. Pipes work too. Every failure here has STATUS_USAGE. A file that
// is too large leaves a little more than `limit_bytes` appended.
bool file_read(const char *path, size_t limit_bytes, Buffer *contents, Error *error);

// The same, for standard input.
bool file_read_input(size_t limit_bytes, Buffer *contents, Error *error);

// Writes beside `path`, syncs, and renames. `mode` is as for open(2), such as 0666 or 0600.
bool file_write(const char *path, Bytes contents, mode_t mode, Error *error);

// Makes a folder and any parents that it lacks.
bool folder_make(const char *path, Error *error);

// Appends the path of `name` as seen from the folder that holds `file`.
void path_beside(Buffer *out, const char *file, const char *name);

// The part after the last slash.
const char *path_base(const char *path);

// A file written a little at a time, under a hidden name until it is committed.
typedef struct Draft Draft;

// A pipe or a device is refused. A link to a file stays a link, and that file is replaced.
Draft *draft_open(const char *path, mode_t mode, Error *error);
bool draft_write(Draft *self, Bytes bytes, Error *error);

// Where it can be read back from until it is committed.
const char *draft_hidden_path(const Draft *self);

// Syncs and closes it, which is where a full disk shows. Sealing all of a set of files before
// committing any keeps the set consistent.
bool draft_seal(Draft *self, Error *error);

// Seals it if need be, and gives it its name.
bool draft_commit(Draft *self, Error *error);

// Removes the file unless it was committed. Accepts NULL.
void draft_destroy(Draft *self);
