// A simulation's screen, as its host sees it: the picture last shown, and the pointer.
//
// The screen goes on showing that picture as its parts change, so a host that wants movement draws
// it again whenever it likes. The picture and the pointer are part of the machine, and of its
// image. `Host.picture` tells of each `Show`, for a host that wants those very moments.
#pragma once

#include "node/library/simulation.h"

bool picture_is_shown(const Simulation *simulation);

// Appends the screen as it stands, as a whole SVG document with a viewBox, or nothing if no picture
// has been shown. A model's text is never markup in it. It fails, appending nothing, if the picture
// has been spoilt since it was shown. Drawing changes neither the run nor where it pauses.
bool picture_draw(Simulation *simulation, Buffer *svg, Error *error);

typedef struct {
    double across; // From 0 at the SVG's left edge to 1 at its right.
    double down;   // From 0 at its top edge to 1 at its bottom.
    bool is_pressed;
} PointerState;

// Whether the model has looked at `Pointer`. Until it has, pointing does nothing.
bool picture_has_pointer(const Simulation *simulation);

// Between runs: writes `Pointer`. Its watchers fire first thing in the next run, so run a little
// between a press and its release. This is an input: a replay must repeat it at the same pause.
void picture_point(Simulation *simulation, PointerState state);
