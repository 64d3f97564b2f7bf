#include "tertiary-store/checks.h"

static bool check_keys(const Request *request, bool allows_entries)
{
    for (size_t i = 0; i < request->n_keys; i++) {
        Bytes key = bytes_of_binary(request->keys[i]);
        if (!stem_is_of_blob(key) && !(allows_entries && key_is_valid(key)))
            return false;
    }
    return request->n_keys <= PAGE_KEYS;
}

static bool are_sound(Entry *const *entries, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!entry_is_sound(entries[i]))
            return false;
    return true;
}

bool check_request(const Request *request)
{
    switch (request->verb) {
    case FLEX__STORE__VERB__PROBE:
    case FLEX__STORE__VERB__PREPARE:
        return true;
    case FLEX__STORE__VERB__WRITE:
        return request->n_entries <= PAGE_ENTRIES &&
               are_sound(request->entries, request->n_entries);
    case FLEX__STORE__VERB__OFFER:
    case FLEX__STORE__VERB__SWEEP:
        return check_keys(request, false);
    case FLEX__STORE__VERB__FETCH:
    case FLEX__STORE__VERB__WANT:
        return check_keys(request, true);
    case FLEX__STORE__VERB__SCAN:
        return request->from.len <= BOUND_LIMIT_BYTES && request->to.len <= BOUND_LIMIT_BYTES &&
               request->path.len <= ENTRY_KEY_LIMIT_BYTES &&
               request->n_cursors <= STORE_MEMBER_LIMIT;
    case FLEX__STORE__VERB__PULL:
        return request->n_cursors == 1;
    default:
        return false;
    }
}

Expectation expectation_of(const Request *request)
{
    Expectation expected = {.verb = request->verb,
                            .item_count = request->n_entries + request->n_keys,
                            .heads_only = request->heads_only};
    if (request->verb == FLEX__STORE__VERB__SCAN) {
        buffer_append(&expected.from, request->from.data, request->from.len);
        buffer_append(&expected.to, request->to.data, request->to.len);
    }
    return expected;
}

void expectation_release(Expectation *self)
{
    buffer_release(&self->from);
    buffer_release(&self->to);
}

static bool check_entries(const Reply *reply, bool heads_only)
{
    for (size_t i = 0; i < reply->n_entries; i++) {
        const Entry *entry = reply->entries[i];
        if (heads_only || entry->is_damaged ? !entry_is_well_formed(entry) : !entry_is_sound(entry))
            return false;
    }
    return reply->n_entries <= PAGE_ENTRIES;
}

// The keys must rise within the range asked for, and a scan that stops short must have moved on.
static bool check_order(const Expectation *expected, const Reply *reply)
{
    Bytes from = buffer_bytes(&expected->from);
    Bytes end = buffer_bytes(&expected->to);
    if (reply->next.len > 0) {
        Bytes next = bytes_of_binary(reply->next);
        if (next.length > BOUND_LIMIT_BYTES || key_compare(next, from) <= 0 ||
            key_compare(next, end) >= 0)
            return false;
        end = next;
    }
    for (size_t i = 0; i < reply->n_entries; i++) {
        Bytes key = entry_key(reply->entries[i]);
        bool has_risen = i == 0 ? key_compare(key, from) >= 0
                                : key_compare(key, entry_key(reply->entries[i - 1])) > 0;
        if (!has_risen || key_compare(key, end) >= 0)
            return false;
    }
    return true;
}

static bool check_fates(const Reply *reply, size_t fewest, size_t most)
{
    for (size_t i = 0; i < reply->fates.len; i++)
        if (reply->fates.data[i] >= FATE_COUNT)
            return false;
    return reply->fates.len >= fewest && reply->fates.len <= most;
}

static bool check_log(const Reply *reply)
{
    for (size_t i = 0; i < reply->n_keys; i++)
        if (!key_is_valid(bytes_of_binary(reply->keys[i])))
            return false;
    return reply->n_keys <= PAGE_KEYS;
}

bool check_reply(const Expectation *expected, const Reply *reply)
{
    if (reply->refusal.len > 0)
        return true;
    size_t count = expected->item_count;
    switch (expected->verb) {
    case FLEX__STORE__VERB__WRITE:
        return check_fates(reply, count, count) &&
               !(count > 0 && memchr(reply->fates.data, FATE_LACKING, count));
    case FLEX__STORE__VERB__OFFER:
    case FLEX__STORE__VERB__SWEEP:
        return check_fates(reply, count, count);
    case FLEX__STORE__VERB__SCAN:
        return check_entries(reply, expected->heads_only) && check_order(expected, reply);
    case FLEX__STORE__VERB__FETCH:
        return check_fates(reply, 1, count) && check_entries(reply, false);
    case FLEX__STORE__VERB__PULL:
        return check_log(reply);
    default:
        return true;
    }
}
