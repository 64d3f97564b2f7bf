// Every constant here is part of what a seed means, and can never change.
#include "node/machine/stream.h"

#include <endian.h>
#include <pthread.h>

#include "node/machine/elementary.h"

// The fractions of the square roots of 2 and 3. They keep 0, which mixes to itself, ordinary.
#define KEY_SALT UINT64_C(0x6A09E667F3BCC908)
#define LABEL_SALT UINT64_C(0xBB67AE8584CAA73B)

// Under one key no two labels collide, nor two keys under one label.
uint64_t stream_derive(uint64_t key, uint64_t label)
{
    return stream_mix(stream_mix(key ^ KEY_SALT) + stream_mix(label ^ LABEL_SALT));
}

static uint64_t load_eight(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

static uint64_t load_four(const char *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return le32toh(word);
}

// The last eight bytes, or all if there are fewer. Loads that overlap save a loop.
static uint64_t last_word(Bytes name)
{
    const unsigned char *bytes = (const unsigned char *)name.data;
    size_t length = name.length;
    if (length >= 8)
        return load_eight(name.data + length - 8);
    if (length >= 4)
        return load_four(name.data) | load_four(name.data + length - 4) << 32;
    return length ? bytes[0] | bytes[length / 2] << 8 | bytes[length - 1] << 16 : 0;
}

uint64_t stream_label(Bytes name)
{
    uint64_t hash = (name.length + 1) * STREAM_STEP;
    for (size_t at = 0; at + 8 < name.length; at += 8)
        hash = stream_mix(hash ^ load_eight(name.data + at));
    return stream_mix(hash ^ last_word(name));
}

// Marsaglia and Tsang's ziggurat covers the density with layers of equal area. The lowest has the
// tail folded into its end, and this start of the tail makes the highest close at the peak.
static const double TAIL_START = 7.69711747013104972;

ZigguratLayer exponential_layers[ZIGGURAT_LAYERS];

// Layer i lies between heights i and i + 1.
static double heights[ZIGGURAT_LAYERS + 1];

static void build_ziggurat(void)
{
    double width = TAIL_START + 1;
    double area = width * elementary_exp(-TAIL_START);
    for (size_t i = 0; i < ZIGGURAT_LAYERS; i++) {
        heights[i + 1] = i + 1 < ZIGGURAT_LAYERS ? heights[i] + area / width : 1;
        double upper_width = i == 0 ? TAIL_START : 0 - elementary_log(heights[i + 1]);
        exponential_layers[i].inner = (uint64_t)(upper_width / width * 0x1p53);
        exponential_layers[i].scale = width * 0x1p-53;
        width = upper_width;
    }
}

void stream_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build_ziggurat);
}

static bool is_under_curve(size_t layer, double x, uint64_t bits)
{
    double rise = stream_fraction(bits) * (heights[layer + 1] - heights[layer]);
    return heights[layer] + rise < elementary_exp(-x);
}

double stream_exponential(uint64_t bits)
{
    Stream more = stream_of_key(bits);
    double passed = 0;
    double x;
    while (UNLIKELY(!stream_exponential_quickly(bits, &x))) {
        size_t layer = bits % ZIGGURAT_LAYERS;
        if (layer == 0)
            passed += TAIL_START; // The tail is the same curve over again.
        else if (is_under_curve(layer, x, stream_next(&more)))
            break;
        bits = stream_next(&more);
    }
    return passed + x;
}
