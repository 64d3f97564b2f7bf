// Short names for the messages of proto/fork.proto.
#pragma once

#include "proto/fork.pb-c.h"
#include "proto/packing.h"

typedef Flex__Fork__Field PackedField;
typedef Flex__Fork__Deed Deed;
typedef Flex__Fork__Save PackedSave;
typedef Flex__Fork__Outcome ForkOutcome;

#define DEED(NAME) FLEX__FORK__DEED__KIND__##NAME

// Initialises one: `Deed deed = FORK_MESSAGE(deed, .time = 2);`
#define FORK_MESSAGE(name, ...)                                                         \
    {                                                                                   \
        .base = PROTOBUF_C_MESSAGE_INIT(&flex__fork__##name##__descriptor), __VA_ARGS__ \
    }
