#include "node/machine/place.h"

#include <math.h>

#include "common/number.h"
#include "common/spelling.h"
#include "node/machine/compare.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"
#include "node/machine/watcher.h"

Cell *cell_new(Machine *machine, Value value)
{
    Cell *self = heap_new_object(machine, OBJECT_CELL, sizeof *self);
    self->value = value;
    return self;
}

Value cell_read(Machine *machine, Cell *self, Value name)
{
    watch_read(machine, self);
    if (!value_is_absent(self->value))
        return self->value;
    bool is_in_formula = machine->observer && machine->observer->kind == WATCHER_FORMULA;
    const Text *failure = self->formula ? self->formula->failure : NULL;
    if (failure && is_in_formula)
        machine_fail(machine, "%.*s", BYTES_FORMAT(failure->bytes));
    if (failure)
        machine_fail(machine, "the formula '%.*s' has no value: %.*s",
                     BYTES_FORMAT(value_bytes(name)), BYTES_FORMAT(failure->bytes));
    machine_fail(machine, "'%.*s' has no value yet: it is read before its first assignment%s",
                 BYTES_FORMAT(value_bytes(name)),
                 is_in_formula ? "; a formula can read only what comes before it, and formulas may "
                                 "not form a cycle"
                               : "");
}

void cell_assign(Machine *machine, Cell *self, Value name, Value value)
{
    if (self->formula)
        machine_fail(machine, "'%.*s' is a formula, so it cannot be assigned; change what it reads",
                     BYTES_FORMAT(value_bytes(name)));
    watch_write(machine, self);
    self->value = value;
}

Reference *reference_new(Machine *machine, ReferenceKind kind, Value subject, Value key)
{
    Reference *self = heap_new_object(machine, OBJECT_REFERENCE, sizeof *self);
    self->kind = kind;
    self->subject = subject;
    self->key = key;
    return self;
}

Mapping *mapping_new(Machine *machine, Value read, Value write)
{
    Mapping *self = heap_new_object(machine, OBJECT_MAPPING, sizeof *self);
    self->read = read;
    self->write = write;
    return self;
}

static bool is_index(Value index, size_t length)
{
    return index.number >= 1 && index.number <= (double)length &&
           index.number == floor(index.number);
}

size_t index_check(Machine *machine, Value index, size_t length, const char *what)
{
    if (is_index(index, length))
        return (size_t)index.number - 1;
    if (!value_is_number(index) || index.number != floor(index.number))
        machine_fail(machine, "the index of a %s must be a whole number, not %s", what,
                     value_describe(machine, index).text);
    if (index.number == 0)
        machine_fail(machine, "there is no index 0: a %s is indexed from 1", what);
    if (index.number < 0)
        machine_fail(machine, "there is no index %s: a %s is indexed from 1 to its length",
                     number_text(index.number).text, what);
    machine_fail(machine, "index %s is outside this %s, whose length is %zu",
                 number_text(index.number).text, what, length);
}

void key_check(Machine *machine, Value key)
{
    if (value_is(key, OBJECT_VECTOR))
        machine_fail(machine, "a record's key cannot be a vector; use text(…) of it instead");
}

// A row's keys have many spellings, so it is watched whole.
static Value watched_key(const Record *record, Value key)
{
    return record->object.flags & RECORD_IS_ROW ? WATCH_WHOLE : key;
}

Field *field_read(Machine *machine, Record *record, Value key)
{
    watch_read_part(machine, record, watched_key(record, key));
    return record_find(machine, record, key);
}

static void field_assign(Machine *machine, Record *record, Value key, Value value)
{
    watch_write_part(machine, record, watched_key(record, key));
    record_set(machine, record, key, value);
}

static _Noreturn void refuse_index(Machine *machine, Value subject)
{
    machine_fail(machine, "%s cannot be indexed with [ ]%s", value_describe(machine, subject).text,
                 value_is_procedure(subject) ? "; call it with ( )" : "");
}

Value element_read(Machine *machine, Value subject, Value key)
{
    Vector *vector = value_as(subject, OBJECT_VECTOR);
    if (vector) {
        // An index outside it could come inside by any change.
        watch_read_part(machine, vector, is_index(key, vector->count) ? key : WATCH_WHOLE);
        return vector->items[index_check(machine, key, vector->count, "vector")];
    }
    if (value_is(subject, OBJECT_RECORD)) {
        key_check(machine, key);
        const Field *field = field_read(machine, value_object(subject), key);
        return field ? field->value : VALUE_NONE;
    }
    Text *text = value_as(subject, OBJECT_TEXT);
    if (!text)
        refuse_index(machine, subject);
    size_t index = index_check(machine, key, text->characters, "text");
    return value_of_object(text_slice(machine, text, index, 1));
}

void element_assign(Machine *machine, Value subject, Value key, Value value)
{
    Vector *vector = value_as(subject, OBJECT_VECTOR);
    if (vector) {
        if (key.number == (double)vector->count + 1)
            machine_fail(machine,
                         "index %zu is outside this vector, whose length is %zu; add to "
                         "its end with push",
                         vector->count + 1, vector->count);
        size_t index = index_check(machine, key, vector->count, "vector");
        watch_write_part(machine, vector, key);
        vector->items[index] = value;
    } else if (value_is(subject, OBJECT_RECORD)) {
        key_check(machine, key);
        field_assign(machine, value_object(subject), key, value);
    } else if (value_is(subject, OBJECT_TEXT)) {
        machine_fail(machine, "a text cannot be changed; make a new one with slice and #");
    } else {
        refuse_index(machine, subject);
    }
}

static Value *instance_slot(Machine *machine, Instance *instance, Value name)
{
    const Vector *names = instance_code(instance)->attributes;
    for (size_t i = 0; i < names->count; i++)
        if (values_equal(machine, names->items[i], name))
            return &instance_variables(instance)[i];
    return NULL;
}

static Value instance_attribute(Machine *machine, Instance *instance, Value name)
{
    const Value *slot = instance_slot(machine, instance, name);
    if (!slot)
        return VALUE_ABSENT;
    Cell *cell = value_as(*slot, OBJECT_CELL);
    watch_read(machine, cell ? (void *)cell : instance);
    Value value = cell ? cell->value : *slot;
    if (value_is_absent(value) && cell && cell->formula && cell->formula->failure)
        return VALUE_ABSENT;
    return value_is_absent(value) ? VALUE_NONE : value;
}

static bool instance_assign(Machine *machine, Instance *instance, Value name, Value value)
{
    Value *slot = instance_slot(machine, instance, name);
    if (slot && value_is(*slot, OBJECT_CELL)) {
        cell_assign(machine, value_object(*slot), name, value);
    } else if (slot) {
        watch_write(machine, instance);
        *slot = value;
    }
    return slot;
}

// Gives VALUE_ABSENT if there is no such attribute.
static Value find_attribute(Machine *machine, Value subject, Value name)
{
    if (!value_is_object(subject))
        return VALUE_ABSENT;
    void *object = value_object(subject);
    switch (((Object *)object)->type) {
    case OBJECT_RECORD: {
        const Field *field = field_read(machine, object, name);
        return field ? field->value : VALUE_ABSENT;
    }
    case OBJECT_INSTANCE:
        return instance_attribute(machine, object, name);
    case OBJECT_RESOURCE:
        return resource_attribute(machine, object, value_bytes(name));
    case OBJECT_NATIVE: {
        const NativeKind *kind = ((Native *)object)->kind;
        return kind->attribute ? kind->attribute(machine, object, name) : VALUE_ABSENT;
    }
    default:
        return VALUE_ABSENT;
    }
}

static void offer_text(Spelling *spelling, Value name)
{
    if (value_is(name, OBJECT_TEXT))
        spelling_offer(spelling, value_bytes(name));
}

static void suggest_attribute(Buffer *hint, Value subject, Value name)
{
    Spelling spelling = {.typed = value_bytes(name)};
    const Record *record = value_as(subject, OBJECT_RECORD);
    for (Field *field = NULL; record && (field = record_next(record, field));)
        offer_text(&spelling, field->key);
    Instance *instance = value_as(subject, OBJECT_INSTANCE);
    for (size_t i = 0; instance && i < instance_code(instance)->attributes->count; i++)
        offer_text(&spelling, instance_code(instance)->attributes->items[i]);
    spelling_suggest(&spelling, hint);
    if (instance && !hint->length)
        buffer_append_string(hint, "; it has only its parameters and its outermost variables");
    if (value_is(subject, OBJECT_RESOURCE))
        buffer_append_string(hint, "; a resource has name, capacity, busy and waiting");
    if (value_is(subject, OBJECT_VECTOR) || value_is(subject, OBJECT_TEXT))
        buffer_append_string(hint,
                             "; write length(v) or push(v, x), with the value as an argument");
}

static _Noreturn void refuse_attribute(Machine *machine, Value subject, Value name)
{
    // It may be there, as a formula that has failed.
    Instance *instance = value_as(subject, OBJECT_INSTANCE);
    const Value *slot = instance ? instance_slot(machine, instance, name) : NULL;
    if (slot)
        cell_read(machine, value_object(*slot), name);
    buffer_truncate(&machine->scratch, 0);
    suggest_attribute(&machine->scratch, subject, name);
    machine_fail(machine, "%s has no attribute '%.*s'%s", value_describe(machine, subject).text,
                 BYTES_FORMAT(value_bytes(name)), buffer_string(&machine->scratch));
}

Value attribute_read(Machine *machine, Value subject, Value name)
{
    Value value = find_attribute(machine, subject, name);
    if (value_is_absent(value))
        refuse_attribute(machine, subject, name);
    return value;
}

static bool try_to_assign(Machine *machine, Value subject, Value name, Value value)
{
    Native *native = value_as(subject, OBJECT_NATIVE);
    if (native)
        return native->kind->assign && native->kind->assign(machine, native, name, value);
    if (value_is(subject, OBJECT_INSTANCE))
        return instance_assign(machine, value_object(subject), name, value);
    if (value_is(subject, OBJECT_RESOURCE))
        return resource_assign(machine, value_object(subject), value_bytes(name), value);
    if (value_is(subject, OBJECT_RECORD))
        field_assign(machine, value_object(subject), name, value);
    return value_is(subject, OBJECT_RECORD);
}

void attribute_assign(Machine *machine, Value subject, Value name, Value value)
{
    if (try_to_assign(machine, subject, name, value))
        return;
    attribute_read(machine, subject, name);
    machine_fail(machine, "the attribute '%.*s' of %s can be read, but not assigned",
                 BYTES_FORMAT(value_bytes(name)), value_describe(machine, subject).text);
}

Value reference_peek(Machine *machine, const Reference *self)
{
    if (self->kind == REFERENCE_VARIABLE) {
        watch_read(machine, value_object(self->subject));
        return ((Cell *)value_object(self->subject))->value;
    }
    if (self->kind == REFERENCE_ATTRIBUTE)
        return find_attribute(machine, self->subject, self->key);
    Vector *vector = value_as(self->subject, OBJECT_VECTOR);
    bool is_readable =
        vector ? is_index(self->key, vector->count) : value_is(self->subject, OBJECT_RECORD);
    return is_readable ? element_read(machine, self->subject, self->key) : VALUE_ABSENT;
}
