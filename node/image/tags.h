// The byte that starts each value. These numbers are stored, so tags are only ever added.
#pragma once

#include "node/image/transfer.h"

typedef enum {
    // The constants, in the order of their bits.
    TAG_FALSE,
    TAG_TRUE,
    TAG_NONE,
    TAG_HOLE,
    TAG_ABSENT,

    TAG_REAL,
    TAG_WHOLE,
    TAG_NEAR,         // The object of so many mentions ago.
    TAG_FAR,          // The object of the mention so far from the last that was found this way.
    TAG_MODEL_OBJECT, // By its number. It does not count as a mention.

    // First mentions.
    TAG_LIBRARY = 16,
    TAG_MODEL_CODE,
    TAG_GLOBAL,
    TAG_TEXT,
    TAG_PARCEL,
    TAG_VECTOR,
    TAG_RECORD,
    TAG_CELL,
    TAG_REFERENCE,
    TAG_MAPPING,
    TAG_NATIVE,
    TAG_CODE,
    TAG_CLOSURE,
    TAG_PARTIAL,
    TAG_INSTANCE,
    TAG_RESOURCE,
    TAG_CLAIM,
    TAG_MEASURE,
    TAG_STREAM,
    TAG_WATCHER,
    TAG_LAYER,
    TAG_ORDER,

    TAG_OWN = 0x40,   // Added to a first mention: the condition in progress made the object.
    TAG_SMALL = 0x80, // Added to a whole number below itself.
} Tag;

// What the first mention of an object opens with. An odd key asks for a library procedure in full.
Tag introduction_tag(const Transfer *self, ObjectKey key);

// Transfers what it takes to make the object, and gives it. Its contents are left for later.
Object *introduction_transfer(Transfer *self, Tag tag, Object *object);

// Whether any will follow.
bool introduction_has_contents(const Transfer *self, Tag tag);

void introduction_transfer_contents(Transfer *self, Object *object);

// A permanent object, by its number in the model.
Object *transfer_model_object(Transfer *self, Object *object);
