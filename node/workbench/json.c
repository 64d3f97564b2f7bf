#include "node/workbench/json.h"

#include <math.h>
#include <unistr.h>

json_t *json_of_bytes(Bytes text)
{
    Buffer mended = {0};
    const uint8_t *rest = (const uint8_t *)text.data;
    size_t left = text.length;
    for (const uint8_t *bad; left > 0 && (bad = u8_check(rest, left));) {
        size_t good = (size_t)(bad - rest);
        buffer_append(&mended, rest, good);
        buffer_append_string(&mended, "\uFFFD");
        rest += good + 1;
        left -= good + 1;
    }
    buffer_append(&mended, rest, left);
    json_t *value = json_stringn_nocheck(buffer_string(&mended), mended.length);
    buffer_release(&mended);
    return value;
}

json_t *json_of_string(const char *text)
{
    return text ? json_of_bytes(bytes_of_string(text)) : json_null();
}

json_t *json_of_number(double number)
{
    if (!isfinite(number))
        return json_null();
    bool is_whole = number == trunc(number) && fabs(number) <= 0x1p53;
    return is_whole ? json_integer((json_int_t)number) : json_real(number);
}

static int append_part(const char *part, size_t length, void *out)
{
    buffer_append(out, part, length);
    return 0;
}

void json_append(Buffer *out, const json_t *value)
{
    json_dump_callback(value ? value : json_null(), append_part, out,
                       JSON_COMPACT | JSON_ENCODE_ANY);
}
