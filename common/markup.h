// Text for HTML and SVG.
#pragma once

#include "common/buffer.h"

// Appends any bytes so that they stay text, in an element or in a quoted attribute.
void html_text(Buffer *out, Bytes text);
