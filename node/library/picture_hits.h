// Whether a point is on a picture.
#pragma once

#include "node/library/picture_shapes.h"

// True inside an outline or a label, and within `reach` of one, unless a view clips that away.
bool picture_is_hit(Machine *machine, Value picture, Point point, double reach);
