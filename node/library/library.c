// Gathers the subjects' built-ins, in C and in FLEX, into the names that every program starts with.
#include <math.h>

#include "node/library/builtins.h"
#include "node/library/model_state.h"

static void define(Model *model, Bytes name, Value value)
{
    record_set(model->workshop, model->library, value_of_bytes(model->workshop, name), value);
}

static void define_builtins(Model *model, const LibrarySubject *subject)
{
    for (size_t i = 0; i < subject->builtin_count; i++) {
        const Builtin *builtin = builtin_new(model->workshop, &subject->builtins[i]);
        define(model, builtin->name, value_of_object(builtin));
    }
}

// A prelude's procedures call each other, so each gets its closure before any has its code.
static bool declare_prelude(Model *model, const LibrarySubject *subject, Arena *arena,
                            NodeList *definitions, Error *error)
{
    ParseRequest request = {.arena = arena, .forms = model->forms};
    Node *program =
        parse_source(&request, subject->title, bytes_of_string(subject->prelude), error).program;
    for (uint32_t i = 0; program && i < program->list.count; i++) {
        Node *definition = program->list.items[i];
        Closure *closure = heap_new_object(model->workshop, OBJECT_CLOSURE, sizeof *closure);
        define(model, definition->target->text, value_of_object(closure));
        node_list_add(arena, definitions, definition);
    }
    return program;
}

static bool compile_preludes(Model *model, Arena *arena, const NodeList *definitions, Error *error)
{
    Unit unit = {.kind = UNIT_LIBRARY,
                 .machine = model->workshop,
                 .arena = arena,
                 .library = model->library,
                 .globals = record_new(model->workshop, 0),
                 .texts = model->texts};
    for (uint32_t i = 0; i < definitions->count; i++) {
        const Node *definition = definitions->items[i];
        Code *code = compile_procedure(&unit, definition->value, error);
        if (!code)
            return false;
        Closure *closure =
            value_object(record_find_text(model->library, definition->target->text)->value);
        *closure = *closure_new(model->workshop, code);
    }
    return true;
}

// Its processes are nameless, so that no measure or message speaks of it.
static void set_apply(Model *model)
{
    model->apply = value_object(record_find_text(model->library, bytes_of_string("_apply"))->value);
    model->apply->code->is_named = false;
    model->apply->code->name = text_new(model->workshop, bytes_of_string("act"));
}

bool library_load(Model *model, Error *error)
{
    Arena arena = {0};
    NodeList definitions = {0};
    bool is_loaded = true;
    define(model, bytes_of_string("pi"), value_of_number(M_PI));
    define(model, bytes_of_string("infinity"), value_of_number(INFINITY));
    for (const LibrarySubject *const *subject = library_subjects; *subject && is_loaded;
         subject++) {
        define_builtins(model, *subject);
        if ((*subject)->prelude)
            is_loaded = declare_prelude(model, *subject, &arena, &definitions, error);
    }
    is_loaded = is_loaded && compile_preludes(model, &arena, &definitions, error);
    arena_release(&arena);
    if (is_loaded)
        set_apply(model);
    return is_loaded;
}

Value library_initial_value(const Model *model, Value name)
{
    Bytes bytes = value_bytes(name);
    const Field *field = bytes.data[0] == '_' ? NULL : record_find_text(model->library, bytes);
    return field ? field->value : VALUE_ABSENT;
}
