// The start and the end of every image: what it is, and a checksum.
#pragma once

#include "node/image/transfer.h"

// For the transfer's own scope and form.
void seal_write_start(Transfer *self, Bytes preface);

// Ends what was written from `start` on. An addition's checksum also covers that of its `base`.
void seal_write_end(Transfer *self, size_t start, Bytes base);

// Checks an image whole, and sets the transfer to read it. Gives its preface.
Bytes seal_open(Transfer *self, Bytes image);

// Likewise for an addition to the image that was opened before.
void seal_open_addition(Transfer *self, Bytes addition, Bytes base);
