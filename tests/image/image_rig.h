// A model compiled from text, with a host that notes all that it is told.
#pragma once

#include "node/library/images.h"
#include "node/library/simulation_state.h"

#define EVERYTHING_PATH "tests/image/everything.flex"
#define VALUES_PATH "tests/image/values.flex"

typedef struct {
    Model *model;
    Buffer source;
    Buffer heard; // What was shown, warned of, emitted, traced and sampled.
    SimulationOptions options;
} ImageRig;

// These end the program if the model does not compile. A NULL source makes an interactive model.
ImageRig *image_rig_new(const char *source);
ImageRig *image_rig_from_file(const char *path);
void image_rig_destroy(ImageRig *self);

// From now on its simulations are traced and sampled too.
void image_rig_listen_closely(ImageRig *self);

// Runs one step: an event, a call or a turn of a loop.
SimulationState image_rig_step(Simulation *simulation);

// Stops at the first step at or after that time.
Simulation *image_rig_run_until(ImageRig *self, double time);

// Runs statements to their end, after forgetting what was heard. They must compile.
SimulationState image_rig_enter(ImageRig *self, Simulation *simulation, const char *source);

// Adds the measures, or the error, to what was heard.
SimulationState image_rig_finish(ImageRig *self, Simulation *simulation);

// These end the program if there is no image.
Buffer image_rig_freeze(Simulation *simulation, ImageForm form);
Buffer image_rig_freeze_name(Simulation *simulation, const char *name, ImageForm form);

// Gives a top-level name the value in an image, unless that is refused.
bool image_rig_thaw_name(Simulation *simulation, const char *name, Bytes image);
