#include "topology/key.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum { KEY_FILE_BYTES_LIMIT = 256 };

KeyText key_text(const Key *key)
{
    KeyText text = {0};
    zmq_z85_encode(text.text, key->bytes, KEY_BYTES);
    return text;
}

bool key_parse(Bytes text, Key *key)
{
    if (text.length != KEY_TEXT_LENGTH)
        return false;
    KeyText terminated = {0};
    for (size_t i = 0; i < KEY_TEXT_LENGTH; i++) {
        if (text.data[i] <= ' ' || text.data[i] > '~')
            return false;
        terminated.text[i] = text.data[i];
    }
    return zmq_z85_decode(key->bytes, terminated.text) != NULL;
}

bool key_equal(const Key *left, const Key *right)
{
    return memcmp(left->bytes, right->bytes, KEY_BYTES) == 0;
}

static void start_sodium(void)
{
    if (sodium_init() < 0) {
        fputs("flexm: libsodium cannot start\n", stderr);
        abort();
    }
}

KeyPair key_pair_generate(void)
{
    start_sodium();
    KeyPair pair;
    crypto_box_keypair(pair.public.bytes, pair.secret.bytes);
    return pair;
}

// Editors add a byte-order mark and line ends of their own.
static Bytes trimmed(Bytes text)
{
    if (text.length >= 3 && memcmp(text.data, "\xEF\xBB\xBF", 3) == 0)
        text = (Bytes){text.data + 3, text.length - 3};
    while (text.length && isspace((unsigned char)text.data[0]))
        text = (Bytes){text.data + 1, text.length - 1};
    while (text.length && isspace((unsigned char)text.data[text.length - 1]))
        text.length--;
    return text;
}

static bool read_secret(int file, const char *path, Key *secret, Error *error)
{
    char text[KEY_FILE_BYTES_LIMIT];
    struct stat status;
    ssize_t length = read(file, text, sizeof text);
    if (length < 0 || fstat(file, &status) != 0)
        return error_set(error, STATUS_USAGE, "cannot read the key %s: %s", path, strerror(errno));
    bool is_key = key_parse(trimmed((Bytes){text, (size_t)length}), secret);
    sodium_memzero(text, sizeof text);
    if (!is_key)
        return error_set(error, STATUS_USAGE,
                         "%s is not a secret key: that is one line of %d characters, as "
                         "'flexm keygen' writes it",
                         path, KEY_TEXT_LENGTH);
    if (status.st_mode & (S_IROTH | S_IWOTH))
        return error_set(error, STATUS_USAGE,
                         "the secret key %s is open to every account on this host; close it with "
                         "'chmod 600'",
                         path);
    return true;
}

bool key_pair_read(const char *path, KeyPair *pair, Error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return error_set(error, STATUS_USAGE, "cannot read the key %s: %s", path, strerror(errno));
    bool was_read = read_secret(file, path, &pair->secret, error);
    close(file);
    if (was_read) {
        start_sodium();
        crypto_scalarmult_base(pair->public.bytes, pair->secret.bytes);
    }
    return was_read;
}

bool key_pair_write(const char *path, const KeyPair *pair, Error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0 && errno == EEXIST)
        return error_set(error, STATUS_USAGE, "%s exists already, and a key is never replaced",
                         path);
    if (file < 0)
        return error_set(error, STATUS_USAGE, "cannot write %s: %s", path, strerror(errno));
    KeyText secret = key_text(&pair->secret);
    bool written = dprintf(file, "%s\n", secret.text) == KEY_TEXT_LENGTH + 1 && fsync(file) == 0;
    if (!written) {
        error_format(error, STATUS_USAGE, "cannot write %s: %s", path, strerror(errno));
        unlink(path);
    }
    sodium_memzero(&secret, sizeof secret);
    close(file);
    return written;
}
