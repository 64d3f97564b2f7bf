#include "node/machine/text.h"

#include "node/machine/machine.h"
#include "node/machine/stream.h"

// Shorter results are simply copied.
enum { SHARED_TEXT_BYTES = 128 };

static bool starts_character(char byte)
{
    return ((unsigned char)byte & 0xC0) != 0x80;
}

static Text *new_with_own_bytes(Machine *machine, Bytes first, Bytes second, size_t characters)
{
    size_t length = first.length + second.length;
    Text *text = heap_new_object(machine, OBJECT_TEXT, sizeof *text + length);
    char *bytes = (char *)(text + 1);
    if (first.length)
        memcpy(bytes, first.data, first.length);
    if (second.length)
        memcpy(bytes + first.length, second.data, second.length);
    text->bytes = (Bytes){bytes, length};
    text->characters = characters;
    return text;
}

Text *text_new(Machine *machine, Bytes bytes)
{
    size_t characters = 0;
    for (size_t i = 0; i < bytes.length; i++)
        characters += starts_character(bytes.data[i]);
    return new_with_own_bytes(machine, bytes, (Bytes){0}, characters);
}

static bool can_append(const Text *text, size_t length)
{
    const TextStore *store = text->store;
    return store && text->bytes.data + text->bytes.length == store->bytes + store->end &&
           store->capacity - store->end >= length;
}

static bool can_prepend(const Text *text, size_t length)
{
    const TextStore *store = text->store;
    return store && text->bytes.data == store->bytes + store->start && store->start >= length;
}

static void store_append(TextStore *store, Bytes bytes)
{
    memcpy(store->bytes + store->end, bytes.data, bytes.length);
    store->end += bytes.length;
}

static TextStore *store_new(Machine *machine, size_t length)
{
    size_t margin = length / 2;
    size_t capacity = length + 2 * margin;
    TextStore *store = heap_new_object(machine, OBJECT_TEXT_STORE, sizeof *store + capacity);
    store->capacity = capacity;
    store->start = store->end = margin;
    return store;
}

Text *text_join(Machine *machine, Text *left, Text *right)
{
    size_t length = left->bytes.length + right->bytes.length;
    size_t characters = left->characters + right->characters;
    if (length < SHARED_TEXT_BYTES)
        return new_with_own_bytes(machine, left->bytes, right->bytes, characters);

    Text *text = heap_new_object(machine, OBJECT_TEXT, sizeof *text);
    TextStore *store = NULL;
    if (can_append(left, right->bytes.length)) {
        store = left->store;
        store_append(store, right->bytes);
        text->bytes.data = left->bytes.data;
    } else if (can_prepend(right, left->bytes.length)) {
        store = right->store;
        store->start -= left->bytes.length;
        text->bytes.data =
            memcpy(store->bytes + store->start, left->bytes.data, left->bytes.length);
    } else {
        store = store_new(machine, length);
        store_append(store, left->bytes);
        store_append(store, right->bytes);
        text->bytes.data = store->bytes + store->start;
    }
    text->store = store;
    text->bytes.length = length;
    text->characters = characters;
    return text;
}

static size_t distance(size_t first, size_t second)
{
    return first > second ? first - second : second - first;
}

size_t text_offset(Text *self, size_t character)
{
    if (self->characters == self->bytes.length)
        return character;
    size_t reached = self->cursor_character;
    size_t byte = self->cursor_byte;
    if (character < distance(character, reached)) {
        reached = byte = 0;
    } else if (self->characters - character < distance(character, reached)) {
        reached = self->characters;
        byte = self->bytes.length;
    }
    for (; reached < character; reached++)
        for (byte++; byte < self->bytes.length && !starts_character(self->bytes.data[byte]);)
            byte++;
    for (; reached > character; reached--)
        for (byte--; byte > 0 && !starts_character(self->bytes.data[byte]);)
            byte--;
    self->cursor_character = character;
    self->cursor_byte = byte;
    return byte;
}

Text *text_slice(Machine *machine, Text *self, size_t first, size_t count)
{
    size_t start = text_offset(self, first);
    Bytes bytes = {self->bytes.data + start, text_offset(self, first + count) - start};
    return new_with_own_bytes(machine, bytes, (Bytes){0}, count);
}

uint32_t text_hash_bytes(Bytes bytes)
{
    uint32_t hash = (uint32_t)stream_label(bytes);
    return hash ? hash : 1;
}
