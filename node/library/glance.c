#include "node/library/glance.h"

#include <inttypes.h>

#include "node/library/bags.h"
#include "node/library/simulation_state.h"
#include "node/machine/agenda.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"

enum { DEPTH_LIMIT = 3, KEY_BYTES = 80, NAMED_PROCESSES = 3 };

typedef struct {
    Machine *machine;
    Buffer *out;
    size_t text_limit_bytes;
    size_t limit_bytes; // No further element is begun once `out` is this long.
    Value value;
} Glance;

static void append_bytes(Buffer *out, Bytes bytes)
{
    buffer_append(out, bytes.data, bytes.length);
}

static void append_value(Glance *self, Value value, int depth);

// Gives whether there is room for the element.
static bool begin_element(Glance *self, bool is_first, int depth)
{
    buffer_append_string(self->out, is_first ? "" : ", ");
    bool has_room = depth < DEPTH_LIMIT && self->out->length < self->limit_bytes;
    buffer_append_string(self->out, has_room ? "" : "…");
    return has_room;
}

static void append_vector(Glance *self, const Vector *vector, int depth)
{
    buffer_append_byte(self->out, '[');
    for (size_t i = 0; i < vector->count && begin_element(self, i == 0, depth); i++)
        append_value(self, vector->items[i], depth + 1);
    buffer_append_byte(self->out, ']');
}

static void append_record(Glance *self, const Record *record, int depth)
{
    buffer_append_byte(self->out, '{');
    Field *first = record_next(record, NULL);
    for (Field *field = first; field && begin_element(self, field == first, depth);
         field = record_next(record, field)) {
        if (value_is(field->key, OBJECT_TEXT) && value_bytes(field->key).length < KEY_BYTES)
            append_bytes(self->out, value_bytes(field->key));
        else
            append_value(self, field->key, depth + 1);
        buffer_append_string(self->out, ": ");
        append_value(self, field->value, depth + 1);
    }
    buffer_append_byte(self->out, '}');
}

static void append_long_text(Buffer *out, Bytes text, size_t length)
{
    while (((unsigned char)text.data[length] & 0xC0) == 0x80)
        length--;
    buffer_format(out, "\"%.*s…\"", (int)length, text.data);
}

static void append_value(Glance *self, Value value, int depth)
{
    Instance *instance = value_as(value, OBJECT_INSTANCE);
    if (value_is(value, OBJECT_VECTOR)) {
        append_vector(self, value_object(value), depth);
    } else if (value_is(value, OBJECT_RECORD)) {
        append_record(self, value_object(value), depth);
    } else if (value_is(value, OBJECT_TEXT) && value_bytes(value).length > self->text_limit_bytes) {
        append_long_text(self->out, value_bytes(value), self->text_limit_bytes);
    } else if (value_is(value, OBJECT_REFERENCE) && depth < DEPTH_LIMIT) {
        append_value(self, reference_peek(self->machine, value_object(value)), depth + 1);
    } else if (value_is(value, OBJECT_REFERENCE)) {
        buffer_append_string(self->out, "…");
    } else if (instance && process_number(instance)) {
        buffer_append_byte(self->out, '<');
        glance_process(self->machine, instance, self->out);
        buffer_append_byte(self->out, '>');
    } else {
        append_bytes(self->out, value_show_quoted(self->machine, value));
    }
}

static void append_whole(Machine *machine, void *context)
{
    (void)machine;
    Glance *self = context;
    append_value(self, self->value, 0);
}

void glance_value(Machine *machine, Value value, size_t limit_bytes, Buffer *out)
{
    // A condition that was paused must not come to depend on what is looked at.
    Watcher *observer = machine->observer;
    machine->observer = NULL;
    if (!machine_protect(machine, append_whole,
                         &(Glance){machine, out, limit_bytes, out->length + limit_bytes, value}))
        buffer_append_string(out, "…");
    machine->observer = observer;
}

void glance_process(Machine *machine, Instance *process, Buffer *out)
{
    if (process == machine->main) {
        buffer_append_string(out, "main");
        return;
    }
    Code *code = instance_code(process);
    append_bytes(out,
                 process_is_typed(machine, process) ? bytes_of_string("typed") : code->name->bytes);
    Source source;
    if (process_number(process))
        buffer_format(out, " %" PRIu64, process_number(process));
    else if (!code->is_named && !code->is_library)
        buffer_format(out, ", line %u",
                      position_locate(site_position((Site){code, code->length - 1}, &source)).line);
}

static void append_unfinished(Machine *machine, const Vector *processes, Buffer *out)
{
    size_t count = 0;
    for (size_t i = 0; i < processes->count; i++) {
        Instance *process = value_object(processes->items[i]);
        if (process->state == STATE_TERMINATED || count++ >= NAMED_PROCESSES)
            continue;
        buffer_append_string(out, count > 1 ? "; " : "the end of ");
        glance_process(machine, process, out);
    }
    if (count > NAMED_PROCESSES)
        buffer_format(out, " and %zu more", count - NAMED_PROCESSES);
}

// One with no name of its own, such as a bag, goes by the first top-level name that holds it.
static Value name_of(Machine *machine, const Native *native)
{
    if (native->kind->is_named)
        return native->fields[0];
    const Record *globals = simulation_globals(simulation_of(machine));
    for (Field *field = NULL; native->kind == &bag_kind && (field = record_next(globals, field));)
        if (value_same(machine->globals[(size_t)field->value.number]->value,
                       value_of_object(native)))
            return field->key;
    return VALUE_NONE;
}

// A ticket holds the processes that are joined, or the thing in whose line it stands.
static void append_ticket(Machine *machine, const Native *ticket, Buffer *out)
{
    bool is_join = strcmp(ticket->kind->name, "join") == 0;
    for (size_t i = 0; is_join && i < ticket->count; i++) {
        if (value_is(ticket->fields[i], OBJECT_VECTOR)) {
            append_unfinished(machine, value_object(ticket->fields[i]), out);
            return;
        }
    }
    buffer_append_string(out, ticket->kind->awaited ?: ticket->kind->name);
    for (size_t i = 0; i < ticket->count; i++) {
        const Native *owner = value_as(ticket->fields[i], OBJECT_NATIVE);
        Value name = owner ? name_of(machine, owner) : VALUE_NONE;
        if (value_is(name, OBJECT_TEXT))
            buffer_format(out, " (%.*s)", BYTES_FORMAT(value_bytes(name)));
    }
}

void glance_wait(Machine *machine, Instance *process, Buffer *out)
{
    const Object *ticket = process->extras ? process->extras->ticket : NULL;
    Site site = process_site(process);
    Source source;
    if (process->state == STATE_IN_LINE) {
        const Claim *claim = process->claims;
        while (claim->state != CLAIM_IN_LINE && claim->next_held)
            claim = claim->next_held;
        append_bytes(out, claim->resource->name->bytes);
    } else if (process->state == STATE_SIMULATING) {
        buffer_append_string(out, "the end of simulate");
    } else if (process->state == STATE_UNTIL) {
        buffer_append_string(out, "the condition");
        if (site.code)
            buffer_format(out, " of line %u", position_locate(site_position(site, &source)).line);
    } else if (process->state == STATE_WAITING && ticket && ticket->type == OBJECT_NATIVE) {
        append_ticket(machine, (const Native *)ticket, out);
    }
}

Site glance_site(Machine *machine, Instance *process)
{
    Frame frame = frame_innermost(process);
    bool is_about_to_go_on = process->state == STATE_ACTIVE && machine->state != MACHINE_FAILED;
    if (!frame.registers || !is_about_to_go_on || frame_site(frame).code->is_library)
        return process_site(process);
    Code *code = frame_site(frame).code;
    uint32_t next = (uint32_t)(frame.next - code->instructions);
    return (Site){code, next < code->length ? next : code->length - 1};
}

static void visit_variable(Value name, Value value, VariableVisitor *visit, void *context)
{
    const Cell *cell = value_as(value, OBJECT_CELL);
    value = cell ? cell->value : value;
    if (value_is(name, OBJECT_TEXT) && !value_is_absent(value))
        visit(context, value_bytes(name), value);
}

static Value capture_name(const Code *code, uint16_t index)
{
    for (uint32_t i = 0; i < code->length; i++) {
        bool names_one = code->opcodes[i] == OP_GET_CAPTURE || code->opcodes[i] == OP_SET_CAPTURE;
        if (names_one && code->instructions[i].b == index)
            return code->instructions[i].constant;
    }
    return VALUE_NONE;
}

void glance_variables(Frame frame, bool goes_on, VariableVisitor *visit, void *context)
{
    const Closure *closure = frame_closure(frame.registers);
    const Code *code = closure->code;
    for (uint32_t i = 0; i < code->local_count; i++)
        if (frame_holds(frame, goes_on, code->locals[i]))
            visit_variable(value_of_object(code->locals[i].name),
                           frame.registers[code->locals[i].slot], visit, context);
    for (uint16_t i = 0; i < code->capture_count; i++)
        visit_variable(capture_name(code, i), value_of_object(closure->captures[i]), visit,
                       context);
}
