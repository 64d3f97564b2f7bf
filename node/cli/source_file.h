// Reads a model's files straight from this host, for the commands that make no job of it.
#pragma once

#include "common/file.h"

// Far more than the parser or the table reader takes, so that they give their own limits.
enum { SOURCE_FILE_LIMIT_BYTES = 256 << 20 };

// A FileReader.
static inline bool source_file_read(void *context, const char *path, Buffer *contents, Error *error)
{
    (void)context;
    return file_read(path, SOURCE_FILE_LIMIT_BYTES, contents, error);
}
