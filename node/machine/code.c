#include "node/machine/code.h"

#include <assert.h>

#include "node/machine/heap.h"

Closure *closure_new(Machine *machine, Code *code)
{
    Closure *self = heap_new_object(machine, OBJECT_CLOSURE,
                                    sizeof *self + code->capture_count * sizeof(Cell *));
    self->code = code;
    self->entry = code->instructions;
    self->arity = code->parameter_count;
    self->frame_size = code->frame_size;
    self->capture_count = code->capture_count;
    return self;
}

Closure *closure_copy(Machine *machine, const Closure *self)
{
    Closure *copy = closure_new(machine, self->code);
    for (size_t i = 0; i < self->code->capture_count; i++)
        copy->captures[i] = self->captures[i];
    return copy;
}

// Gives the end of a parameter in a signature, whose default may hold brackets.
static const char *parameter_end(const char *cursor)
{
    for (int depth = 0; *cursor && (depth > 0 || (*cursor != ',' && *cursor != ')')); cursor++)
        depth += (*cursor == '(' || *cursor == '[') - (*cursor == ')' || *cursor == ']');
    return cursor;
}

Builtin *builtin_new(Machine *machine, const BuiltinDefinition *definition)
{
    Builtin *self = heap_new_object(machine, OBJECT_BUILTIN, sizeof *self);
    const char *cursor = definition->signature;
    self->definition = definition;
    self->function = definition->function;
    self->name = (Bytes){cursor, strcspn(cursor, "(")};
    self->takes_any_number = strstr(cursor, "…");
    for (cursor += self->name.length; *cursor && *cursor != ')'; cursor = parameter_end(cursor)) {
        cursor += strspn(cursor, "(, ");
        Bytes name = {cursor, strcspn(cursor, ":,)")};
        const char *dots = memmem(name.data, name.length, "…", strlen("…"));
        if (dots)
            name.length = (size_t)(dots - name.data);
        if (!name.length)
            continue;
        assert(self->parameter_count < BUILTIN_PARAMETER_LIMIT);
        self->optional[self->parameter_count] = dots || cursor[name.length] == ':';
        self->parameters[self->parameter_count++] = name;
    }
    return self;
}

bool value_is_procedure(Value value)
{
    return value_is(value, OBJECT_CLOSURE) || value_is(value, OBJECT_BUILTIN) ||
           value_is(value, OBJECT_PARTIAL);
}

Position site_position(Site site, Source *source)
{
    CodePlace place = site.code->places[site.instruction];
    const Value *texts = &site.code->sources->items[(size_t)2 * place.source];
    source->name = value_bytes(texts[0]).data;
    source->text = value_bytes(texts[1]);
    return (Position){source, place.offset};
}

void code_release(Machine *machine, Code *self)
{
    heap_free(machine, self->instructions, self->length * sizeof(Instruction));
    heap_free(machine, self->live, self->live_bytes);
    heap_free(machine, self->opcodes, self->length);
    heap_free(machine, self->places, self->length * sizeof(CodePlace));
    heap_free(machine, self->regions, self->region_count * sizeof(Region));
    heap_free(machine, self->captures, self->capture_count * sizeof(Capture));
}
