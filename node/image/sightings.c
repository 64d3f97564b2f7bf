// Which objects have been written and where each was last mentioned, with a way to take that back.
#include <stdlib.h>

#include "common/memory.h"
#include "node/image/transfer.h"

enum { LEAST_CAPACITY = 64 };

static Text *text_of(ObjectKey key)
{
    return key_object(key)->type == OBJECT_TEXT ? (Text *)key_object(key) : NULL;
}

static bool is_equal_text(ObjectKey key, Text *text)
{
    Text *other = text_of(key);
    return other && other->hash == text->hash && bytes_equal(other->bytes, text->bytes);
}

static Sighting *find_entry(const Transfer *self, ObjectKey key)
{
    Text *text = text_of(key);
    size_t mask = self->sighting_capacity - 1;
    for (size_t slot = ((text ? text_hash(text) : key) * STREAM_STEP) >> 32;; slot++) {
        Sighting *entry = &self->sightings[slot & mask];
        if (entry->key == key || !entry->key || (text && is_equal_text(entry->key, text)))
            return entry;
    }
}

static void grow(Transfer *self)
{
    Sighting *old = self->sightings;
    size_t old_capacity = self->sighting_capacity;
    self->sighting_capacity *= 2;
    self->sightings = memory_new(self->sighting_capacity, sizeof(Sighting));
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].key)
            *find_entry(self, old[i].key) = old[i];
    free(old);
}

Sighting *sighting_of(Transfer *self, ObjectKey key)
{
    if (self->sighting_count > self->sighting_capacity / 4 * 3)
        grow(self);
    Sighting *entry = find_entry(self, key);
    if (!entry->key) {
        entry->key = key;
        self->sighting_count++;
    }
    return entry;
}

void sighting_renew(Transfer *self, Sighting *sighting)
{
    if (self->bookmark_count) {
        self->former = memory_reserve(self->former, &self->former_capacity, self->former_count + 1,
                                      sizeof(Sighting));
        self->former[self->former_count++] = *sighting;
    }
    sighting->mention = ++self->mention_count;
}

void sightings_reset(Transfer *self, size_t expected)
{
    size_t capacity = LEAST_CAPACITY;
    while (capacity / 4 * 3 < expected)
        capacity *= 2;
    if (capacity != self->sighting_capacity) {
        free(self->sightings);
        self->sightings = memory_new(capacity, sizeof(Sighting));
    } else if (self->sighting_count) {
        memset(self->sightings, 0, capacity * sizeof(Sighting));
    }
    self->sighting_capacity = capacity;
    self->sighting_count = self->former_count = self->bookmark_count = 0;
}

Bookmark bookmark_make(Transfer *self)
{
    self->bookmark_count++;
    return (Bookmark){self->length,     self->mention_count, self->far_mention,
                      self->kind_count, self->former_count,  self->reaches_eval};
}

void bookmark_return(Transfer *self, Bookmark bookmark)
{
    while (self->former_count > bookmark.former_count) {
        Sighting former = self->former[--self->former_count];
        find_entry(self, former.key)->mention = former.mention;
    }
    self->length = bookmark.length;
    self->mention_count = bookmark.mention_count;
    self->far_mention = bookmark.far_mention;
    self->kind_count = bookmark.kind_count;
    self->reaches_eval = bookmark.reaches_eval;
    self->pending_count = 0;
    self->through = NULL;
    bookmark_drop(self);
}

void bookmark_drop(Transfer *self)
{
    if (--self->bookmark_count == 0)
        self->former_count = 0;
}
