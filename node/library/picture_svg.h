// A picture as an SVG document.
#pragma once

#include "common/buffer.h"
#include "node/machine/value.h"

// Fails the machine as `picture_walk` does, perhaps after appending a part.
void picture_write_svg(Machine *machine, Value picture, Buffer *svg);
