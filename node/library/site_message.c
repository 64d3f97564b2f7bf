// Most messages are a number or a small record, and there may be millions a second. Those are
// written out directly. Anything else, and any that holds one vector or record twice, is an image.
#include "node/library/site_message.h"

#include <unistr.h>

#include "node/library/site_packing.h"

// Images of sites hold these, so they are only ever added to.
typedef enum {
    TAG_IMAGE,
    TAG_NUMBER,
    TAG_NONE,
    TAG_FALSE,
    TAG_TRUE,
    TAG_TEXT,
    TAG_VECTOR,
    TAG_RECORD,
    TAG_ROW,
} Tag;

enum { CONTAINER_LIMIT = 32, PLAIN_LIMIT_BYTES = 64 * 1024 };

typedef struct {
    Buffer *out;
    const void *containers[CONTAINER_LIMIT];
    size_t container_count;
} Packer;

static bool pack_value(Packer *self, Value value);

static bool open_container(Packer *self, const void *container, Tag tag, size_t count)
{
    for (size_t i = 0; i < self->container_count; i++)
        if (self->containers[i] == container)
            return false;
    if (self->container_count == CONTAINER_LIMIT)
        return false;
    self->containers[self->container_count++] = container;
    buffer_append_byte(self->out, (char)tag);
    pack_whole(self->out, count);
    return true;
}

// NOLINTBEGIN(misc-no-recursion): no deeper than CONTAINER_LIMIT.
static bool pack_vector(Packer *self, const Vector *vector)
{
    bool is_plain = open_container(self, vector, TAG_VECTOR, vector->count);
    for (size_t i = 0; is_plain && i < vector->count; i++)
        is_plain = pack_value(self, vector->items[i]);
    return is_plain;
}

static bool pack_record(Packer *self, const Record *record)
{
    Tag tag = record->object.flags & RECORD_IS_ROW ? TAG_ROW : TAG_RECORD;
    bool is_plain = open_container(self, record, tag, record->count);
    for (Field *field = NULL; is_plain && (field = record_next(record, field));)
        is_plain = pack_value(self, field->key) && pack_value(self, field->value);
    return is_plain;
}

static bool pack_value(Packer *self, Value value)
{
    Buffer *out = self->out;
    if (value_is_number(value)) {
        buffer_append_byte(out, TAG_NUMBER);
        pack_number(out, value.number);
    } else if (value_is_none(value)) {
        buffer_append_byte(out, TAG_NONE);
    } else if (value_is_truth(value)) {
        buffer_append_byte(out, value_same(value, VALUE_TRUE) ? TAG_TRUE : TAG_FALSE);
    } else if (value_is(value, OBJECT_TEXT)) {
        buffer_append_byte(out, TAG_TEXT);
        pack_bytes(out, ((const Text *)value_object(value))->bytes);
    } else if (value_is(value, OBJECT_VECTOR)) {
        return pack_vector(self, value_object(value));
    } else {
        return value_is(value, OBJECT_RECORD) && pack_record(self, value_object(value));
    }
    return out->length <= PLAIN_LIMIT_BYTES;
}

static _Noreturn void refuse(Machine *machine)
{
    machine_halt(machine, "a message from another site is damaged");
}

static Value unpack_value(Machine *machine, Unpacker *in, size_t depth);

static size_t unpack_count(Machine *machine, Unpacker *in, size_t depth)
{
    uint64_t count = unpack_whole(in);
    if (count > in->rest.length || depth == CONTAINER_LIMIT)
        refuse(machine);
    return count;
}

static Value unpack_vector(Machine *machine, Unpacker *in, size_t depth)
{
    size_t count = unpack_count(machine, in, depth);
    Vector *vector = vector_new(machine, count);
    while (vector->count < count)
        vector_push(machine, vector, unpack_value(machine, in, depth + 1));
    return value_of_object(vector);
}

static Value unpack_record(Machine *machine, Unpacker *in, size_t depth, bool is_row)
{
    size_t count = unpack_count(machine, in, depth);
    Record *record = record_new(machine, count);
    for (size_t i = 0; i < count; i++) {
        Value key = unpack_value(machine, in, depth + 1);
        if (value_is(key, OBJECT_VECTOR))
            refuse(machine);
        record_set(machine, record, key, unpack_value(machine, in, depth + 1));
    }
    record->object.flags |= is_row ? RECORD_IS_ROW : 0;
    return value_of_object(record);
}

static Value unpack_value(Machine *machine, Unpacker *in, size_t depth)
{
    uint8_t tag;
    unpack_into(in, &tag, sizeof tag);
    if (tag == TAG_NUMBER) {
        Value number = value_of_number(unpack_number(in));
        if (value_is_number(number))
            return number;
    } else if (tag == TAG_NONE) {
        return VALUE_NONE;
    } else if (tag == TAG_FALSE || tag == TAG_TRUE) {
        return value_of_truth(tag == TAG_TRUE);
    } else if (tag == TAG_TEXT) {
        Bytes text = unpack_bytes(in);
        if (!u8_check((const uint8_t *)text.data, text.length))
            return value_of_bytes(machine, text);
    } else if (tag == TAG_VECTOR) {
        return unpack_vector(machine, in, depth);
    } else if (tag == TAG_RECORD || tag == TAG_ROW) {
        return unpack_record(machine, in, depth, tag == TAG_ROW);
    }
    refuse(machine);
}
// NOLINTEND(misc-no-recursion)

Bytes message_pack(Machine *machine, Value message, ImageForm form)
{
    Packer packer;
    packer.out = &machine->scratch;
    packer.container_count = 0;
    buffer_truncate(packer.out, 0);
    if (!pack_value(&packer, message)) {
        Bytes image = value_freeze(machine, message, form);
        buffer_truncate(packer.out, 0);
        buffer_append_byte(packer.out, TAG_IMAGE);
        buffer_append(packer.out, image.data, image.length);
    }
    machine_spend(machine, packer.out->length);
    return buffer_bytes(packer.out);
}

Value message_unpack(Machine *machine, Bytes packed)
{
    if (packed.length > 0 && packed.data[0] == TAG_IMAGE)
        return value_thaw(machine, (Bytes){packed.data + 1, packed.length - 1});
    return unpack_value(machine, &(Unpacker){packed, false}, 0);
}
