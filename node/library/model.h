// A compiled FLEX program, ready to be run any number of times (see simulation.h).
//
// Running code keeps hints in its instructions, so a model and its simulations belong to one
// thread. Each worker compiles its own, which takes about a millisecond.
#pragma once

#include "node/language/parser.h"

typedef struct Model Model;

// Reads `path` and its imports through `read_file`, and never touches a file itself.
Model *model_compile(const char *path, FileReader *read_file, void *context, Error *error);

// A model with no program, whose one simulation is given statements as they are typed.
Model *model_new_interactive(FileReader *read_file, void *context);

void model_destroy(Model *self);

// The compiler's warnings, each ending in a line end. Empty if there are none.
const char *model_warnings(const Model *self);

typedef enum {
    PARAMETER_NUMBER,
    PARAMETER_TRUTH,
    PARAMETER_TEXT,
    PARAMETER_OTHER, // A vector, a record, none, or a default that only running can tell.
} ParameterKind;

typedef struct {
    const char *name;
    ParameterKind kind;
    const char *initial; // The default as `--set` would take it, or NULL if only running can tell.
    const char *allowed; // Such as "1 to 20 by 1" or "[1, 2, 4]"; NULL for no known restriction.
} ModelParameter;

size_t model_parameter_count(const Model *self);
const ModelParameter *model_parameter(const Model *self, size_t index);

// A value for a parameter, as typed after `--set NAME=`.
typedef struct {
    const char *name;
    const char *value;
} Setting;

// Refuses an unknown name, a value of the wrong kind or one out of bounds, with STATUS_USAGE.
bool model_check_setting(Model *self, Setting setting, Error *error);

// False only where the program's text rules it out.
bool model_may_load(const Model *self);
bool model_may_save(const Model *self);

size_t model_layer_count(const Model *self);
const char *model_layer(const Model *self, size_t index);

// A call of `table` whose file is known before running. One of the two is NULL.
typedef struct {
    const char *literal;
    const char *parameter; // The file's name is this parameter's value.
} TableMention;

size_t model_table_count(const Model *self);
TableMention model_table(const Model *self, size_t index);
