// A backup on disk: a first line that gives the format, then batches of entries, each after its
// length in four bytes, then a length of 0 and a hash chained through the batches.
#pragma once

#include "tertiary-store/entry.h"

typedef struct BackupWriter BackupWriter;

// The file gets its name only when it is committed.
BackupWriter *backup_writer_open(const char *path, Error *error);
bool backup_writer_add(BackupWriter *self, Entry **entries, size_t count, Error *error);
bool backup_writer_commit(BackupWriter *self, Error *error);
void backup_writer_destroy(BackupWriter *self);

// Gives false to stop, having filled in the error.
typedef bool BatchVisitor(void *context, const Batch *batch, Error *error);

// Visits each batch, whose entries are sound. That the file is whole is known only at its end.
bool backup_file_read(const char *path, BatchVisitor *visit, void *context, Error *error);
