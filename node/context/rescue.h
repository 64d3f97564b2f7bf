// What is done with a machine that the store would not take.
#pragma once

#include "node/context/context.h"

// Exports the image to a new file in the working folder, or failing that the temporary one, and
// adds to the failed save's error how to import it.
void rescue_machine(const Context *context, Bytes image, Error *error);
