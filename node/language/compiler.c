#include "node/language/compiler.h"

#include "node/language/compilation.h"

typedef struct {
    Compilation compilation;
    Node *procedure;
    Role role;
    Code *code;
} Job;

void compilation_fail(Compilation *self, Position at, const char *format, ...)
{
    Buffer message = {0};
    Buffer report = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    position_report(&report, at, "error", message.data);
    error_format(self->error, STATUS_MODEL_FAILED, "%s", report.data);
    self->error->located = true;
    buffer_release(&message);
    buffer_release(&report);
    machine_raise(self->unit.machine, RAISE_ERROR, VALUE_ABSENT);
}

Text *compilation_text(Compilation *self, Bytes bytes)
{
    const Field *field = record_find_text(self->unit.texts, bytes);
    if (field)
        return value_object(field->key);
    Value text = value_of_bytes(self->unit.machine, bytes);
    record_set(self->unit.machine, self->unit.texts, text, VALUE_NONE);
    return value_object(text);
}

CodePlace compilation_place(Compilation *self, Position position)
{
    Machine *machine = self->unit.machine;
    Value key = record_identity_key(position.source);
    Value number = record_get(machine, self->source_numbers, key);
    if (value_is_absent(number)) {
        const char *name = position.source->name;
        number = value_of_number(self->source_numbers->count);
        record_set(machine, self->source_numbers, key, number);
        vector_push(machine, self->sources,
                    value_of_bytes(machine, (Bytes){name, strlen(name) + 1}));
        vector_push(machine, self->sources,
                    value_of_object(compilation_text(self, position.source->text)));
    }
    return (CodePlace){(uint32_t)number.number, position.offset};
}

void *compilation_grow(Compilation *self, void *array, uint32_t count, uint32_t *capacity,
                       size_t size)
{
    if (count < *capacity)
        return array;
    *capacity = count ? count * 2 : 8;
    void *grown = arena_allocate(self->unit.arena, *capacity * size);
    return count ? memcpy(grown, array, count * size) : grown;
}

static void run_job(Machine *machine, void *context)
{
    Job *job = context;
    job->compilation.sources = vector_new(machine, 2);
    job->compilation.source_numbers = record_new(machine, 0);
    resolve(&job->compilation, job->procedure, job->role);
    job->code = generate(&job->compilation, job->procedure);
}

// They are the last in the record.
static void forget_new_globals(Machine *machine, void *context)
{
    Record *globals = ((Job *)context)->compilation.unit.globals;
    for (uint32_t i = globals->used; globals->count > machine->global_count;) {
        // A removal may close the record up.
        i = (i < globals->used ? i : globals->used) - 1;
        if (!value_is_absent(globals->fields[i].key))
            record_remove(machine, globals, globals->fields[i].key);
    }
}

static Code *compile(const Unit *unit, Node *procedure, Role role, Error *error)
{
    Job job = {
        .compilation = {.unit = *unit, .error = error}, .procedure = procedure, .role = role};
    if (machine_protect(unit->machine, run_job, &job))
        return job.code;
    if (unit->machine->raised_kind == RAISE_FATAL)
        error_format(error, STATUS_MODEL_FAILED, "%s", buffer_string(&unit->machine->message));
    if (unit->kind == UNIT_EVAL || unit->kind == UNIT_INTERACTIVE)
        machine_protect(unit->machine, forget_new_globals, &job);
    return NULL;
}

Code *compile_program(const Unit *unit, Node *program, Error *error)
{
    Node *procedure = node_new(unit->arena, NODE_PROCEDURE, program->at);
    procedure->body = program;
    return compile(unit, procedure, ROLE_MAIN, error);
}

Code *compile_procedure(const Unit *unit, Node *procedure, Error *error)
{
    return compile(unit, procedure, ROLE_PROCEDURE, error);
}
