// A copy takes two passes, neither recursive. The first duplicates the data. The second looks at
// what was shared, such as procedures, references and keys, and points it at the duplicates.
#include "node/library/copy.h"

#include "node/machine/watch.h"

// How far to look through partial applications and mappings for an instance's own procedure.
enum { WRAPPING_LIMIT = 200 };

typedef struct {
    Machine *machine;
    bool only_vectors;
    bool shares_objects; // Something was shared that may lead to a duplicate.
    Record *duplicates;  // By the identity of their originals, in the order of their making.
} Copier;

typedef struct {
    Value *values;
    size_t count;
} Slots;

static bool is_data(Value value, bool only_vectors)
{
    if (!value_is_object(value))
        return false;
    const Object *object = value_object(value);
    if (only_vectors)
        return object->type == OBJECT_VECTOR;
    switch (object->type) {
    case OBJECT_VECTOR:
    case OBJECT_RECORD:
    case OBJECT_CELL:
        return true;
    case OBJECT_NATIVE:
        return ((const Native *)object)->kind->is_data;
    case OBJECT_INSTANCE:
        return !(object->flags & INSTANCE_IS_PROCESS) &&
               ((const Instance *)object)->state != STATE_CALLED;
    default:
        return false;
    }
}

static bool may_lead_to_data(Value value)
{
    return value_is_object(value) && !value_is(value, OBJECT_TEXT);
}

static Slots live_stack(Instance *instance)
{
    Value *stack = instance_stack(instance);
    if (instance->state == STATE_TERMINATED)
        return (Slots){stack, FRAME_HEADER + instance_code(instance)->attribute_count};
    const Value *top = instance->thread.registers;
    return (Slots){stack, (size_t)(top - stack) + frame_closure(top)->frame_size};
}

static Instance *duplicate_instance(Machine *machine, Instance *original)
{
    Slots live = live_stack(original);
    Instance *instance = instance_new(machine, frame_closure(instance_variables(original)));
    if (live.count > instance_stack_size(instance)) {
        Extras *extras = instance_extras(machine, instance);
        extras->stack = heap_resize(machine, extras->stack, extras->stack_size * sizeof(Value),
                                    live.count * sizeof(Value));
        extras->stack_size = live.count;
    }
    Value *stack = instance_stack(instance);
    memcpy(stack, live.values, live.count * sizeof(Value));
    instance->state = original->state;
    instance->depth = original->depth;
    if (original->state != STATE_TERMINATED) {
        instance->thread.next = original->thread.next;
        instance->thread.order = original->thread.order;
        instance->thread.registers = stack + (original->thread.registers - live.values);
        instance->thread.limit = stack + instance_stack_size(instance);
    }
    if (original->extras && original->extras->origin.code) {
        instance_extras(machine, instance)->origin = original->extras->origin;
    }
    return instance;
}

static Record *duplicate_record(Machine *machine, const Record *original)
{
    Record *record = record_new(machine, original->count);
    for (Field *field = NULL; (field = record_next(original, field));)
        record_set(machine, record, field->key, field->value);
    record->object.flags = original->object.flags;
    return record;
}

static Native *duplicate_native(Machine *machine, const Native *original)
{
    Native *native = native_new(machine, original->kind, original->count);
    memcpy(native->fields, original->fields, original->count * sizeof(Value));
    return native;
}

// The duplicate still shares the original's contents.
static void *duplicate(Machine *machine, void *original)
{
    watch_read(machine, original);
    switch (((Object *)original)->type) {
    case OBJECT_VECTOR:
        return vector_of(machine, ((Vector *)original)->items, ((Vector *)original)->count);
    case OBJECT_RECORD:
        return duplicate_record(machine, original);
    case OBJECT_CELL:
        return cell_new(machine, ((Cell *)original)->value);
    case OBJECT_NATIVE:
        return duplicate_native(machine, original);
    default:
        return duplicate_instance(machine, original);
    }
}

// Gives VALUE_ABSENT if it has no duplicate.
static Value find_duplicate(Copier *self, Value original)
{
    if (!may_lead_to_data(original))
        return VALUE_ABSENT;
    return record_get(self->machine, self->duplicates, record_identity_key(value_object(original)));
}

static Value remember(Copier *self, Value original, const void *made)
{
    record_set(self->machine, self->duplicates, record_identity_key(value_object(original)),
               value_of_object(made));
    return value_of_object(made);
}

static Value copy_part(Copier *self, Value value)
{
    if (!is_data(value, self->only_vectors)) {
        // Units belong to the process that took them.
        if (value_is(value, OBJECT_CLAIM))
            return VALUE_NONE;
        self->shares_objects |= may_lead_to_data(value);
        return value;
    }
    Value known = find_duplicate(self, value);
    if (!value_is_absent(known))
        return known;
    return remember(self, value, duplicate(self->machine, value_object(value)));
}

static Value redirect_closure(Copier *self, Value value)
{
    const Closure *original = value_object(value);
    Closure *closure = NULL;
    for (size_t i = 0; i < original->code->capture_count; i++) {
        Value cell = find_duplicate(self, value_of_object(original->captures[i]));
        if (value_is_absent(cell))
            continue;
        closure = closure ? closure : closure_copy(self->machine, original);
        closure->captures[i] = value_object(cell);
    }
    return closure ? remember(self, value, closure) : value;
}

// Gives the value itself unless it leads to something that was duplicated.
// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded.
static Value redirect_within(Copier *self, Value value, int depth)
{
    if (!may_lead_to_data(value) || is_data(value, false) || depth == WRAPPING_LIMIT)
        return value;
    Value known = find_duplicate(self, value);
    if (!value_is_absent(known))
        return known;
    Machine *machine = self->machine;
    void *result = value_object(value);
    if (value_is(value, OBJECT_CLOSURE))
        return redirect_closure(self, value);
    if (value_is(value, OBJECT_REFERENCE)) {
        const Reference *reference = result;
        Value subject = find_duplicate(self, reference->subject);
        if (!value_is_absent(subject))
            result = reference_new(machine, reference->kind, subject, reference->key);
    } else if (value_is(value, OBJECT_MAPPING)) {
        const Mapping *mapping = result;
        Value read = redirect_within(self, mapping->read, depth + 1);
        Value write = redirect_within(self, mapping->write, depth + 1);
        if (!value_same(read, mapping->read) || !value_same(write, mapping->write))
            result = mapping_new(machine, read, write);
    } else if (value_is(value, OBJECT_PARTIAL)) {
        const Partial *partial = result;
        Value callee = redirect_within(self, partial->callee, depth + 1);
        if (!value_same(callee, partial->callee)) {
            Partial *made = heap_new_object(machine, OBJECT_PARTIAL, sizeof *made);
            *made = (Partial){made->object, callee, partial->arguments, partial->names};
            result = made;
        }
    }
    return remember(self, value, result);
}

static Value redirect_part(Copier *self, Value value)
{
    return redirect_within(self, value, 0);
}

// A key names something by its identity, so it changes only if that was copied for another reason.
static void redirect_keys(Copier *self, Record *record)
{
    bool changes = false;
    for (Field *field = NULL; !changes && (field = record_next(record, field));)
        changes = !value_is_absent(find_duplicate(self, field->key));
    if (!changes)
        return;
    Record *rekeyed = record_new(self->machine, record->count);
    for (Field *field = NULL; (field = record_next(record, field));) {
        Value key = find_duplicate(self, field->key);
        record_set(self->machine, rekeyed, value_is_absent(key) ? field->key : key, field->value);
    }
    Record old = *record;
    rekeyed->object = old.object;
    *record = *rekeyed;
    *rekeyed = old;
}

static Slots slots_of(Value data)
{
    void *object = value_object(data);
    switch (((Object *)object)->type) {
    case OBJECT_VECTOR:
        return (Slots){((Vector *)object)->items, ((Vector *)object)->count};
    case OBJECT_CELL:
        return (Slots){&((Cell *)object)->value, 1};
    case OBJECT_NATIVE:
        return (Slots){((Native *)object)->fields, ((Native *)object)->count};
    case OBJECT_INSTANCE:
        return live_stack(object);
    default:
        return (Slots){0};
    }
}

static void replace_parts(Copier *self, Value data, Value (*replace)(Copier *self, Value part))
{
    Slots slots = slots_of(data);
    for (size_t i = 0; i < slots.count; i++)
        slots.values[i] = replace(self, slots.values[i]);
    const Record *record = value_as(data, OBJECT_RECORD);
    for (Field *field = NULL; record && (field = record_next(record, field));) {
        field->value = replace(self, field->value);
        self->shares_objects |= may_lead_to_data(field->key);
    }
    machine_spend(self->machine, 32 + (record ? record->count : slots.count));
}

// Most data is a vector or a record of numbers and texts, which needs no bookkeeping.
static bool is_flat(Value data, bool only_vectors)
{
    const Record *record = value_as(data, OBJECT_RECORD);
    for (Field *field = NULL; record && (field = record_next(record, field));)
        if (may_lead_to_data(field->key) || may_lead_to_data(field->value))
            return false;
    Slots slots = value_is(data, OBJECT_INSTANCE) ? (Slots){&data, 1} : slots_of(data);
    for (size_t i = 0; i < slots.count; i++)
        if (only_vectors ? is_data(slots.values[i], true) : may_lead_to_data(slots.values[i]))
            return false;
    return true;
}

static Value copy(Machine *machine, Value value, bool only_vectors)
{
    if (!is_data(value, only_vectors))
        return value;
    if (is_flat(value, only_vectors))
        return value_of_object(duplicate(machine, value_object(value)));

    Copier self = {machine, only_vectors, false, record_new(machine, 0)};
    Value result = copy_part(&self, value);
    for (size_t i = 0; i < self.duplicates->count; i++)
        replace_parts(&self, self.duplicates->fields[i].value, copy_part);

    size_t count = self.shares_objects && !only_vectors ? self.duplicates->count : 0;
    for (size_t i = 0; i < count; i++) {
        Value data = self.duplicates->fields[i].value;
        replace_parts(&self, data, redirect_part);
        if (value_is(data, OBJECT_RECORD))
            redirect_keys(&self, value_object(data));
    }
    return result;
}

Value value_copy(Machine *machine, Value value)
{
    const Instance *instance = value_as(value, OBJECT_INSTANCE);
    if (instance && instance->state == STATE_CALLED)
        machine_fail(machine, "an instance cannot be copied while it is running");
    return copy(machine, value, false);
}

Value value_snapshot(Machine *machine, Value value)
{
    return copy(machine, value, true);
}
