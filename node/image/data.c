// The contents of vectors, records, variables, procedures, layers and natives.
#include "node/image/transfer.h"
#include "node/machine/call.h"
#include "node/machine/layers.h"
#include "node/machine/watcher.h"

// Its flags only say what others have noted of it, and they will look again.
void transfer_vector(Transfer *self, void *object)
{
    Vector *vector = object;
    size_t count = transfer_count(self, vector->count);
    if (self->is_reading && count) {
        vector->items = heap_allocate(self->machine, count * sizeof(Value));
        vector->capacity = vector->count = count;
    }
    transfer_values(self, vector->items, count);
}

static void index_record(Transfer *self, void *record, Vector *notes)
{
    (void)self;
    (void)notes;
    record_index(record);
}

void transfer_record(Transfer *self, void *object)
{
    Record *record = object;
    record->object.flags = (uint8_t)transfer_whole(self, record->object.flags, RECORD_IS_ROW);
    size_t count = transfer_count(self, record->count);
    if (!self->is_reading) {
        for (Field *field = NULL; (field = record_next(record, field));) {
            transfer_value(self, field->key);
            transfer_value(self, field->value);
        }
        return;
    }
    record_reserve(self->machine, record, count);
    for (; record->used < count; record->count = ++record->used) {
        record->fields[record->used].key = transfer_value(self, VALUE_NONE);
        record->fields[record->used].value = transfer_value(self, VALUE_NONE);
    }
    if (record->index)
        transfer_later(self, STAGE_DATA, index_record, record, NULL);
}

static void check_formula(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    const Cell *cell = subject;
    transfer_check(self, !cell->formula || cell->formula->cell == cell,
                   "a formula is not its name's");
}

void transfer_cell(Transfer *self, void *object)
{
    Cell *cell = object;
    cell->object.flags |=
        (uint8_t)transfer_whole(self, cell->object.flags & CELL_IS_LAYERED, CELL_IS_LAYERED);
    cell->value = transfer_slot(self, cell->value);
    if (!transfer_is_whole_machine(self))
        return; // A copy gets a formula as its value.
    Watcher *formula = transfer_optional(self, cell->formula, OBJECT_WATCHER);
    if (self->is_reading && formula) {
        cell->formula = formula;
        transfer_later(self, STAGE_DATA, check_formula, cell, NULL);
    }
}

void transfer_reference(Transfer *self, void *object)
{
    Reference *reference = object;
    reference->kind = (ReferenceKind)transfer_whole(self, reference->kind, REFERENCE_ATTRIBUTE);
    reference->subject = transfer_value(self, reference->subject);
    reference->key = transfer_value(self, reference->key);
    transfer_check(self, reference_is_sound(reference->kind, reference->subject, reference->key),
                   "a reference leads to no place");
}

void transfer_mapping(Transfer *self, void *object)
{
    Mapping *mapping = object;
    mapping->read = transfer_value(self, mapping->read);
    mapping->write = transfer_value(self, mapping->write);
}

void transfer_named_stream(Transfer *self, void *object)
{
    NamedStream *named = object;
    named->name = transfer_value(self, named->name);
    named->stream = transfer_stream(self, named->stream);
}

// ---- Procedures and layers

static void finish_closure(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Closure *closure = subject;
    const Code *code = closure->code;
    transfer_check(self, closure->capture_count == code->capture_count,
                   "a procedure lacks variables that its code uses");
    closure->entry = code->instructions;
    closure->arity = closure->bare ? ARITY_LAYERED : code->parameter_count;
    closure->frame_size = code->frame_size;
}

void transfer_closure(Transfer *self, void *object)
{
    Closure *closure = object;
    closure->code = transfer_object(self, closure->code, OBJECT_CODE);
    for (size_t i = 0; i < closure->capture_count; i++)
        closure->captures[i] = transfer_object(self, closure->captures[i], OBJECT_CELL);
    closure->defines = transfer_optional(self, closure->defines, OBJECT_CELL);
    if (closure->defines) {
        closure->layer = transfer_optional(self, closure->layer, OBJECT_LAYER);
        closure->bare = transfer_optional(self, closure->bare, OBJECT_CLOSURE);
    }
    transfer_later(self, STAGE_DATA, finish_closure, closure, NULL);
}

static Object *next_in_list(const Object *object)
{
    if (object->type == OBJECT_ORDER)
        return (Object *)((const Order *)object)->below;
    return value_as(((const Partial *)object)->callee, OBJECT_PARTIAL);
}

// Those that are known to lead to an end keep a mark, so that no stretch is walked twice.
static void refuse_endless_list(Transfer *self, void *first, Vector *notes)
{
    (void)notes;
    Object *object = first;
    for (; object && object->mark == MARK_CLEAR; object = next_in_list(object))
        object->mark = MARK_BEING_SHOWN;
    transfer_check(self, !object || object_is_marked(object), "a list has no end");
    for (object = first; object && !object_is_marked(object); object = next_in_list(object))
        object->mark = MARK_REACHED;
}

void transfer_partial(Transfer *self, void *object)
{
    Partial *partial = object;
    partial->callee = transfer_value(self, partial->callee);
    size_t count =
        transfer_whole(self, self->is_reading ? 0 : partial->arguments->count, ARGUMENT_LIMIT);
    if (self->is_reading)
        for (partial->arguments = vector_new(self->machine, count);
             partial->arguments->count < count;)
            vector_push(self->machine, partial->arguments, VALUE_NONE);
    for (size_t i = 0; i < count; i++)
        partial->arguments->items[i] = transfer_slot(self, partial->arguments->items[i]);
    partial->names = transfer_argument_names(self, partial->names, count);
    transfer_later(self, STAGE_DATA, refuse_endless_list, partial, NULL);
}

void transfer_layer(Transfer *self, void *object)
{
    Layer *layer = object;
    layer->name = transfer_object(self, layer->name, OBJECT_TEXT);
    if (self->is_reading)
        layer->definitions = record_new(self->machine, 0);
    transfer_record(self, layer->definitions);
    for (Field *field = NULL; (field = record_next(layer->definitions, field));)
        transfer_check(self,
                       value_is(field->key, OBJECT_CELL) && value_is(field->value, OBJECT_CLOSURE),
                       "a layer defines what is no procedure");
}

void transfer_order(Transfer *self, void *object)
{
    Order *order = object;
    order->layer = transfer_object(self, order->layer, OBJECT_LAYER);
    order->below = transfer_optional(self, order->below, OBJECT_ORDER);
    order->hides_callers = transfer_truth(self, order->hides_callers);
    transfer_later(self, STAGE_DATA, refuse_endless_list, order, NULL);
}

// ---- Natives

static bool fits_letter(Value value, char letter)
{
    static const char LETTERS[] = "tvVrRpimx";
    static const ObjectType TYPES[] = {OBJECT_TEXT,     OBJECT_VECTOR,  OBJECT_VECTOR,
                                       OBJECT_RECORD,   OBJECT_RECORD,  OBJECT_PARCEL,
                                       OBJECT_INSTANCE, OBJECT_MEASURE, OBJECT_NATIVE};
    if (letter == '.' || letter == 'n')
        return letter == '.' || value_is_number(value);
    const char *known = strchr(LETTERS, letter);
    const Object *object = known ? value_as(value, TYPES[known - LETTERS]) : NULL;
    return object && !((letter == 'V' || letter == 'R') && object_is_marked(object));
}

static bool fits_layout(const Native *native, const char *layout)
{
    size_t index = 0;
    while (*layout) {
        bool may_be_none = *layout == '?';
        layout += may_be_none;
        char letter = *layout++;
        bool repeats = *layout == '*';
        layout += repeats;
        for (size_t end = repeats ? native->count : index + 1; index < end; index++) {
            if (index == native->count)
                return false;
            Value field = native->fields[index];
            if (!(may_be_none && value_is_none(field)) && !fits_letter(field, letter))
                return false;
        }
    }
    return index == native->count;
}

static _Noreturn void refuse_native(Transfer *self, const Native *native)
{
    machine_fail(self->machine, "the image is damaged: the parts of a '%s' do not fit together",
                 native->kind->name);
}

static void check_layout(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    const Native *native = subject;
    if (native->kind->layout ? !fits_layout(native, native->kind->layout) : !native->count)
        refuse_native(self, native);
}

static void thaw_native(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Native *native = subject;
    if (!native->kind->thaw(self->machine, native))
        refuse_native(self, native);
}

void transfer_native(Transfer *self, void *object)
{
    Native *native = object;
    for (size_t i = 0; i < native->count; i++)
        native->fields[i] = transfer_slot(self, native->fields[i]);
    if (native->kind->layout || native->kind->is_named)
        transfer_later(self, STAGE_RELATIONS, check_layout, native, NULL);
    if (native->kind->thaw)
        transfer_later(self, STAGE_NATIVES, thaw_native, native, NULL);
}
