// The CURVE keys by which nodes and users know each other. People see them as Z85 text.
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

enum { KEY_BYTES = 32, KEY_TEXT_LENGTH = 40 };

typedef struct {
    uint8_t bytes[KEY_BYTES];
} Key;

typedef struct {
    char text[KEY_TEXT_LENGTH + 1];
} KeyText;

typedef struct {
    Key public;
    Key secret;
} KeyPair;

KeyText key_text(const Key *key);

// False unless `text` is exactly one key.
bool key_parse(Bytes text, Key *key);

bool key_equal(const Key *left, const Key *right);

KeyPair key_pair_generate(void);

// A key file holds the secret key on one line; the public key follows from it. One that every
// account on the host may read or write is refused.
bool key_pair_read(const char *path, KeyPair *pair, Error *error);

// Makes the file with mode 0600. Never replaces one.
bool key_pair_write(const char *path, const KeyPair *pair, Error *error);
