#include "common/encoding.h"

#include <stdint.h>
#include <unistr.h>

#include "common/memory.h"

// Reads the character that opens `bytes`, and gives its length, or 0 if there is none.
typedef size_t CharacterReader(const uint8_t *bytes, size_t available, ucs4_t *character);

static size_t read_utf8(const uint8_t *bytes, size_t available, ucs4_t *character)
{
    int length = u8_mbtoucr(character, bytes, available);
    return length > 0 ? (size_t)length : 0;
}

static size_t read_utf16(const uint8_t *bytes, size_t available, ucs4_t *character, size_t high)
{
    uint16_t units[2] = {0};
    size_t count = 0;
    for (; count < COUNT_OF(units) && 2 * count + 1 < available; count++)
        units[count] = (uint16_t)(bytes[2 * count + high] << 8 | bytes[2 * count + 1 - high]);
    int length = count > 0 ? u16_mbtoucr(character, units, count) : 0;
    return length > 0 ? 2 * (size_t)length : 0;
}

static size_t read_utf16_little(const uint8_t *bytes, size_t available, ucs4_t *character)
{
    return read_utf16(bytes, available, character, 1);
}

static size_t read_utf16_big(const uint8_t *bytes, size_t available, ucs4_t *character)
{
    return read_utf16(bytes, available, character, 0);
}

static size_t read_windows_1252(const uint8_t *bytes, size_t available, ucs4_t *character)
{
    // Only these 32 differ from the first 256 code points. Zero marks an unassigned byte.
    static const uint16_t from_0x80[] = {
        0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178,
    };
    (void)available;
    *character = bytes[0] >= 0x80 && bytes[0] < 0xA0 ? from_0x80[bytes[0] - 0x80] : bytes[0];
    return 1;
}

static size_t prefix_length(Bytes text, const char *prefix)
{
    size_t length = strlen(prefix);
    return text.length >= length && memcmp(text.data, prefix, length) == 0 ? length : 0;
}

// Gives the length of the byte-order mark, if there is one, and the reader that it calls for.
static size_t read_mark(Bytes saved, CharacterReader **reader)
{
    static const struct {
        const char *bytes;
        CharacterReader *reader;
    } marks[] = {
        {"\xEF\xBB\xBF", read_utf8},
        {"\xFF\xFE", read_utf16_little},
        {"\xFE\xFF", read_utf16_big},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t length = prefix_length(saved, marks[i].bytes);
        if (length > 0) {
            *reader = marks[i].reader;
            return length;
        }
    }
    return 0;
}

// Most of any file is ASCII, which can be copied a line at a time.
static size_t count_plain_bytes(const uint8_t *bytes, size_t available)
{
    size_t count = 0;
    while (count < available && bytes[count] > '\r' && bytes[count] < 0x80)
        count++;
    return count;
}

static bool decode(Bytes saved, size_t offset, CharacterReader *reader, Buffer *text)
{
    bool extends_ascii = reader == read_utf8 || reader == read_windows_1252;
    ucs4_t previous = 0;
    while (offset < saved.length) {
        const uint8_t *next = (const uint8_t *)saved.data + offset;
        size_t length = extends_ascii ? count_plain_bytes(next, saved.length - offset) : 0;
        ucs4_t character = 0;
        if (length > 0) {
            buffer_append(text, next, length);
        } else {
            length = reader(next, saved.length - offset, &character);
            if (length == 0 || character == 0)
                return false;
            uint8_t encoded[4];
            int size = u8_uctomb(encoded, character == '\r' ? '\n' : character, sizeof encoded);
            if (character != '\n' || previous != '\r')
                buffer_append(text, encoded, (size_t)size);
        }
        previous = character;
        offset += length;
    }
    return true;
}

bool encoding_decode(Bytes saved, Buffer *text)
{
    CharacterReader *reader = read_utf8;
    size_t start = read_mark(saved, &reader);
    return decode(saved, start, reader, text);
}

bool encoding_decode_windows_1252(Bytes saved, Buffer *text)
{
    CharacterReader *reader = read_windows_1252;
    return read_mark(saved, &reader) == 0 && decode(saved, 0, reader, text);
}

size_t encoding_no_break_space(Bytes text)
{
    static const char *const spaces[] = {"\u00A0", "\u2007", "\u202F"};
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        size_t length = prefix_length(text, spaces[i]);
        if (length > 0)
            return length;
    }
    return 0;
}
