// One version of a context as a file: a line that gives the format, the length of an Export message
// in four bytes, that message, the parts that it lists, and a hash of all that came before.
#pragma once

#include "node/context/context.h"

// It replaces no file but an earlier export. A `path` of NULL is standard output.
bool export_write(const char *path, const char *name, const ContextPart *parts, size_t count,
                  Error *error);

typedef struct {
    const char *origin; // The path, or "standard input".
    const char *name;   // That of the context it came from, unchecked.
    ContextPart parts[CONTEXT_PART_LIMIT];
    size_t part_count;
    Buffer file;
    Arena arena;
} Export;

// Fails with STATUS_USAGE unless the whole file is sound. `self` must be released either way.
// A `path` of NULL is standard input.
bool export_read(Export *self, const char *path, Error *error);
void export_release(Export *self);
