// A task asks for its job's inputs by name. Most are files; a name that starts with this control
// character, which no table's may, stands for something else.
#pragma once

#include "common/hash.h"

#define INPUT_MARK "\001"

// The description of the client's job, for a lent task.
#define INPUT_OF_JOB INPUT_MARK "job"

// Followed by a hash: that blob of the store.
#define INPUT_OF_BLOB INPUT_MARK "blob "

static inline bool input_names_blob(const char *name, Hash *hash)
{
    size_t length = strlen(INPUT_OF_BLOB);
    return strncmp(name, INPUT_OF_BLOB, length) == 0 &&
           hash_from_text(bytes_of_string(name + length), hash);
}
