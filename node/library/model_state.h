// The inside of a model, for the library's own files.
#pragma once

#include "node/image/image.h"
#include "node/language/compiler.h"
#include "node/library/model.h"
#include "node/machine/readings.h"

// What a parameter may be set to. An absent part is one that only running can tell.
typedef struct {
    Value initial;
    Value choices; // A vector, or none.
    Value low;     // These three are none where the declaration has none.
    Value high;
    Value step;
} ParameterRule;

typedef struct {
    ModelParameter described;
    ParameterRule rule;
    bool is_inherited; // It is a context's, and the model does not declare it again.
    bool is_spent;     // Only code that has already run reads it.
} Parameter;

typedef struct {
    SubjectKind kind;
    Bytes name;
} Mention;

struct Model {
    // It never runs. Its heap holds the permanent objects that the model's machines share.
    Machine *workshop;
    Arena arena;
    Forms *forms;
    FileReader *read_file;
    void *read_context;
    Buffer warnings;

    Record *library;
    Record *globals;
    Record *texts;
    Vector *initial_globals;
    Closure *apply;
    Code *main;          // NULL for an interactive model.
    Catalogue catalogue; // Empty until the first image needs it.

    // For a model that runs in a context: the stretch of time that its measures already cover.
    double context_measured_from;
    double context_measured_until;

    Parameter *parameters;
    size_t parameter_count;
    size_t parameter_capacity;
    const char **layers;
    size_t layer_count;
    size_t layer_capacity;
    TableMention *tables;
    size_t table_count;
    size_t table_capacity;

    // The subjects that the program names, and the kinds for which it computes names.
    Mention *mentions;
    size_t mention_count;
    size_t mention_capacity;
    Record *mentioned; // From a name to the set of its kinds.
    unsigned computed_kinds;
    bool is_open_ended; // More source may follow, and make any measure.

    bool mentions_load;
    bool mentions_save;
};

// Fills `model->library` with every built-in.
bool library_load(Model *model, Error *error);

// A top-level name starts as the built-in that it hides, or with no value.
Value library_initial_value(const Model *model, Value name);

// The compiler's `saw_declaration` and `saw_builtin`, for a model as context.
void survey_declaration(void *context, const Node *declaration);
void survey_builtin(void *context, Bytes name, const Node *call);

// A `saw_declaration` that notes only procedures.
void survey_procedure(void *context, const Node *declaration);

// The rule's values must be the workshop's.
Parameter *survey_add_parameter(Model *model, Bytes name, ParameterRule rule);
void survey_add_layer(Model *model, Bytes name);
void survey_mention(Model *model, SubjectKind kind, Bytes name);

// Drops the notes of tables whose names turned out not to be parameters.
void survey_finish(Model *model);

// Whether some subject of the program could report a measure, and if so whether it is a count.
bool survey_could_report(const Model *model, Bytes name, bool *counts);

// The set of kinds of those subjects that the program names and that report the measure.
unsigned survey_kinds_reporting(const Model *model, Bytes name);

// Gives VALUE_ABSENT for anything but a literal, or a vector or record of literals.
Value literal_value(Machine *machine, const Node *node);

// Reads a setting's text and checks it against the rule, or fails.
Value parameter_read_setting(Machine *machine, const ParameterRule *rule, Setting setting);

// Appends what a rule allows, such as "1 to 20 by 1", if that is known.
void parameter_describe_allowed(Machine *machine, const ParameterRule *rule, Buffer *out);
