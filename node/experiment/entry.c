#include "node/experiment/entry.h"

#include <stdlib.h>

#include "common/memory.h"

// Fields are laid out in this order. Whole numbers take seven bits to a byte, lowest first. A
// double is a length and then its bytes from the top down, less the zeros at the end, so round
// numbers are short.
enum {
    SUBJECT = 1 << 0,
    PART = 1 << 1,
    FLAGS = 1 << 2,
    COUNT = 1 << 3,
    SERVER = 1 << 4,
    TIME = 1 << 5,
    VALUE = 1 << 6,
    TEXT = 1 << 7,
};

static const unsigned FIELDS[ENTRY_KIND_COUNT] = {
    [ENTRY_NAME] = TEXT,
    [ENTRY_SHOW] = TEXT,
    [ENTRY_WARNING] = TEXT,
    [ENTRY_PARAMETER] = SUBJECT | TEXT,
    [ENTRY_READING] = SUBJECT | PART | FLAGS | VALUE,
    [ENTRY_BIN] = COUNT | VALUE,
    [ENTRY_EVENT] = SUBJECT | PART | FLAGS | COUNT | SERVER | TIME,
    [ENTRY_SAMPLE] = SUBJECT | PART | TIME | VALUE,
    [ENTRY_NUMBER] = SUBJECT | VALUE,
    [ENTRY_TEXT] = SUBJECT | TEXT,
    [ENTRY_ROW] = SUBJECT | TIME,
    [ENTRY_SERIES] = SUBJECT | PART | TIME,
    [ENTRY_POINT] = VALUE,
    [ENTRY_WARMUP] = TIME,
    [ENTRY_INPUT] = SUBJECT | TEXT,
    [ENTRY_SAVE] = SUBJECT | COUNT | TEXT,
    [ENTRY_PICTURE] = COUNT | TEXT,
    [ENTRY_CONTEXT] = TEXT,
};

enum { LONGEST_HEAD_BYTES = 1 + 8 * 10 };

// Writing

static unsigned char *put_whole(unsigned char *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *out++ = (unsigned char)(value | 0x80);
    *out++ = (unsigned char)value;
    return out;
}

static unsigned char *put_double(unsigned char *out, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    if (value != value)
        bits = 0x7FF8ULL << 48; // Whichever NaN it was.
    unsigned char *length = out++;
    for (; bits != 0; bits <<= 8)
        *out++ = (unsigned char)(bits >> 56);
    *length = (unsigned char)(out - length - 1);
    return out;
}

static size_t number_name(EntryWriter *self, Bytes name)
{
    size_t known = self->names.count;
    size_t number = names_add(&self->names, name);
    if (number == known) {
        unsigned char head[LONGEST_HEAD_BYTES] = {ENTRY_NAME};
        buffer_append(&self->bytes, head, (size_t)(put_whole(head + 1, name.length) - head));
        buffer_append(&self->bytes, name.data, name.length);
    }
    return number;
}

void entry_write(EntryWriter *self, const Entry *entry)
{
    unsigned fields = FIELDS[entry->kind];
    unsigned char head[LONGEST_HEAD_BYTES];
    unsigned char *out = put_whole(head, entry->kind);
    if (fields & SUBJECT)
        out = put_whole(out, number_name(self, entry->subject));
    if (fields & PART)
        out = put_whole(out, number_name(self, entry->part));
    if (fields & FLAGS)
        out = put_whole(out, entry->flags);
    if (fields & COUNT)
        out = put_whole(out, entry->count);
    if (fields & SERVER)
        out = put_whole(out, entry->server);
    if (fields & TIME)
        out = put_double(out, entry->time);
    if (fields & VALUE)
        out = put_double(out, entry->value);
    if (fields & TEXT)
        out = put_whole(out, entry->text.length);
    buffer_append(&self->bytes, head, (size_t)(out - head));
    if (fields & TEXT)
        buffer_append(&self->bytes, entry->text.data, entry->text.length);
}

void entry_writer_release(EntryWriter *self)
{
    buffer_release(&self->bytes);
    names_release(&self->names);
}

// Reading

// After the first trouble, every further read gives nothing.
typedef struct {
    const EntryReader *reader;
    size_t offset;
    ReadResult result;
} Cursor;

static void stop(Cursor *self, ReadResult result)
{
    if (self->result == READ_ENTRY)
        self->result = result;
}

static Bytes take_bytes(Cursor *self, uint64_t length)
{
    const Buffer *bytes = &self->reader->bytes;
    if (length > bytes->length - self->offset)
        stop(self, READ_NEEDS_MORE);
    if (self->result != READ_ENTRY)
        return (Bytes){"", 0};
    self->offset += length;
    return (Bytes){buffer_string(bytes) + self->offset - length, length};
}

static uint64_t take_whole(Cursor *self)
{
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        unsigned char byte = (unsigned char)take_bytes(self, 1).data[0];
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return value;
    }
    stop(self, READ_DAMAGE);
    return 0;
}

static double take_double(Cursor *self)
{
    uint64_t length = take_whole(self);
    if (length > sizeof(double))
        stop(self, READ_DAMAGE);
    Bytes bytes = take_bytes(self, length);
    uint64_t bits = 0;
    for (size_t i = 0; i < bytes.length; i++)
        bits |= (uint64_t)(unsigned char)bytes.data[i] << (56 - 8 * i);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static Bytes take_name(Cursor *self)
{
    const EntryReader *reader = self->reader;
    uint64_t number = take_whole(self);
    if (number >= reader->name_count) {
        stop(self, READ_DAMAGE);
        return (Bytes){"", 0};
    }
    size_t start = number ? reader->name_ends[number - 1] : 0;
    return (Bytes){buffer_string(&reader->spellings) + start, reader->name_ends[number] - start};
}

static ReadResult take_entry(EntryReader *self, Entry *entry)
{
    Cursor cursor = {self, self->offset, READ_ENTRY};
    uint64_t kind = take_whole(&cursor);
    if (kind >= ENTRY_KIND_COUNT)
        return cursor.result == READ_ENTRY ? READ_DAMAGE : cursor.result;
    unsigned fields = FIELDS[kind];
    entry->kind = (EntryKind)kind;
    entry->subject = fields & SUBJECT ? take_name(&cursor) : (Bytes){"", 0};
    entry->part = fields & PART ? take_name(&cursor) : (Bytes){"", 0};
    entry->flags = fields & FLAGS ? take_whole(&cursor) : 0;
    entry->count = fields & COUNT ? take_whole(&cursor) : 0;
    entry->server = fields & SERVER ? take_whole(&cursor) : 0;
    entry->time = fields & TIME ? take_double(&cursor) : 0;
    entry->value = fields & VALUE ? take_double(&cursor) : 0;
    entry->text = take_bytes(&cursor, fields & TEXT ? take_whole(&cursor) : 0);
    if (cursor.result == READ_ENTRY)
        self->offset = cursor.offset;
    return cursor.result;
}

ReadResult entry_read(EntryReader *self, Entry *entry)
{
    for (;;) {
        ReadResult result = take_entry(self, entry);
        if (result != READ_ENTRY || entry->kind != ENTRY_NAME)
            return result;
        buffer_append(&self->spellings, entry->text.data, entry->text.length);
        self->name_ends = memory_reserve(self->name_ends, &self->name_capacity,
                                         self->name_count + 1, sizeof *self->name_ends);
        self->name_ends[self->name_count++] = self->spellings.length;
    }
}

void entry_reader_add(EntryReader *self, Bytes more)
{
    if (self->offset > 0) {
        size_t unread = self->bytes.length - self->offset;
        memmove(self->bytes.data, self->bytes.data + self->offset, unread);
        buffer_truncate(&self->bytes, unread);
        self->offset = 0;
    }
    buffer_append(&self->bytes, more.data, more.length);
}

bool entry_reader_restart(EntryReader *self)
{
    self->name_count = 0;
    buffer_truncate(&self->spellings, 0);
    return self->offset == self->bytes.length;
}

void entry_reader_release(EntryReader *self)
{
    buffer_release(&self->bytes);
    buffer_release(&self->spellings);
    free(self->name_ends);
}
