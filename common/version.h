// The versions that nodes and clients compare before they work together.
#pragma once

#define FLEX_VERSION "0.1.0"

enum {
    // Raise it when a message changes so that an older peer would misread it.
    PROTOCOL_VERSION = 1,
    // Raise it when some model, inputs and seed would give different bytes.
    RESULTS_VERSION = 1,
};
