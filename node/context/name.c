#include "node/context/name.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unictype.h>
#include <unistr.h>

enum { NUMBER_DIGIT_LIMIT = 12, TAG_DIGITS = 8 };

VersionText version_text(VersionId id)
{
    VersionText result;
    snprintf(result.text, sizeof result.text, "%" PRIu64 "-%08" PRIx32, id.number, id.tag);
    return result;
}

bool version_from_text(const char *text, VersionId *id, bool *has_tag)
{
    size_t digits = strspn(text, "0123456789");
    const char *rest = text + digits;
    bool is_tagged = rest[0] == '-' && strspn(rest + 1, "0123456789abcdef") == TAG_DIGITS &&
                     rest[1 + TAG_DIGITS] == '\0';
    if (digits > NUMBER_DIGIT_LIMIT || !(is_tagged || (has_tag && rest[0] == '\0')))
        return false;
    *id = (VersionId){digits ? strtoull(text, NULL, 10) : 0,
                      is_tagged ? (uint32_t)strtoul(rest + 1, NULL, 16) : 0};
    if (has_tag)
        *has_tag = is_tagged;
    return id->number > 0;
}

static bool has_unprintable(Bytes name)
{
    const uint8_t *at = (const uint8_t *)name.data;
    for (const uint8_t *end = at + name.length; at < end;) {
        ucs4_t character;
        at += u8_mbtouc(&character, at, (size_t)(end - at));
        if (uc_is_cntrl(character) || uc_is_property_bidi_control(character))
            return true;
    }
    return false;
}

// NULL if there is none.
static const char *name_fault(Bytes name)
{
    if (name.length == 0 || name.length > CONTEXT_NAME_LIMIT_BYTES)
        return "a name has 1 to 200 bytes";
    if (u8_check((const uint8_t *)name.data, name.length) || has_unprintable(name))
        return "a name is UTF-8 text without control characters";
    if (memchr(name.data, '/', name.length) || memchr(name.data, '@', name.length))
        return "'/' may only follow an owner, and '@' only come before a version";
    if (strchr("-. ", name.data[0]) || name.data[name.length - 1] == ' ')
        return "a name may not start with '-', '.' or a space, nor end in a space";
    return NULL;
}

bool context_name_make(ContextName *self, Bytes owner, Bytes name)
{
    *self = (ContextName){0};
    if ((owner.length > 0 && cluster_name_fault(owner)) || name_fault(name))
        return false;
    snprintf(self->owner, sizeof self->owner, "%.*s", BYTES_FORMAT(owner));
    snprintf(self->name, sizeof self->name, "%.*s", BYTES_FORMAT(name));
    return true;
}

static bool refuse(const char *text, const char *fault, Error *error)
{
    Bytes typed = bytes_of_string(text);
    if (typed.length > CONTEXT_NAME_LIMIT_BYTES || has_unprintable(typed) ||
        u8_check((const uint8_t *)text, typed.length))
        return error_set(error, STATUS_USAGE, "that cannot name a context: %s", fault);
    return error_set(error, STATUS_USAGE, "'%s' cannot name a context: %s", text, fault);
}

bool context_name_read(ContextName *self, const char *text, Error *error)
{
    const char *slash = strchr(text, '/');
    Bytes owner = {text, slash ? (size_t)(slash - text) : 0};
    const char *start = slash ? slash + 1 : text;
    Bytes name = {start, strcspn(start, "@")};
    if (slash && cluster_name_fault(owner))
        return refuse(text, "it is no path, and before a '/' comes the name of its owner", error);
    if (!context_name_make(self, owner, name))
        return refuse(text, name_fault(name), error);
    const char *at = start + name.length;
    if (*at && !version_from_text(at + 1, &self->version, &self->has_tag))
        return refuse(text, "after '@' comes a version, such as 7 or 7-a3f9c2d1", error);
    return true;
}

bool context_name_equal(const ContextName *left, const ContextName *right)
{
    return strcmp(left->owner, right->owner) == 0 && strcmp(left->name, right->name) == 0;
}

ContextTitle context_title(const ContextName *self, const char *user)
{
    bool is_own = !self->owner[0] || strcmp(self->owner, user) == 0;
    VersionText version = version_text(self->version);
    if (!self->has_tag)
        *strchr(version.text, '-') = '\0';
    ContextTitle result;
    snprintf(result.text, sizeof result.text, "%s%s%s%s%s", is_own ? "" : self->owner,
             is_own ? "" : "/", self->name, self->version.number ? "@" : "",
             self->version.number ? version.text : "");
    return result;
}
