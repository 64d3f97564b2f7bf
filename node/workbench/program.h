// A model as it was compiled at one time, with its sources and the tables that it has read. These
// are kept, so that a replay is exact whatever happens to the files.
#pragma once

#include "node/experiment/inputs.h"
#include "node/experiment/names.h"
#include "node/library/simulation.h"

enum { PROGRAM_SOURCE_LIMIT_BYTES = 16 << 20 };

// What a model that has never been saved is called.
#define UNTITLED_MODEL "untitled.flex"

typedef struct {
    char *name; // Its path, as messages give it.
    Buffer text;
} SourceFile;

typedef struct {
    Model *model; // NULL if it does not compile.
    Error error;
    SourceFile *files; // The model's own and then its imports, as far as they were read.
    size_t file_count;
    size_t file_capacity;

    SourceFile unsaved;
    Inputs *inputs;
    Names table_names;
    struct KeptTable *tables;
    size_t table_capacity;
} Program;

// `unsaved`, unless it is NULL, stands in for the file of its name.
Program *program_compile(const char *path, const SourceFile *unsaved);
void program_destroy(Program *self);

// NULL if it is none of the program's.
const SourceFile *program_file(const Program *self, const char *name);

// Gives NULL and an error if it cannot be read. `settings` are those of the run that asks.
const Table *program_table(Program *self, const char *name, const Setting *settings,
                           size_t setting_count, Error *error);

// Any file can be named in an import, but only one that ends in ".flex" is shown or edited for
// that.
bool is_named_as_source(const char *path);
