// A place in a text that a user wrote, and the message that points at it.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

typedef struct {
    const char *name;
    Bytes text; // UTF-8.
} Source;

typedef struct {
    const Source *source;
    uint32_t offset;
} Position;

// Both count from 1; columns count characters.
typedef struct {
    uint32_t line;
    uint32_t column;
} LineAndColumn;

LineAndColumn position_locate(Position position);

// Appends "file:line:column: SEVERITY: MESSAGE", the line (or the part of a long one around the
// place) and a caret, with no final line end.
void position_report(Buffer *out, Position position, const char *severity, const char *message);
