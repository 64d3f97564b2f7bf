#include "common/source.h"

enum { EXCERPT_REACH_BYTES = 120 };

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static size_t clamped_offset(Position position)
{
    size_t length = position.source->text.length;
    return position.offset < length ? position.offset : length;
}

LineAndColumn position_locate(Position position)
{
    LineAndColumn place = {1, 1};
    const char *text = position.source->text.data;
    for (size_t i = 0, end = clamped_offset(position); i < end; i++) {
        if (text[i] == '\n')
            place = (LineAndColumn){place.line + 1, 1};
        else if (!continues_character(text[i]))
            place.column++;
    }
    return place;
}

static size_t excerpt_start(Bytes text, size_t offset)
{
    size_t start = offset;
    while (start > 0 && text.data[start - 1] != '\n' && offset - start < EXCERPT_REACH_BYTES)
        start--;
    while (start < offset && continues_character(text.data[start]))
        start++;
    return start;
}

static size_t excerpt_end(Bytes text, size_t offset)
{
    size_t end = offset;
    while (end < text.length && text.data[end] != '\n' && end - offset < EXCERPT_REACH_BYTES)
        end++;
    while (end > offset && end < text.length && continues_character(text.data[end]))
        end--;
    return end;
}

void position_report(Buffer *out, Position position, const char *severity, const char *message)
{
    LineAndColumn place = position_locate(position);
    buffer_format(out, "%s:%u:%u: %s: %s\n  ", position.source->name, place.line, place.column,
                  severity, message);

    Bytes text = position.source->text;
    size_t offset = clamped_offset(position);
    size_t start = excerpt_start(text, offset);
    // Control characters would act on the reader's terminal.
    for (size_t i = start, end = excerpt_end(text, offset); i < end; i++) {
        bool is_control = (unsigned char)text.data[i] < ' ' && text.data[i] != '\t';
        buffer_append(out, is_control ? " " : &text.data[i], 1);
    }
    buffer_append_string(out, "\n  ");
    for (size_t i = start; i < offset; i++)
        if (!continues_character(text.data[i]))
            buffer_append_byte(out, text.data[i] == '\t' ? '\t' : ' ');
    buffer_append_byte(out, '^');
}
