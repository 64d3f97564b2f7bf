// Turns a machine, a call or a value into bytes and back. node/library/images.h is the way in for
// all but the library itself.
//
// Everything here fails as `machine_fail` does. What is written lasts until the next writing with
// the same catalogue.
#pragma once

#include "node/machine/machine.h"

typedef struct Transfer Transfer;

// What images may refer to without holding it: the permanent objects of one model.
typedef struct {
    Machine *workshop;       // Whose heap has them.
    Record *library;         // From a built-in's name to its value.
    Record *texts;           // The model's constants.
    size_t name_count;       // Of the top-level names that all the model's machines have.
    unsigned unstored_slots; // A bit for each of the library's slots that it can fill again.

    Bytes (*name_of)(Machine *machine, size_t number);
    Cell *(*cell_named)(Machine *machine, Bytes name); // Adds the name if it is new.

    // `catalogue_open` sets these.
    uint64_t fingerprint;
    const Object *eval;
    Transfer *spares;
} Catalogue;

void catalogue_open(Catalogue *self);
void catalogue_close(Catalogue *self);

// These numbers are stored.
typedef enum {
    IMAGE_OF_MACHINE,
    IMAGE_OF_VALUE,
    IMAGE_OF_NAMELESS_VALUE,
    IMAGE_OF_CALL,
} ImageScope;

// What an image holds besides the machine's own state, as bytes that the library understands.
typedef struct {
    bool is_self_contained;
    Bytes preface; // Only if it is.
} ImageCover;

Bytes image_write_machine(Catalogue *catalogue, Machine *machine, ImageCover cover);

// The machine must be new, with only the model's names. After a failure it is good for nothing.
ImageCover image_read_machine(Catalogue *catalogue, Machine *machine, Bytes image);

Bytes image_write_value(Catalogue *catalogue, Machine *machine, Value value, ImageScope scope,
                        bool is_self_contained);
Value image_read_value(Catalogue *catalogue, Machine *machine, Bytes image);

typedef struct {
    Value procedure;
    struct Order *order;
    bool is_self_contained;
    const Value *arguments;
    size_t count;

    // If this is set, each argument is for a call of its own, and goes into an addition.
    void (*visit_addition)(void *context, Bytes addition);
    void *context;
} ImageCall;

Bytes image_write_call(Catalogue *catalogue, Machine *machine, const ImageCall *call);

// Gives the machine the top-level names that came with the call. `addition` may be empty.
Partial *image_read_call(Catalogue *catalogue, Machine *machine, Bytes image, Bytes addition,
                         struct Order **order);

enum { IMAGE_CHECKSUM_BYTES = 8 };

// Replaces the checksum at the end of an image, for tests that alter one.
void image_reseal(char *image, size_t length);
