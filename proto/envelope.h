// The wrapping of every message, and the checks that do not depend on a socket.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

enum {
    MESSAGE_LIMIT_BYTES = 2 * 1024 * 1024, // For a body.
    ENVELOPE_LIMIT_BYTES = MESSAGE_LIMIT_BYTES + 1024,
};

// These numbers are on the wire.
typedef enum {
    CHANNEL_REFUSAL = 1,        // The reason, as text. Only ever a reply.
    CHANNEL_NODE_SCHEDULER = 2, // Between nodes.
    CHANNEL_NODE_STORE = 3,     // Between nodes.
    CHANNEL_STATUS = 4,         // From any listed key.
    CHANNEL_JOBS = 5,           // From users.
    CHANNEL_STORE = 6,          // From users: upkeep.
    CHANNEL_USER_STORE = 7,     // From users: their own contexts and values.
} Channel;

typedef struct {
    Channel channel;
    uint64_t call;
    Bytes body;
} Message;

// Replaces the contents of `frame`.
void envelope_seal(const char *cluster, Message message, Buffer *frame);

typedef enum {
    ENVELOPE_GOOD,
    ENVELOPE_MALFORMED,
    ENVELOPE_OVERSIZED,
    ENVELOPE_FOREIGN, // Of another cluster or version.
} EnvelopeVerdict;

// `contents` receives the body, to which `message` then points, or how a foreign sender differs.
// A refusal is good whoever sent it.
EnvelopeVerdict envelope_open(const char *cluster, Bytes frame, Message *message, Buffer *contents);

bool channel_is_open_to(Channel channel, bool is_node);
