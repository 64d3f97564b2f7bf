#include "node/image/seal.h"

#include <inttypes.h>
#include <sodium/crypto_shorthash_siphash24.h>

#include "common/version.h"

// The first byte is not ASCII, so no text is taken for an image.
static const char MAGIC[] = "\x89"
                            "FLX";

enum { MAGIC_BYTES = sizeof MAGIC - 1, SELF_CONTAINED = 0x10 };

_Static_assert(IMAGE_CHECKSUM_BYTES == crypto_shorthash_siphash24_BYTES, "SipHash is the checksum");

// It guards against accidents. Against design there are the checks of everything that is read.
static void find_checksum(uint8_t *checksum, Bytes contents, Bytes base)
{
    uint8_t key[crypto_shorthash_siphash24_KEYBYTES] = {0};
    if (base.length)
        memcpy(key, base.data + base.length - IMAGE_CHECKSUM_BYTES, IMAGE_CHECKSUM_BYTES);
    crypto_shorthash_siphash24(checksum, (const uint8_t *)contents.data, contents.length, key);
}

void image_reseal(char *image, size_t length)
{
    if (length < IMAGE_CHECKSUM_BYTES)
        return;
    size_t end = length - IMAGE_CHECKSUM_BYTES;
    find_checksum((uint8_t *)image + end, (Bytes){image, end}, (Bytes){0});
}

void seal_write_start(Transfer *self, Bytes preface)
{
    for (size_t i = 0; i < MAGIC_BYTES; i++)
        transfer_byte(self, (uint8_t)MAGIC[i]);
    transfer_whole(self, IMAGE_FORMAT, UINT64_MAX);
    transfer_byte(self, (uint8_t)(self->scope | (self->is_self_contained ? SELF_CONTAINED : 0)));
    if (self->is_self_contained)
        transfer_bytes(self, preface);
    else
        transfer_word(self, self->catalogue->fingerprint);
}

void seal_write_end(Transfer *self, size_t start, Bytes base)
{
    uint8_t checksum[IMAGE_CHECKSUM_BYTES];
    find_checksum(checksum, (Bytes){(const char *)self->out + start, self->length - start}, base);
    for (size_t i = 0; i < sizeof checksum; i++)
        transfer_byte(self, checksum[i]);
}

static void start_reading(Transfer *self, Bytes image)
{
    self->at = (const uint8_t *)image.data;
    self->end = self->at + image.length;
}

static void check_sum(Transfer *self, Bytes image, Bytes base)
{
    transfer_check(self, self->end - self->at >= IMAGE_CHECKSUM_BYTES, "it ends too soon");
    self->end -= IMAGE_CHECKSUM_BYTES;
    uint8_t checksum[IMAGE_CHECKSUM_BYTES];
    find_checksum(checksum, (Bytes){image.data, image.length - IMAGE_CHECKSUM_BYTES}, base);
    transfer_check(self, memcmp(checksum, self->end, sizeof checksum) == 0,
                   "it has been cut short or altered");
}

// A later format may keep its checksum in another way, so the version is looked at first.
static void check_format(Transfer *self, Bytes image)
{
    size_t known = image.length < MAGIC_BYTES ? image.length : MAGIC_BYTES;
    if (known && memcmp(image.data, MAGIC, known) != 0)
        machine_fail(self->machine, "this is not a FLEX image");
    transfer_check(self, known == MAGIC_BYTES, "it ends too soon");
    start_reading(self, image);
    self->at += MAGIC_BYTES;
    uint64_t format = transfer_whole(self, 0, UINT64_MAX);
    if (format > IMAGE_FORMAT)
        machine_fail(self->machine,
                     "the image is in format %" PRIu64 ", and FLEX " FLEX_VERSION
                     " reads only up to format %d; open it with a newer version",
                     format, IMAGE_FORMAT);
    transfer_check(self, format > 0, "it has no format");
}

Bytes seal_open(Transfer *self, Bytes image)
{
    check_format(self, image);
    check_sum(self, image, (Bytes){0});
    uint8_t kind = transfer_byte(self, 0);
    self->scope = kind & ~SELF_CONTAINED;
    self->is_self_contained = kind & SELF_CONTAINED;
    if (self->is_self_contained)
        return transfer_bytes(self, (Bytes){0});
    if (transfer_word(self, 0) != self->catalogue->fingerprint)
        machine_fail(self->machine,
                     "the image was made for another model, or by another build of FLEX");
    return (Bytes){0};
}

void seal_open_addition(Transfer *self, Bytes addition, Bytes base)
{
    start_reading(self, addition);
    check_sum(self, addition, base);
}
