// The first mention of an object: enough to make it, empty, so that others can refer to it.
#include <math.h>
#include <unistr.h>

#include "common/memory.h"
#include "node/image/tags.h"
#include "node/machine/layers.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"

typedef struct {
    Tag tag;
    size_t bytes; // 0 if the first mention says.
    void (*transfer_contents)(Transfer *self, void *object);
} Treatment;

static const Treatment TREATMENTS[] = {
    [OBJECT_TEXT] = {TAG_TEXT, 0, NULL},
    [OBJECT_PARCEL] = {TAG_PARCEL, 0, NULL},
    [OBJECT_BUILTIN] = {TAG_LIBRARY, 0, NULL},
    [OBJECT_NATIVE] = {TAG_NATIVE, 0, transfer_native},
    [OBJECT_CLOSURE] = {TAG_CLOSURE, 0, transfer_closure},
    [OBJECT_INSTANCE] = {TAG_INSTANCE, 0, transfer_instance},
    [OBJECT_VECTOR] = {TAG_VECTOR, sizeof(Vector), transfer_vector},
    [OBJECT_RECORD] = {TAG_RECORD, sizeof(Record), transfer_record},
    [OBJECT_CELL] = {TAG_CELL, sizeof(Cell), transfer_cell},
    [OBJECT_REFERENCE] = {TAG_REFERENCE, sizeof(Reference), transfer_reference},
    [OBJECT_MAPPING] = {TAG_MAPPING, sizeof(Mapping), transfer_mapping},
    [OBJECT_CODE] = {TAG_CODE, sizeof(Code), transfer_code},
    [OBJECT_PARTIAL] = {TAG_PARTIAL, sizeof(Partial), transfer_partial},
    [OBJECT_RESOURCE] = {TAG_RESOURCE, sizeof(Resource), transfer_resource},
    [OBJECT_CLAIM] = {TAG_CLAIM, sizeof(Claim), transfer_claim},
    [OBJECT_MEASURE] = {TAG_MEASURE, sizeof(Measure), transfer_measure},
    [OBJECT_STREAM] = {TAG_STREAM, sizeof(NamedStream), transfer_named_stream},
    [OBJECT_WATCHER] = {TAG_WATCHER, sizeof(Watcher), transfer_watcher},
    [OBJECT_LAYER] = {TAG_LAYER, sizeof(Layer), transfer_layer},
    [OBJECT_ORDER] = {TAG_ORDER, sizeof(Order), transfer_order},
};

Tag introduction_tag(const Transfer *self, ObjectKey key)
{
    const Object *object = key_object(key);
    bool is_permanent = object->mark == MARK_PERMANENT;
    if (is_permanent && object->type == OBJECT_CODE && !self->is_self_contained)
        return TAG_MODEL_CODE;
    if (is_permanent && object->type == OBJECT_CLOSURE && !(key & 1))
        return TAG_LIBRARY;
    if (object->type == OBJECT_CELL && object->flags & CELL_IS_GLOBAL &&
        self->scope != IMAGE_OF_VALUE)
        return TAG_GLOBAL;
    return TREATMENTS[object->type].tag;
}

// `catalogue_open` has numbered them.
Object *transfer_model_object(Transfer *self, Object *object)
{
    const Heap *heap = &self->catalogue->workshop->heap;
    size_t number = transfer_whole(self, object ? object->epoch : 0, heap->object_count - 1);
    object = heap->objects[number];
    bool is_constant = object->type == OBJECT_TEXT || object->type == OBJECT_CODE ||
                       object->type == OBJECT_CLOSURE || object->type == OBJECT_BUILTIN;
    transfer_check(self, is_constant && object->mark == MARK_PERMANENT && !self->is_self_contained,
                   "it refers to something that the model does not have");
    return object;
}

static Bytes transfer_utf8(Transfer *self, Bytes bytes)
{
    bytes = transfer_bytes(self, bytes);
    if (self->is_reading && u8_check((const uint8_t *)bytes.data, bytes.length))
        transfer_refuse(self, "a text is not UTF-8");
    return bytes;
}

static _Noreturn void refuse_unknown(Transfer *self, const char *what, Bytes name)
{
    machine_fail(self->machine,
                 "the image needs the %s '%.*s', which this program does not have; open it with "
                 "the version of FLEX that made it, or a later one",
                 what, BYTES_FORMAT(name));
}

static Bytes library_name(Transfer *self, const Object *object)
{
    for (Field *field = NULL; (field = record_next(self->catalogue->library, field));)
        if (value_same(field->value, value_of_object(object)))
            return value_bytes(field->key);
    machine_fail(self->machine, "a procedure of the library has no name");
}

static void *introduce_library(Transfer *self, Object *object)
{
    Bytes name = transfer_utf8(self, object ? library_name(self, object) : (Bytes){0});
    const Field *field = record_find_text(self->catalogue->library, name);
    if (!field || !value_is_object(field->value))
        refuse_unknown(self, "built-in", name);
    return value_object(field->value);
}

static void *introduce_model_code(Transfer *self, Object *object)
{
    object = transfer_model_object(self, object);
    transfer_check(self, object->type == OBJECT_CODE, "something else stands for code");
    bool is_copied = self->is_reading && self->scope == IMAGE_OF_VALUE;
    return is_copied ? code_for_copy(self->machine, (Code *)object) : (Code *)object;
}

// By its number if every machine of the model has it, and else by its name.
static void *introduce_global(Transfer *self, GlobalCell *global)
{
    const Catalogue *catalogue = self->catalogue;
    size_t shared = self->is_self_contained ? 0 : catalogue->name_count;
    transfer_check(self, self->scope != IMAGE_OF_VALUE, "a copy has a name that is not its own");
    size_t number =
        transfer_whole(self, global && global->number < shared ? global->number + 1 : 0, shared);
    if (number)
        return self->machine->globals[number - 1];
    if (global) {
        transfer_utf8(self, catalogue->name_of(self->machine, global->number));
        return global;
    }
    Bytes name = transfer_utf8(self, (Bytes){0});
    transfer_check(self, name.length > 0, "a name is empty");
    return catalogue->cell_named(self->machine, name);
}

// Each kind is named once, and numbered from then on.
static const NativeKind *transfer_kind(Transfer *self, const NativeKind *kind)
{
    size_t number = 0;
    while (number < self->kind_count && self->kinds[number] != kind)
        number++;
    number = transfer_whole(self, number, self->kind_count);
    if (number < self->kind_count)
        return self->kinds[number];
    Bytes name = transfer_utf8(self, bytes_of_string(kind ? kind->name : ""));
    kind = native_kind_named(name);
    if (!kind)
        refuse_unknown(self, "kind of value", name);
    transfer_check(self, number < TRANSFER_KIND_LIMIT, "it has too many kinds of value");
    return self->kinds[self->kind_count++] = kind;
}

static void *introduce_native(Transfer *self, Native *native)
{
    if (native && native->kind->stays && !transfer_is_whole_machine(self))
        transfer_forbid(self, native, "it belongs to this one");
    if (native && native->kind->freeze)
        native->kind->freeze(self->machine, native);
    const NativeKind *kind = transfer_kind(self, native ? native->kind : NULL);
    transfer_check(self, !kind->stays || transfer_is_whole_machine(self),
                   "a copy holds what cannot be copied");
    size_t count = transfer_count(self, native ? native->count : 0);
    return native ?: native_new(self->machine, kind, count);
}

static void *introduce_closure(Transfer *self, Closure *closure)
{
    size_t count = transfer_whole(self, closure ? closure->capture_count : 0, UINT16_MAX);
    if (closure)
        return closure;
    closure =
        heap_new_object(self->machine, OBJECT_CLOSURE, sizeof *closure + count * sizeof(Cell *));
    closure->capture_count = (uint16_t)count;
    return closure;
}

static void *introduce_instance(Transfer *self, Instance *instance)
{
    size_t frame_size = instance ? instance_code(instance)->frame_size : 0;
    size_t size = FRAME_HEADER + transfer_whole(self, frame_size, UINT16_MAX - FRAME_HEADER);
    if (instance)
        return instance;
    instance =
        heap_new_object(self->machine, OBJECT_INSTANCE, sizeof *instance + size * sizeof(Value));
    instance->first_stack_size = (uint16_t)size;
    instance->wake = INFINITY;
    return instance;
}

static void *introduce_plainly(Transfer *self, Tag tag)
{
    for (ObjectType type = 0; type < COUNT_OF(TREATMENTS); type++)
        if (TREATMENTS[type].tag == tag && TREATMENTS[type].bytes)
            return heap_new_object(self->machine, type, TREATMENTS[type].bytes);
    transfer_refuse(self, "it holds an unknown kind of object");
}

static void *introduce_bytes(Transfer *self, Tag tag, void *object)
{
    if (tag == TAG_TEXT) {
        Bytes bytes = transfer_utf8(self, object ? ((Text *)object)->bytes : (Bytes){0});
        return object ?: text_new(self->machine, bytes);
    }
    Bytes bytes = transfer_bytes(self, object ? parcel_bytes(object) : (Bytes){0});
    return object ?: parcel_new(self->machine, bytes);
}

Object *introduction_transfer(Transfer *self, Tag tag, Object *object)
{
    switch (tag) {
    case TAG_LIBRARY:
        return introduce_library(self, object);
    case TAG_MODEL_CODE:
        return introduce_model_code(self, object);
    case TAG_GLOBAL:
        return introduce_global(self, (GlobalCell *)object);
    case TAG_TEXT:
    case TAG_PARCEL:
        return introduce_bytes(self, tag, object);
    case TAG_NATIVE:
        return introduce_native(self, (Native *)object);
    case TAG_CLOSURE:
        return introduce_closure(self, (Closure *)object);
    case TAG_INSTANCE:
        return introduce_instance(self, (Instance *)object);
    default:
        return object ?: introduce_plainly(self, tag);
    }
}

bool introduction_has_contents(const Transfer *self, Tag tag)
{
    if (tag == TAG_GLOBAL)
        return self->scope != IMAGE_OF_NAMELESS_VALUE;
    return tag != TAG_LIBRARY && tag != TAG_TEXT && tag != TAG_PARCEL;
}

void introduction_transfer_contents(Transfer *self, Object *object)
{
    TREATMENTS[object->type].transfer_contents(self, object);
}
