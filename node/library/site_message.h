// A value on its way from one site to another.
#pragma once

#include "node/library/images.h"

// Both may fail. The bytes are in the machine's `scratch`.
Bytes message_pack(Machine *machine, Value message, ImageForm form);
Value message_unpack(Machine *machine, Bytes packed);
