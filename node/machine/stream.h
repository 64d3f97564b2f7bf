// Random streams. A stream is a key and a counter, and each draw moves the counter by one.
//
// A draw's 64 bits are the SplitMix64 mix of its position. A method that needs more bits takes them
// from a stream of its own that those bits seed, so no distribution shifts the draws after it.
#pragma once

#include "common/buffer.h"
#include "node/machine/value.h"

#define STREAM_STEP UINT64_C(0x9E3779B97F4A7C15)

typedef struct {
    uint64_t key;
    uint64_t position; // The key plus a step for each draw made.
} Stream;

// What `stream("name")` gives.
typedef struct {
    Object object;
    Value name;
    Stream stream;
} NamedStream;

static inline uint64_t stream_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

static inline Stream stream_of_key(uint64_t key)
{
    return (Stream){key, key};
}

static inline uint64_t stream_next(Stream *self)
{
    self->position += STREAM_STEP;
    return stream_mix(self->position);
}

// A key that depends on both of these, and is unrelated to the key's own draws.
uint64_t stream_derive(uint64_t key, uint64_t label);
uint64_t stream_label(Bytes name);

// Uniform on [0, 1).
static inline double stream_fraction(uint64_t bits)
{
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}

enum { ZIGGURAT_LAYERS = 256 };

typedef struct {
    uint64_t inner; // Draws below this fall wholly under the curve.
    double scale;
} ZigguratLayer;

extern ZigguratLayer exponential_layers[ZIGGURAT_LAYERS];

// Fills the table. Every machine calls it; only the first call does anything.
void stream_prepare(void);

// Settles about 98% of draws at once.
static inline bool stream_exponential_quickly(uint64_t bits, double *result)
{
    const ZigguratLayer *layer = &exponential_layers[bits % ZIGGURAT_LAYERS];
    *result = (double)(int64_t)(bits >> 11) * layer->scale;
    return bits >> 11 < layer->inner;
}

// An exponential of mean 1, from one draw's bits.
double stream_exponential(uint64_t bits);
