// A file that exists only in this process's memory, for code that wants a path. No other account
// can open it, no child inherits it, and it is gone when the process is.
#pragma once

#include "common/buffer.h"
#include "common/error.h"
#include "topology/key.h"

typedef struct {
    int descriptor;
    char path[32]; // Empty until the file is made.
} MemoryFile;

bool memory_file_make(MemoryFile *self, Bytes contents, Error *error);

// Makes a key pair, puts its secret half in the file and gives the public one.
bool memory_file_make_key(MemoryFile *self, Key *public, Error *error);

void memory_file_release(MemoryFile *self);
