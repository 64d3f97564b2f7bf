#include "node/machine/show.h"

#include <stdio.h>
#include <unictype.h>
#include <unistr.h>

#include "common/number.h"
#include "node/machine/layers.h"
#include "node/machine/resource.h"

enum { DESCRIBED_BYTES = 48 };

typedef struct {
    Object *container;
    size_t next; // A record takes two steps for each field.
    bool has_written;
} Level;

typedef struct {
    Machine *machine;
    Buffer *out;
    size_t bottom;
} Showing;

const char *value_kind(Value value)
{
    static const char *const KINDS[] = {
        [OBJECT_TEXT] = "text",         [OBJECT_VECTOR] = "vector",
        [OBJECT_RECORD] = "record",     [OBJECT_REFERENCE] = "reference",
        [OBJECT_MAPPING] = "mapping",   [OBJECT_CLOSURE] = "procedure",
        [OBJECT_BUILTIN] = "procedure", [OBJECT_PARTIAL] = "procedure",
        [OBJECT_INSTANCE] = "instance", [OBJECT_RESOURCE] = "resource",
        [OBJECT_STREAM] = "stream",     [OBJECT_WATCHER] = "watcher",
        [OBJECT_LAYER] = "layer",       [OBJECT_PARCEL] = NULL,
    };
    if (value_is_number(value))
        return "number";
    if (value_is_truth(value))
        return "truth";
    if (!value_is_object(value))
        return value_same(value, VALUE_HOLE) ? "wildcard" : "none";
    const Object *object = value_object(value);
    if (object->type == OBJECT_NATIVE)
        return ((const Native *)object)->kind->name;
    return KINDS[object->type] ?: "internal";
}

static Bytes bytes_if_text(Value value)
{
    const Text *text = value_as(value, OBJECT_TEXT);
    return text ? text->bytes : (Bytes){0};
}

static Bytes name_of_code(const Code *code)
{
    return code->is_named ? code->name->bytes : (Bytes){0};
}

// Empty if it has none.
static Bytes name_of(Object *object)
{
    switch (object->type) {
    case OBJECT_CLOSURE:
        return name_of_code(((Closure *)object)->code);
    case OBJECT_BUILTIN:
        return ((Builtin *)object)->name;
    case OBJECT_INSTANCE:
        return name_of_code(instance_code((Instance *)object));
    case OBJECT_RESOURCE:
        return ((Resource *)object)->name->bytes;
    case OBJECT_LAYER:
        return ((Layer *)object)->name->bytes;
    case OBJECT_STREAM:
        return bytes_if_text(((NamedStream *)object)->name);
    case OBJECT_NATIVE:
        return ((Native *)object)->kind->is_named ? bytes_if_text(((Native *)object)->fields[0])
                                                  : (Bytes){0};
    default:
        return (Bytes){0};
    }
}

void text_append_quoted(Buffer *out, Bytes text)
{
    buffer_append_byte(out, '"');
    for (size_t i = 0; i < text.length; i++) {
        char byte = text.data[i];
        if (byte == '\n' || byte == '\t')
            buffer_append_string(out, byte == '\n' ? "\\n" : "\\t");
        else
            buffer_append(out, (char[]){byte, byte}, byte == '"' || byte == '\\' ? 2 : 1);
    }
    buffer_append_byte(out, '"');
}

static bool is_word(Bytes text)
{
    for (size_t i = 0; i < text.length;) {
        ucs4_t character = 0;
        int length = u8_mbtouc(&character, (const uint8_t *)text.data + i, text.length - i);
        bool is_digit = character >= '0' && character <= '9';
        if (is_digit ? i == 0 : character != '_' && !uc_is_alpha(character))
            return false;
        i += (size_t)length;
    }
    return text.length > 0;
}

static void append_simple(Buffer *out, Value value)
{
    if (value_is_number(value)) {
        number_append(out, value.number);
    } else if (value_is_truth(value)) {
        buffer_append_string(out, value_same(value, VALUE_TRUE) ? "true" : "false");
    } else if (!value_is_object(value)) {
        buffer_append_string(out, value_same(value, VALUE_HOLE) ? "?" : "none");
    } else {
        Bytes name = name_of(value_object(value));
        buffer_format(out, "<%s%s%.*s>", value_kind(value), name.length ? " " : "",
                      (int)name.length, name.data ?: "");
    }
}

static void open_level(Showing *self, Object *container, const char *opening)
{
    if (container->mark == MARK_BEING_SHOWN) {
        buffer_append_string(self->out, "…");
        return;
    }
    watch_read(self->machine, container);
    buffer_append_string(self->out, opening);
    buffer_append(&self->machine->walk, &(Level){.container = container}, sizeof(Level));
    container->mark = MARK_BEING_SHOWN;
}

static Level *top_level(const Showing *self)
{
    const Buffer *stack = &self->machine->walk;
    return stack->length > self->bottom ? (Level *)(stack->data + stack->length) - 1 : NULL;
}

static void close_level(Showing *self, const char *closing)
{
    top_level(self)->container->mark = MARK_CLEAR;
    buffer_truncate(&self->machine->walk, self->machine->walk.length - sizeof(Level));
    buffer_append_string(self->out, closing);
}

// A reference is shown as what it leads to. It stays on the walk, in case that is itself.
static Value follow_references(Showing *self, Value value)
{
    for (Reference *reference; (reference = value_as(value, OBJECT_REFERENCE));) {
        Value target = reference_peek(self->machine, reference);
        if (value_is_absent(target) || reference->object.mark == MARK_BEING_SHOWN)
            return value;
        open_level(self, &reference->object, "");
        value = target;
    }
    Native *native = value_as(value, OBJECT_NATIVE);
    if (native && native->kind->attribute && strcmp(native->kind->name, "reference") == 0)
        return native->kind->attribute(self->machine, native,
                                       value_of_string(self->machine, "val"));
    return value;
}

static void begin_value(Showing *self, Value value, bool quotes_text)
{
    value = follow_references(self, value);
    Object *object = value_is_object(value) ? value_object(value) : NULL;
    if (value_is(value, OBJECT_TEXT) && quotes_text)
        text_append_quoted(self->out, bytes_if_text(value));
    else if (value_is(value, OBJECT_TEXT))
        buffer_append(self->out, bytes_if_text(value).data, bytes_if_text(value).length);
    else if (value_is(value, OBJECT_VECTOR))
        open_level(self, object, "[");
    else if (value_is(value, OBJECT_RECORD))
        open_level(self, object, "{");
    else if (object && object->mark == MARK_BEING_SHOWN)
        buffer_append_string(self->out, "…");
    else
        append_simple(self->out, value);
}

static void separate(Showing *self, Level *level)
{
    if (level->has_written)
        buffer_append_string(self->out, ", ");
    level->has_written = true;
}

static void step_record(Showing *self, Level *level)
{
    const Record *record = (Record *)level->container;
    size_t step = level->next++;
    if (step / 2 >= record->used) {
        close_level(self, "}");
        return;
    }
    Field field = record->fields[step / 2];
    if (value_is_absent(field.key))
        return;
    if (step % 2) {
        buffer_append_string(self->out, ": ");
        begin_value(self, field.value, true);
    } else {
        separate(self, level);
        begin_value(self, field.key, !is_word(bytes_if_text(field.key)));
    }
}

static void step(Showing *self, Level *level)
{
    const Vector *vector = (Vector *)level->container;
    if (level->container->type == OBJECT_RECORD) {
        step_record(self, level);
    } else if (level->container->type == OBJECT_REFERENCE) {
        close_level(self, "");
    } else if (level->next < vector->count) {
        separate(self, level);
        begin_value(self, vector->items[level->next++], true);
    } else {
        close_level(self, "]");
    }
}

// Stops soon after `limit` bytes, and then gives false.
static bool show_within(Machine *machine, Value value, bool quotes_text, size_t limit)
{
    Showing self = {machine, &machine->shown, machine->walk.length};
    buffer_truncate(self.out, 0);
    begin_value(&self, value, quotes_text);
    while (top_level(&self) && self.out->length <= limit)
        step(&self, top_level(&self));
    while (top_level(&self))
        close_level(&self, "");
    machine_spend(machine, self.out->length);
    return self.out->length <= limit;
}

static Bytes show(Machine *machine, Value value, bool quotes_text)
{
    if (!show_within(machine, value, quotes_text, machine->heap.limit_bytes / 4)) {
        buffer_release(&machine->shown);
        heap_exhausted(machine);
    }
    return buffer_bytes(&machine->shown);
}

Bytes value_show(Machine *machine, Value value)
{
    return value_is(value, OBJECT_TEXT) ? bytes_if_text(value) : show(machine, value, false);
}

Bytes value_show_quoted(Machine *machine, Value value)
{
    return show(machine, value, true);
}

Text *value_text(Machine *machine, Value value)
{
    return value_as(value, OBJECT_TEXT) ?: text_new(machine, value_show(machine, value));
}

static Bytes abridged(Bytes text)
{
    if (text.length > DESCRIBED_BYTES) {
        const uint8_t *start = (const uint8_t *)text.data;
        text.length =
            (size_t)((u8_check(start, DESCRIBED_BYTES) ?: start + DESCRIBED_BYTES) - start);
    }
    return text;
}

static Description describe_object(Value value)
{
    Description description;
    Object *object = value_object(value);
    Bytes name = abridged(name_of(object));
    bool is_process = object->type == OBJECT_INSTANCE && object->flags & INSTANCE_IS_PROCESS;
    const char *kind = is_process ? "process" : value_kind(value);
    if (name.length)
        snprintf(description.text, sizeof description.text, "the %s '%.*s'", kind,
                 BYTES_FORMAT(name));
    else
        snprintf(description.text, sizeof description.text, "%s %s%s",
                 strchr("aeiou", kind[0]) ? "an" : "a", kind,
                 object->type == OBJECT_CLOSURE
                     ? " (single quotes make one; text goes in double quotes)"
                     : "");
    return description;
}

Description value_describe(Machine *machine, Value value)
{
    bool has_contents = value_is(value, OBJECT_TEXT) || value_is(value, OBJECT_VECTOR) ||
                        value_is(value, OBJECT_RECORD);
    if (value_is_object(value) && !has_contents)
        return describe_object(value);
    bool is_whole = show_within(machine, value, true, DESCRIBED_BYTES);
    bool has_article = has_contents || value_is_number(value);
    Description description;
    snprintf(description.text, sizeof description.text, "%s%s%s%.*s%s", has_article ? "the " : "",
             has_article ? value_kind(value) : "", has_article ? " " : "",
             BYTES_FORMAT(abridged(buffer_bytes(&machine->shown))), is_whole ? "" : "…");
    return description;
}
