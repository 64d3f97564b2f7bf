// Takes any bytes for an image, after mending their checksum and their model's fingerprint, and
// works whatever is accepted for a while. Nothing may crash.
#pragma once

#include "common/buffer.h"

// One that is not self-contained is taken to be of everything.flex. Gives whether it was accepted.
bool image_trial(Bytes bytes);
