// The screen, for the built-in `Show`.
#pragma once

#include "node/library/picture_shapes.h"

// Fails if the picture is unsound, whether or not the host looks at it.
void screen_show(Machine *machine, Value picture);
