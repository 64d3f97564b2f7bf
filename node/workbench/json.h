// What jansson refuses to hold, made into something that it can. None of these gives NULL.
#pragma once

#include <jansson.h>

#include "common/buffer.h"

// Bytes that are not UTF-8 become U+FFFD.
json_t *json_of_bytes(Bytes text);

// NULL becomes null.
json_t *json_of_string(const char *text);

// Infinity and NaN become null.
json_t *json_of_number(double number);

// On one line. NULL is written as null.
void json_append(Buffer *out, const json_t *value);
