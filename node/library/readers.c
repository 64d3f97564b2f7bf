#include "node/library/readers.h"

#include "node/library/builtins.h"
#include "node/machine/frames.h"
#include "node/machine/layers.h"
#include "node/machine/watcher.h"

static bool has_seen(Readers *self, const void *object)
{
    return !value_is_absent(record_get(self->machine, self->seen, record_identity_key(object)));
}

static void see(Readers *self, const void *object)
{
    if (!object || ((const Object *)object)->type == OBJECT_TEXT || has_seen(self, object))
        return;
    record_set(self->machine, self->seen, record_identity_key(object), VALUE_TRUE);
    vector_push(self->machine, self->pending, value_of_object(object));
}

static void see_values(Readers *self, const Value *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (value_is_object(values[i]))
            see(self, value_object(values[i]));
}

// Code

static bool is_jump(Opcode opcode)
{
    return (opcode >= OP_JUMP && opcode <= OP_IF_GREATER_OR_EQUAL_CONSTANT) ||
           opcode == OP_RANGE_NEXT || opcode == OP_EACH_NEXT;
}

// A loop can lead back before `start`.
static uint32_t first_reachable(const Code *code, uint32_t start)
{
    int64_t first = start;
    for (int64_t at = (int64_t)code->length - 1; at >= first; at--)
        if (is_jump(code->opcodes[at]) && at + code->instructions[at].jump < first)
            first = at + code->instructions[at].jump;
    return (uint32_t)first;
}

static void scan(Readers *self, const Code *code, uint32_t start)
{
    Value known = record_get(self->machine, self->scanned, record_identity_key(code));
    if (value_is_number(known) && known.number <= start)
        return;
    start = first_reachable(code, start);
    record_set(self->machine, self->scanned, record_identity_key(code), value_of_number(start));
    for (uint32_t at = start; at < code->length; at++) {
        const Instruction *in = &code->instructions[at];
        if (code->opcodes[at] == OP_GET_GLOBAL || code->opcodes[at] == OP_GLOBAL_CELL)
            see(self, self->machine->globals[in->wide]);
        else if (code->opcodes[at] == OP_CLOSURE || code->opcodes[at] == OP_CONSTANT ||
                 code->opcodes[at] == OP_CALL_BUILTIN)
            see_values(self, &in->constant, 1);
    }
}

// Objects

static void see_captures(Readers *self, const Closure *closure)
{
    for (size_t i = 0; i < closure->capture_count; i++)
        see(self, closure->captures[i]);
}

// A call in progress may run only what lies ahead of it.
static void open_frame(Readers *self, Frame frame)
{
    Site site = frame_site(frame);
    scan(self, site.code, site.instruction);
    see_captures(self, frame_closure(frame.registers));
    see_values(self, frame.registers, site.code->frame_size);
}

static void open_instance(Readers *self, Instance *instance)
{
    if (instance->state == STATE_CALLED)
        return;
    if (instance->state == STATE_TERMINATED) {
        see_values(self, instance_stack(instance), 1);
        see_values(self, instance_variables(instance), instance_code(instance)->attribute_count);
    }
    for (Frame frame = frame_innermost(instance); frame.registers; frame = frame_caller(frame))
        open_frame(self, frame);
    if (instance->extras) {
        see(self, instance->extras->ticket);
        see(self, instance->extras->interrupts);
    }
}

static void open_cell(Readers *self, Cell *cell)
{
    see_values(self, &cell->value, 1);
    for (size_t i = 0; cell->object.flags & CELL_IS_LAYERED && i < self->layers->count; i++) {
        Layer *layer = value_object(self->layers->items[i]);
        Value definition = record_get(self->machine, layer->definitions, value_of_object(cell));
        see_values(self, &definition, 1);
    }
}

static void open_record(Readers *self, const Record *record)
{
    for (Field *field = NULL; (field = record_next(record, field));) {
        see_values(self, &field->key, 1);
        see_values(self, &field->value, 1);
    }
}

static void open_object(Readers *self, Object *object)
{
    switch (object->type) {
    case OBJECT_VECTOR:
        see_values(self, ((Vector *)object)->items, ((Vector *)object)->count);
        break;
    case OBJECT_RECORD:
        open_record(self, (Record *)object);
        break;
    case OBJECT_CELL:
        open_cell(self, (Cell *)object);
        break;
    case OBJECT_REFERENCE:
        see_values(self, &((Reference *)object)->subject, 1);
        break;
    case OBJECT_MAPPING:
        see_values(self, (Value[]){((Mapping *)object)->read, ((Mapping *)object)->write}, 2);
        break;
    case OBJECT_NATIVE:
        see_values(self, ((Native *)object)->fields, ((Native *)object)->count);
        break;
    case OBJECT_CODE:
        scan(self, (Code *)object, 0);
        break;
    case OBJECT_CLOSURE:
        see(self, ((Closure *)object)->code);
        see_captures(self, (Closure *)object);
        break;
    case OBJECT_BUILTIN:
        self->has_eval |= bytes_are(((Builtin *)object)->name, "_eval");
        break;
    case OBJECT_PARTIAL:
        see_values(self, &((Partial *)object)->callee, 1);
        see(self, ((Partial *)object)->arguments);
        break;
    case OBJECT_INSTANCE:
        open_instance(self, (Instance *)object);
        break;
    case OBJECT_WATCHER:
        see(self, ((Watcher *)object)->has_ended ? NULL : ((Watcher *)object)->condition);
        see(self, ((Watcher *)object)->has_ended ? NULL : ((Watcher *)object)->body);
        break;
    default:
        break;
    }
}

// A passive process runs again only if something can name it.
static bool is_live(const Object *object)
{
    if (object->type != OBJECT_INSTANCE || !(object->flags & INSTANCE_IS_PROCESS))
        return object->type == OBJECT_WATCHER;
    ProcessState state = ((const Instance *)object)->state;
    return state != STATE_TERMINATED && state != STATE_PASSIVE;
}

Readers readers_find(Machine *machine, Code *main)
{
    size_t count = machine->heap.object_count;
    Readers self = {.machine = machine,
                    .seen = record_new(machine, 0),
                    .pending = vector_new(machine, 0),
                    .scanned = record_new(machine, 0),
                    .layers = vector_new(machine, 0)};
    for (size_t i = 0; i < count; i++) {
        Object *object = machine->heap.objects[i];
        if (object->type == OBJECT_LAYER)
            vector_push(machine, self.layers, value_of_object(object));
        else if (is_live(object))
            see(&self, object);
    }
    see(&self, main);
    see_values(&self, &machine->library[SLOT_FACTS], 1);
    see_values(&self, &machine->library[SLOT_SCREEN], 1);
    while (self.pending->count > 0)
        open_object(&self, value_object(vector_remove(self.pending, self.pending->count - 1)));
    return self;
}

bool readers_include(Readers *self, Cell *name)
{
    return self->has_eval || has_seen(self, name);
}
