// Source that is compiled while its machine runs: `eval`, the REPL's statements, and a model that
// runs in a context.
#include "common/embed.h"
#include "common/memory.h"
#include "node/library/builtins.h"
#include "node/library/simulation_state.h"

EMBED_TEXT(eval_prelude, "node/library/eval.flex");

Record *simulation_globals(const Simulation *self)
{
    return value_as(self->machine->library[SLOT_NAMES], OBJECT_RECORD) ?: self->model->globals;
}

Cell *simulation_global(const Simulation *self, Bytes name)
{
    const Field *field = record_find_text(simulation_globals(self), name);
    return field ? self->machine->globals[(size_t)field->value.number] : NULL;
}

// The model's names are shared, so a machine that may add to them takes a copy.
static Record *own_globals(Simulation *self)
{
    Machine *machine = self->machine;
    const Record *shared = self->model->globals;
    if (value_is_none(machine->library[SLOT_NAMES])) {
        Record *own = record_new(machine, shared->count);
        for (Field *field = NULL; (field = record_next(shared, field));)
            record_set(machine, own, field->key, field->value);
        machine->library[SLOT_NAMES] = value_of_object(own);
    }
    return simulation_globals(self);
}

// A unit's new names are the last in the record.
static void add_cells(Simulation *self, const Record *globals)
{
    Machine *machine = self->machine;
    uint32_t first = globals->used;
    for (size_t missing = globals->count - machine->global_count; missing > 0;)
        missing -= !value_is_absent(globals->fields[--first].key);
    for (uint32_t i = first; i < globals->used; i++)
        if (!value_is_absent(globals->fields[i].key))
            machine_add_global(machine, library_initial_value(self->model, globals->fields[i].key));
}

Cell *simulation_global_named(Machine *machine, Bytes name)
{
    Simulation *self = simulation_of(machine);
    const Field *field = record_find_text(simulation_globals(self), name);
    if (field)
        return machine->globals[(size_t)field->value.number];
    Record *globals = own_globals(self);
    record_set(machine, globals, value_of_bytes(machine, name), value_of_number(globals->count));
    add_cells(self, globals);
    return machine->globals[machine->global_count - 1];
}

static void pass_on_warnings(Machine *machine, Buffer *warnings)
{
    if (warnings->length && machine->host.warn) {
        buffer_truncate(warnings, warnings->length - 1);
        machine->host.warn(machine->host.context, warnings->data);
    }
}

static Unit unit_within(Simulation *self, UnitKind kind)
{
    return (Unit){.kind = kind,
                  .machine = self->machine,
                  .arena = &self->arena,
                  .library = self->model->library,
                  .globals = own_globals(self),
                  .texts = record_new(self->machine, 0)};
}

static Code *compile_unit(Simulation *self, const Unit *unit, Source source, Buffer *warnings,
                          bool *is_incomplete, Error *error)
{
    Model *model = self->model;
    bool is_eval = unit->kind == UNIT_EVAL;
    ParseRequest request = {.arena = &self->arena,
                            .forms = model->forms,
                            .read_file = is_eval ? NULL : model->read_file,
                            .read_context = model->read_context,
                            .warnings = warnings,
                            .is_eval = is_eval,
                            .keeps_value = unit->kind != UNIT_MODEL};
    FormsCheckpoint forms = forms_checkpoint(model->forms);
    ParseResult parsed = parse_source(&request, source.name, source.text, error);
    *is_incomplete = parsed.is_incomplete;
    Code *code = parsed.program ? compile_program(unit, parsed.program, error) : NULL;
    arena_release(&self->arena);
    if (code)
        add_cells(self, unit->globals);
    else
        forms_roll_back(model->forms, forms);
    return code;
}

Code *simulation_compile(Simulation *self, UnitKind kind, const char *name, Bytes source,
                         bool *is_incomplete, Error *error)
{
    Unit unit = unit_within(self, kind);
    // A context keeps these notes, for the models that will run in it.
    if (kind == UNIT_INTERACTIVE) {
        unit.context = self->model;
        unit.saw_declaration = survey_procedure;
        unit.saw_builtin = survey_builtin;
    }
    Buffer warnings = {0};
    Code *code = compile_unit(self, &unit, (Source){name, source},
                              kind == UNIT_EVAL ? NULL : &warnings, is_incomplete, error);
    if (code)
        pass_on_warnings(self->machine, &warnings);
    buffer_release(&warnings);
    return code;
}

Code *simulation_compile_sequel(Simulation *self, const char *path, Bytes source, bool is_trial,
                                Error *error)
{
    Unit unit = unit_within(self, UNIT_MODEL);
    unit.follows_others = true;
    if (is_trial) {
        unit.context = self->model;
        unit.saw_declaration = survey_declaration;
        unit.saw_builtin = survey_builtin;
    }
    bool is_incomplete;
    return compile_unit(self, &unit, (Source){path, source},
                        is_trial ? &self->model->warnings : NULL, &is_incomplete, error);
}

// A report is "eval:line:column: error: cause", and then the line.
static _Noreturn void refuse_source(Machine *machine, const Error *error)
{
    static const char SEVERITY[] = ": error: ";
    const char *place = strchr(error->message, ':');
    const char *severity = strstr(error->message, SEVERITY);
    if (!error->located || !place || !severity)
        machine_fail(machine, "%s", error->message);
    const char *cause = severity + strlen(SEVERITY);
    machine_fail(machine, "eval cannot run its text, at %.*s: %.*s", (int)(severity - place - 1),
                 place + 1, (int)strcspn(cause, "\n"), cause);
}

static Value compile_text(Machine *machine, const Value *arguments)
{
    const Text *text = argument_text(machine, arguments, 0);
    machine_spend(machine, 1024 + 64 * text->bytes.length);
    Error error;
    bool is_incomplete = false;
    Code *code = simulation_compile(simulation_of(machine), UNIT_EVAL, "eval", text->bytes,
                                    &is_incomplete, &error);
    if (!code)
        refuse_source(machine, &error);
    return value_of_object(closure_new(machine, code));
}

static const BuiltinDefinition BUILTINS[] = {
    {"_eval(text)", NULL, compile_text, 0},
};

const LibrarySubject eval_subject = {"Running text", BUILTINS, COUNT_OF(BUILTINS), eval_prelude};
