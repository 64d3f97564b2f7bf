#include "node/library/model.h"

#include <stdlib.h>

#include "common/memory.h"
#include "common/spelling.h"
#include "node/library/model_state.h"

typedef struct {
    Model *model;
    const char *path; // NULL for an interactive model.
    Buffer contents;
    Arena arena;
    Error *error;
    bool is_built;
} Build;

static bool compile_main(Build *build)
{
    Model *self = build->model;
    if (!self->read_file(self->read_context, build->path, &build->contents, build->error))
        return false;
    ParseRequest request = {.arena = &build->arena,
                            .forms = self->forms,
                            .read_file = self->read_file,
                            .read_context = self->read_context,
                            .warnings = &self->warnings};
    Node *program =
        parse_source(&request, build->path, buffer_bytes(&build->contents), build->error).program;
    Unit unit = {.kind = UNIT_MODEL,
                 .machine = self->workshop,
                 .arena = &build->arena,
                 .library = self->library,
                 .globals = self->globals,
                 .texts = self->texts,
                 .context = self,
                 .saw_declaration = survey_declaration,
                 .saw_builtin = survey_builtin};
    self->main = program ? compile_program(&unit, program, build->error) : NULL;
    if (!self->main)
        return false;
    survey_finish(self);
    for (Field *field = NULL; (field = record_next(self->globals, field));)
        vector_push(self->workshop, self->initial_globals, library_initial_value(self, field->key));
    return true;
}

static void build_in(Machine *workshop, void *context)
{
    Build *build = context;
    Model *self = build->model;
    workshop->heap.fresh_header.mark = MARK_PERMANENT;
    self->library = record_new(workshop, 256);
    self->globals = record_new(workshop, 0);
    self->texts = record_new(workshop, 256);
    self->mentioned = record_new(workshop, 0);
    self->initial_globals = vector_new(workshop, 0);
    build->is_built = library_load(self, build->error) && (!build->path || compile_main(build));
    // What is made here from now on is only for checking settings.
    workshop->heap.fresh_header.mark = MARK_CLEAR;
}

Model *model_compile(const char *path, FileReader *read_file, void *context, Error *error)
{
    Model *self = memory_new(1, sizeof *self);
    self->workshop = machine_new(&(Host){0}, 0, 0);
    self->forms = forms_new();
    self->read_file = read_file;
    self->read_context = context;
    Build build = {.model = self, .path = path, .error = error};
    if (!machine_protect(self->workshop, build_in, &build))
        error_format(error, STATUS_MODEL_FAILED, "%s", buffer_string(&self->workshop->message));
    buffer_release(&build.contents);
    arena_release(&build.arena);
    if (build.is_built)
        return self;
    model_destroy(self);
    return NULL;
}

Model *model_new_interactive(FileReader *read_file, void *context)
{
    Error error;
    Model *self = model_compile(NULL, read_file, context, &error);
    if (!self)
        exit((int)error_print(
            &error)); // NOLINT(concurrency-mt-unsafe): the library itself is broken.
    self->is_open_ended = true;
    return self;
}

void model_destroy(Model *self)
{
    if (!self)
        return;
    catalogue_close(&self->catalogue);
    machine_destroy(self->workshop);
    forms_destroy(self->forms);
    arena_release(&self->arena);
    buffer_release(&self->warnings);
    free(self->parameters);
    free((void *)self->layers);
    free(self->tables);
    free(self->mentions);
    free(self);
}

const char *model_warnings(const Model *self)
{
    return buffer_string(&self->warnings);
}

size_t model_parameter_count(const Model *self)
{
    return self->parameter_count;
}

const ModelParameter *model_parameter(const Model *self, size_t index)
{
    return &self->parameters[index].described;
}

static bool refuse_unknown_parameter(const Model *self, const char *name, Error *error)
{
    Spelling spelling = {.typed = bytes_of_string(name)};
    Buffer hint = {0};
    for (size_t i = 0; i < self->parameter_count; i++)
        spelling_offer(&spelling, bytes_of_string(self->parameters[i].described.name));
    spelling_suggest(&spelling, &hint);
    for (size_t i = 0; !spelling.best.length && i < self->parameter_count; i++)
        buffer_format(&hint, "%s%s", i ? ", " : "; it has ", self->parameters[i].described.name);
    error_format(error, STATUS_USAGE, "the model has no param '%s'%s", name,
                 self->parameter_count ? buffer_string(&hint) : ", nor any other");
    buffer_release(&hint);
    return false;
}

typedef struct {
    const ParameterRule *rule;
    Setting setting;
} Trial;

static void try_setting(Machine *machine, void *context)
{
    const Trial *trial = context;
    parameter_read_setting(machine, trial->rule, trial->setting);
}

bool model_check_setting(Model *self, Setting setting, Error *error)
{
    for (size_t i = 0; i < self->parameter_count; i++) {
        if (strcmp(self->parameters[i].described.name, setting.name) != 0)
            continue;
        if (self->parameters[i].is_spent)
            return error_set(error, STATUS_USAGE,
                             "setting '%s' would change nothing: only code that has already run in "
                             "the context reads it.\nThe model can put it to use, with a line such "
                             "as: doctor.capacity <- doctors",
                             setting.name);
        return machine_protect(self->workshop, try_setting,
                               &(Trial){&self->parameters[i].rule, setting}) ||
               error_set(error, STATUS_USAGE, "%s", buffer_string(&self->workshop->message));
    }
    return refuse_unknown_parameter(self, setting.name, error);
}

bool model_may_load(const Model *self)
{
    return self->mentions_load || !self->main;
}

bool model_may_save(const Model *self)
{
    return self->mentions_save || !self->main;
}

size_t model_layer_count(const Model *self)
{
    return self->layer_count;
}

const char *model_layer(const Model *self, size_t index)
{
    return self->layers[index];
}

size_t model_table_count(const Model *self)
{
    return self->table_count;
}

TableMention model_table(const Model *self, size_t index)
{
    return self->tables[index];
}
