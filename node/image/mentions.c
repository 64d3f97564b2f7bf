// Values in an image, and the order in which objects come.
//
// An object that has come before is found by counting back through the mentions of objects, rather
// than by a number of its own. So something new in one place changes few bytes anywhere else, and a
// store that keeps equal stretches once has little to add.
#include <math.h>

#include "common/memory.h"
#include "node/image/tags.h"
#include "node/machine/show.h"

enum { NEAR_MENTIONS = 128 };

void transfer_forbid(Transfer *self, const void *object, const char *reason)
{
    if (self->is_reading)
        transfer_refuse(self, "a copy holds what cannot be copied");
    Machine *machine = self->machine;
    Buffer *path = &machine->scratch;
    buffer_truncate(path, 0);
    if (self->through) {
        Bytes name = self->catalogue->name_of(machine, self->through->number);
        buffer_format(path, "; it is reached through the top-level name '%.*s'",
                      BYTES_FORMAT(name));
    }
    machine_fail(machine, "%s cannot be copied to another machine, since %s%s",
                 value_describe(machine, value_of_object(object)).text, reason,
                 buffer_string(path));
}

static void put_off_contents(Transfer *self, Tag tag, ObjectKey key)
{
    if (!introduction_has_contents(self, tag))
        return;
    if (self->pending_count == self->pending_capacity)
        self->pending = memory_reserve(self->pending, &self->pending_capacity,
                                       self->pending_count + 1, sizeof(Pending));
    self->pending[self->pending_count++] = (Pending){key, tag == TAG_MODEL_CODE, self->through};
}

// ---- Writing

// In a copy, the model's own code brings the names that it uses.
static bool goes_by_number(const Transfer *self, const Object *object)
{
    if (object->mark != MARK_PERMANENT || self->is_self_contained)
        return false;
    bool brings_names = self->scope == IMAGE_OF_VALUE || self->scope == IMAGE_OF_CALL;
    return !brings_names || object->type != OBJECT_CODE || ((const Code *)object)->is_library;
}

static void write_by_number(Transfer *self, Object *object)
{
    transfer_byte(self, TAG_MODEL_OBJECT);
    transfer_model_object(self, object);
}

static void write_again(Transfer *self, Sighting *sighting)
{
    uint64_t distance = self->mention_count - sighting->mention;
    if (distance < NEAR_MENTIONS) {
        transfer_byte(self, TAG_NEAR);
        transfer_whole(self, distance, UINT64_MAX);
    } else {
        transfer_byte(self, TAG_FAR);
        transfer_signed(self, (int64_t)(sighting->mention - self->far_mention));
        self->far_mention = sighting->mention;
    }
    sighting_renew(self, sighting);
}

// Which of two equal texts a record or a measure holds depends on the hints of the code that ran.
static Object *equal_constant(const Transfer *self, const Object *object)
{
    if (object->type != OBJECT_TEXT || self->is_self_contained)
        return NULL;
    const Field *field = record_find_text(self->catalogue->texts, ((const Text *)object)->bytes);
    return field ? value_object(field->key) : NULL;
}

static bool is_own(const Transfer *self, const Object *object)
{
    const Machine *machine = self->machine;
    return machine->observer && transfer_is_whole_machine(self) && object->type != OBJECT_TEXT &&
           object->mark != MARK_PERMANENT && object->epoch == machine->heap.fresh_header.epoch;
}

static void write_object(Transfer *self, ObjectKey key)
{
    Object *object = key_object(key);
    self->reaches_eval |= object == self->catalogue->eval;
    if (goes_by_number(self, object)) {
        write_by_number(self, object);
        return;
    }
    Sighting *sighting = sighting_of(self, key);
    if (sighting->mention) {
        write_again(self, sighting);
        return;
    }
    Object *constant = equal_constant(self, object);
    if (constant) {
        write_by_number(self, constant);
        return;
    }
    sighting_renew(self, sighting);
    Tag tag = introduction_tag(self, key);
    transfer_byte(self, (uint8_t)(tag | (is_own(self, object) ? TAG_OWN : 0)));
    introduction_transfer(self, tag, object);
    put_off_contents(self, tag, key);
}

static inline void write_number(Transfer *self, Value value)
{
    bool is_whole =
        fabs(value.number) < 0x1p48 &&
        value_same(value, value_of_number((double)(int64_t)value.number)); // Which −0 is not.
    if (is_whole && value.number >= 0 && value.number < TAG_SMALL) {
        transfer_byte(self, TAG_SMALL | (uint8_t)value.number);
    } else if (is_whole) {
        transfer_byte(self, TAG_WHOLE);
        transfer_signed(self, (int64_t)value.number);
    } else {
        transfer_byte(self, TAG_REAL);
        transfer_word(self, value.bits);
    }
}

static void write_value(Transfer *self, Value value)
{
    if (value_is_number(value))
        write_number(self, value);
    else if (value_is_object(value))
        write_object(self, (ObjectKey)value_object(value));
    else if (value.bits - CONSTANT_TAG <= TAG_ABSENT)
        transfer_byte(self, (uint8_t)(value.bits - CONSTANT_TAG));
    else
        transfer_byte(self, TAG_NONE);
}

// ---- Reading

static Value note_mention(Transfer *self, Object *object)
{
    if (self->mention_count == self->mentioned_capacity) {
        heap_require(self->machine, (double)self->mention_count);
        self->mentioned =
            (Object **)memory_reserve((void *)self->mentioned, &self->mentioned_capacity,
                                      self->mention_count + 1, sizeof(Object *));
    }
    self->mentioned[self->mention_count++] = object;
    return value_of_object(object);
}

static Value read_again(Transfer *self, uint64_t mention)
{
    transfer_check(self, mention - 1 < self->mention_count, "it refers to what it does not hold");
    Object *object = self->mentioned[mention - 1];
    if (object->type == OBJECT_VECTOR || object->type == OBJECT_RECORD)
        object->mark = MARK_REACHED;
    return note_mention(self, object);
}

static Value read_first_mention(Transfer *self, uint8_t byte)
{
    Tag tag = byte & ~TAG_OWN;
    Object *object = introduction_transfer(self, tag, NULL);
    if (byte & TAG_OWN) {
        if (!self->own_objects || object->mark == MARK_PERMANENT)
            transfer_refuse(self, "an object belongs to no condition");
        vector_push(self->machine, self->own_objects, value_of_object(object));
    }
    put_off_contents(self, tag, (ObjectKey)object);
    return note_mention(self, object);
}

static inline bool is_number_tag(uint8_t byte)
{
    return byte >= TAG_SMALL || byte == TAG_REAL || byte == TAG_WHOLE;
}

static inline Value read_number(Transfer *self, uint8_t byte)
{
    if (byte >= TAG_SMALL)
        return value_of_number(byte - TAG_SMALL);
    if (byte == TAG_WHOLE)
        return value_of_number((double)transfer_signed(self, 0));
    Value value = {.bits = transfer_word(self, 0)};
    transfer_check(self, value_is_number(value), "a number is not one");
    return value;
}

static Value read_value(Transfer *self)
{
    uint8_t byte = transfer_byte(self, 0);
    if (is_number_tag(byte))
        return read_number(self, byte);
    if (byte <= TAG_ABSENT)
        return (Value){.bits = CONSTANT_TAG + byte};
    switch (byte) {
    case TAG_NEAR:
        return read_again(self, self->mention_count - transfer_whole(self, 0, UINT64_MAX));
    case TAG_FAR:
        self->far_mention += (uint64_t)transfer_signed(self, 0);
        return read_again(self, self->far_mention);
    case TAG_MODEL_OBJECT:
        return value_of_object(transfer_model_object(self, NULL));
    default:
        return read_first_mention(self, byte);
    }
}

// ---- Both ways

static Value transfer_anything(Transfer *self, Value value)
{
    if (self->is_reading)
        return read_value(self);
    write_value(self, value);
    return value;
}

// A claim is used again once its `use` has ended, so nothing else may keep it.
Value transfer_register(Transfer *self, Value value)
{
    value = transfer_anything(self, value);
    Object *claim = self->is_reading ? value_as(value, OBJECT_CLAIM) : NULL;
    if (claim) {
        transfer_check(self, !claim->watched, "two uses share a claim");
        claim->watched = true;
    }
    return value;
}

Value transfer_slot(Transfer *self, Value value)
{
    value = transfer_anything(self, value);
    if (self->is_reading)
        transfer_check(self, !value_is(value, OBJECT_CLAIM), "a claim is out of place");
    return value;
}

Value transfer_value(Transfer *self, Value value)
{
    value = transfer_slot(self, value);
    transfer_check(self, !value_is_absent(value), "a value is missing");
    return value;
}

void transfer_values(Transfer *self, Value *values, size_t count)
{
    for (size_t i = 0; !self->is_reading && i < count; i++) {
        if (value_is_number(values[i]))
            write_number(self, values[i]);
        else
            write_value(self, values[i]);
    }
    for (size_t i = 0; self->is_reading && i < count; i++) {
        bool is_number = self->at < self->end && is_number_tag(*self->at);
        values[i] = is_number ? read_number(self, *self->at++) : transfer_value(self, VALUE_NONE);
    }
}

void *transfer_optional(Transfer *self, const void *object, ObjectType type)
{
    Value value = transfer_anything(self, value_of_optional(object));
    if (value_is_none(value))
        return NULL;
    transfer_check(self, value_is(value, type), "an object is of the wrong kind");
    return value_object(value);
}

void *transfer_object(Transfer *self, const void *object, ObjectType type)
{
    void *transferred = transfer_optional(self, object, type);
    if (!transferred)
        transfer_refuse(self, "an object is missing");
    return transferred;
}

// A later build may have other code under a library procedure's name.
Closure *transfer_running_closure(Transfer *self, Closure *closure)
{
    if (self->is_reading || !self->is_self_contained || closure->object.mark != MARK_PERMANENT)
        return transfer_object(self, closure, OBJECT_CLOSURE);
    write_object(self, (ObjectKey)closure + 1);
    return closure;
}

Vector *transfer_row(Transfer *self, Vector *row)
{
    Vector empty = {0};
    if (self->is_reading)
        row = vector_new(self->machine, 0);
    transfer_vector(self, row ?: &empty);
    return row;
}

bool transfer_has_seen(Transfer *self, const void *object)
{
    return sighting_of(self, (ObjectKey)object)->mention;
}

static void reverse_pending(Transfer *self, size_t first)
{
    for (size_t end = self->pending_count; first + 1 < end; first++, end--) {
        Pending swapped = self->pending[first];
        self->pending[first] = self->pending[end - 1];
        self->pending[end - 1] = swapped;
    }
}

// The start of its contents counts as a mention, so that its own parts find it near.
static void transfer_contents(Transfer *self, Pending pending)
{
    Object *object = key_object(pending.key);
    if (self->is_reading)
        note_mention(self, object);
    else
        sighting_renew(self, sighting_of(self, pending.key));
    bool is_global = object->type == OBJECT_CELL && object->flags & CELL_IS_GLOBAL;
    self->through = is_global ? (GlobalCell *)object : pending.through;
    if (pending.is_model_code)
        transfer_model_code(self, (Code *)object);
    else
        introduction_transfer_contents(self, object);
}

// Depth first, and in order of mention.
void transfer_pending(Transfer *self)
{
    for (size_t first = 0; self->pending_count;) {
        reverse_pending(self, first);
        first = --self->pending_count;
        transfer_contents(self, self->pending[first]);
    }
    self->through = NULL;
}
