#include "common/markup.h"

#include <unistr.h>

void html_text(Buffer *out, Bytes text)
{
    while (text.length > 0) {
        ucs4_t character;
        size_t length = (size_t)u8_mbtouc(&character, (const uint8_t *)text.data, text.length);
        // XML has no way to write these.
        if (character < ' ' || character == 0xFFFE || character == 0xFFFF)
            buffer_append_byte(out, ' ');
        else if (character == 0xFFFD || (character < 0x80 && strchr("&<>\"'", (int)character)))
            buffer_format(out, "&#%u;", character);
        else
            buffer_append(out, text.data, length);
        text = (Bytes){text.data + length, text.length - length};
    }
}
