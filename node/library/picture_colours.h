// The colours that a picture may name. Each can stand in SVG just as it is written.
#pragma once

#include "common/buffer.h"

// A name of CSS's, "none", or # and 3, 6 or 8 hexadecimal digits.
bool colour_is_known(Bytes colour);

// Appends the nearest name, if there is one, as a hint to end a message.
void colour_suggest(Bytes typed, Buffer *hint);
