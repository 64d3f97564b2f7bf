#include "tertiary-store/rights.h"

const char *right_name(Right right)
{
    static const char *const NAMES[] = {"none", "read", "write", "own"};
    return NAMES[right];
}

bool key_take_part(Bytes *rest, Bytes *part)
{
    const char *slash = memchr(rest->data, '/', rest->length);
    if (!slash)
        return false;
    *part = (Bytes){rest->data, (size_t)(slash - rest->data)};
    *rest = (Bytes){slash + 1, rest->length - part->length - 1};
    return true;
}

bool rights_is_own(Bytes key, const char *user)
{
    Bytes area;
    Bytes owner;
    return key_take_part(&key, &area) && key_take_part(&key, &owner) && bytes_are(owner, user) &&
           (bytes_are(area, VALUES_AREA) || bytes_are(area, CONTEXTS_AREA) ||
            bytes_are(area, GRANTS_AREA));
}

static bool take_context(Bytes *key, const char *expected_area, Bytes *owner, Bytes *name)
{
    Bytes area;
    return key_take_part(key, &area) && bytes_are(area, expected_area) &&
           key_take_part(key, owner) && key_take_part(key, name);
}

bool rights_find_grants(Bytes key, Buffer *prefix)
{
    Bytes owner;
    Bytes name;
    if (!take_context(&key, CONTEXTS_AREA, &owner, &name))
        return false;
    buffer_format(prefix, GRANTS_AREA "/%.*s/%.*s/", BYTES_FORMAT(owner), BYTES_FORMAT(name));
    return true;
}

bool grant_read(Bytes key, Grant *grant)
{
    Bytes right;
    if (!take_context(&key, GRANTS_AREA, &grant->owner, &grant->name) ||
        !key_take_part(&key, &grant->user) || !key_take_part(&key, &right))
        return false;
    grant->right = bytes_are(right, right_name(RIGHT_WRITE))  ? RIGHT_WRITE
                   : bytes_are(right, right_name(RIGHT_READ)) ? RIGHT_READ
                                                              : RIGHT_NONE;
    return grant->right != RIGHT_NONE;
}

bool grant_is_for(const Grant *self, const char *user)
{
    return bytes_are(self->user, user) || bytes_are(self->user, EVERY_USER);
}
