// Files as editors and spreadsheets save them, turned into the one form that readers here handle:
// valid UTF-8, with "\n" for a line end and no byte-order mark.
#pragma once

#include "common/buffer.h"

// Appends the text of `saved`, which is UTF-8, or UTF-16 with a byte-order mark. CRLF and a lone CR
// become "\n". At the first byte that is neither, or a NUL, it stops and gives false: the length of
// `text` is then the place to point at.
bool encoding_decode(Bytes saved, Buffer *text);

// The same for Windows-1252, which a spreadsheet's plain "CSV" is in Western countries. It fails on
// a NUL or an unassigned byte, and on a byte-order mark, which declares another encoding.
bool encoding_decode_windows_1252(Bytes saved, Buffer *text);

// The length in bytes of the no-break space that opens `text`, or 0. Text pasted from a web page or
// a word processor has them where it seems to have spaces.
size_t encoding_no_break_space(Bytes text);
