// The versions that nodes and clients compare before they work together.
#pragma once

#define FLEX_VERSION "0.1.0"

enum {
    // Raise it when a message changes so that an older peer would misread it.
    PROTOCOL_VERSION = 1,
    // Raise it when some model, inputs and seed would give different bytes.
    RESULTS_VERSION = 1,
};

// The newest of each kind that users keep. Every earlier one must stay readable.
enum {
    STORE_FORMAT = 1,
    BACKUP_FORMAT = 1,
    SAVES_FORMAT = 1,
    CONTEXT_FORMAT = 1, // Of a version's record, and of an exported context.
    IMAGE_FORMAT = 1,
    SHEET_FORMAT = 1,
};
