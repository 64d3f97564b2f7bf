#include "node/context/context.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/spelling.h"
#include "common/version.h"
#include "node/context/catalogue.h"
#include "node/daemon/seed.h"

enum { NOTE_LIMIT_BYTES = 200, NAMED_RIVAL_LIMIT = 5, PASSED_OVER_LIMIT = 1000 };

struct Context {
    StoreClient *client;
    const char *user;
    ContextName target; // Where saves go.
    ContextName source; // Where the present version is.
    History history;    // The source's.
    Buffer news;

    const Version *present;
    Version saved; // The last one, if any.
    StoredPart saved_parts[CONTEXT_PART_LIMIT];
    Arena part_names;
};

static bool is_copy(const Context *self)
{
    return strcmp(self->source.owner, self->target.owner) != 0;
}

static ContextTitle title_of(const Context *self, VersionId version)
{
    ContextName name = self->source;
    name.version = version;
    name.has_tag = true;
    return context_title(&name, self->user);
}

ContextTitle context_short_title(const Context *self)
{
    return context_title(&self->target, self->user);
}

ContextTitle context_full_title(const Context *self)
{
    return title_of(self, self->present ? self->present->id : (VersionId){0});
}

// Opening

static bool check_right(const Context *self, ContextUse use, Error *error)
{
    Sharings sharings = {0};
    bool is_read = sharings_read(&sharings, self->client, error);
    Right right = sharings_right(&sharings, &self->target, self->user);
    sharings_release(&sharings);
    if (is_read && right == RIGHT_NONE)
        return error_set(error, STATUS_CLUSTER, "%s has shared no context '%s' with you (%s)",
                         self->target.owner, self->target.name, self->user);
    if (is_read && right == RIGHT_READ && use != CONTEXT_TO_READ)
        return error_set(error, STATUS_CLUSTER,
                         "'%s' is shared with you only for reading; open it with --from",
                         context_short_title(self).text);
    return is_read;
}

// Finds the first two contexts of this name that others share with the user.
static size_t find_namesakes(const Context *self, const Sharings *sharings, ContextName found[2])
{
    size_t count = 0;
    for (size_t i = 0; i < sharings->count && count < 2; i++) {
        const ContextName *shared = &sharings->items[i].context;
        if (strcmp(shared->name, self->target.name) == 0 &&
            strcmp(shared->owner, self->user) != 0 &&
            (count == 0 || !context_name_equal(shared, &found[0])))
            found[count++] = *shared;
    }
    return count;
}

static bool open_namesake(Context *self, const ContextName *shared, ContextUse use, Error *error)
{
    if (!history_read(&self->history, self->client, shared, error))
        return false;
    if (self->history.count == 0)
        return true;
    self->source = *shared;
    if (use == CONTEXT_TO_SAVE)
        buffer_format(&self->news,
                      "flexm: note: this is a copy of '%s', and is saved as your own '%s'\n",
                      context_full_title(self).text, self->target.name);
    else
        buffer_format(&self->news, "flexm: note: this is '%s', which is shared with you\n",
                      context_full_title(self).text);
    return true;
}

// For a bare name that the user lacks. Others' sharing never keeps them from making their own.
static bool look_among_shared(Context *self, ContextUse use, Error *error)
{
    Sharings sharings = {0};
    ContextName found[2];
    bool is_read = sharings_read(&sharings, self->client, error);
    size_t count = is_read ? find_namesakes(self, &sharings, found) : 0;
    sharings_release(&sharings);
    if (count == 0)
        return is_read;
    if (count == 1)
        return open_namesake(self, &found[0], use, error);
    ContextTitle first = context_title(&found[0], self->user);
    ContextTitle second = context_title(&found[1], self->user);
    if (use == CONTEXT_TO_READ)
        return error_set(error, STATUS_USAGE, "'%s' could be '%s' or '%s'; say which",
                         self->target.name, first.text, second.text);
    buffer_format(&self->news, "flexm: note: this is a new '%s' of your own, not '%s' or '%s'\n",
                  self->target.name, first.text, second.text);
    return true;
}

static bool refuse_missing(const Context *self, Error *error)
{
    Catalogue catalogue = {0};
    Spelling spelling = {.typed = bytes_of_string(self->target.name)};
    Buffer hint = {0};
    catalogue_read(&catalogue, self->client, error);
    for (size_t i = 0; i < catalogue.count; i++)
        if (strcmp(catalogue.items[i].name.owner, self->target.owner) == 0)
            spelling_offer(&spelling, bytes_of_string(catalogue.items[i].name.name));
    spelling_suggest(&spelling, &hint);
    error_format(error, STATUS_USAGE, "there is no context '%s'%s", context_short_title(self).text,
                 hint.length ? hint.data : "; see 'flexm context list'");
    buffer_release(&hint);
    catalogue_release(&catalogue);
    return false;
}

static bool choose_old_version(Context *self, const ContextName *wanted, Error *error)
{
    const History *history = &self->history;
    for (const Version *each = history->versions; each < history->versions + history->count;
         each++) {
        if (each->id.number != wanted->version.number ||
            (wanted->has_tag && each->id.tag != wanted->version.tag))
            continue;
        if (self->present)
            return error_set(error, STATUS_USAGE, "'%s' could be '%s' or '%s'; say which",
                             context_title(wanted, self->user).text,
                             title_of(self, self->present->id).text, title_of(self, each->id).text);
        self->present = each;
    }
    return self->present ||
           error_set(error, STATUS_USAGE, "there is no version '%s'; see 'flexm context history'",
                     context_title(wanted, self->user).text);
}

static void tell_of_rivals(Context *self, const History *history)
{
    const Version *latest = history_latest(history);
    size_t told = 0;
    for (size_t i = history->count - 1; i-- > 0 && told < NAMED_RIVAL_LIMIT;) {
        if (!history->versions[i].is_head)
            continue;
        if (told++ == 0)
            buffer_format(&self->news,
                          "flexm: warning: '%s' was saved from more than one place at once. It "
                          "opens as '%s'.\n",
                          title_of(self, (VersionId){0}).text, title_of(self, latest->id).text);
        buffer_format(&self->news, "flexm: another version is kept as '%s'\n",
                      title_of(self, history->versions[i].id).text);
    }
}

static bool find_version(Context *self, const ContextName *wanted, ContextUse use, Error *error)
{
    bool is_own = strcmp(self->target.owner, self->user) == 0;
    if ((!is_own && !check_right(self, use, error)) ||
        !history_read(&self->history, self->client, &self->source, error))
        return false;
    bool may_be_shared = self->history.count == 0 && !wanted->owner[0] && use != CONTEXT_TO_REPLACE;
    if (may_be_shared && !look_among_shared(self, use, error))
        return false;
    if (self->history.count == 0)
        return (use != CONTEXT_TO_READ && !wanted->version.number) || refuse_missing(self, error);
    if (wanted->version.number)
        return choose_old_version(self, wanted, error);
    self->present = history_latest(&self->history);
    tell_of_rivals(self, &self->history);
    return true;
}

Context *context_open(StoreClient *client, const char *name, ContextUse use, Error *error)
{
    ContextName wanted;
    const char *user =
        context_name_read(&wanted, name, error) ? store_client_user(client, error) : NULL;
    if (!user)
        return NULL;
    Context *self = memory_new(1, sizeof *self);
    self->client = client;
    self->user = user;
    context_name_make(&self->target, bytes_of_string(wanted.owner[0] ? wanted.owner : user),
                      bytes_of_string(wanted.name));
    self->source = self->target;
    if (find_version(self, &wanted, use, error))
        return self;
    context_destroy(self);
    return NULL;
}

void context_destroy(Context *self)
{
    if (!self)
        return;
    history_release(&self->history);
    buffer_release(&self->news);
    arena_release(&self->part_names);
    free(self);
}

const char *context_news(const Context *self)
{
    return buffer_string(&self->news);
}

void context_look_again(Context *self)
{
    History history = {0};
    Error ignored; // The next opening will tell of them all the same.
    buffer_truncate(&self->news, 0);
    if (self->present == &self->saved &&
        history_read(&history, self->client, &self->target, &ignored) && history.count > 0)
        tell_of_rivals(self, &history);
    history_release(&history);
}

const Version *context_version(const Context *self)
{
    return self->present;
}

const History *context_history(const Context *self)
{
    return &self->history;
}

const ContextName *context_name(const Context *self)
{
    return &self->target;
}

const char *context_owner(const Context *self)
{
    return self->source.owner;
}

// Reading

bool context_check(const Context *self, Error *error)
{
    if (self->present && self->present->format > CONTEXT_FORMAT)
        return error_set(error, STATUS_CLUSTER,
                         "'%s' has format %" PRIu32 ", and this flexm knows formats up to %d; it "
                         "is untouched, and needs a newer flexm",
                         context_full_title(self).text, self->present->format, CONTEXT_FORMAT);
    if (self->present && self->present->format == 0)
        return error_set(error, STATUS_CLUSTER,
                         "the record of '%s' is damaged; 'flexm context history' lists others",
                         context_full_title(self).text);
    return true;
}

// Gives the count if there is none.
static size_t find_part(const StoredPart *parts, size_t count, const char *name)
{
    size_t index = 0;
    while (index < count && strcmp(parts[index].name, name) != 0)
        index++;
    return index;
}

// One that cannot be read may have any, and must not be taken for empty.
bool context_has(const Context *self, const char *part)
{
    const Version *version = self->present;
    Error ignored;
    return version && (!context_check(self, &ignored) ||
                       find_part(version->parts, version->part_count, part) < version->part_count);
}

static bool explain(const char *deed, ContextTitle title, Error *error)
{
    Error cause = *error;
    return error_set(error, cause.status, "cannot %s '%s': %s", deed, title.text, cause.message);
}

bool context_read(Context *self, const char *part, Buffer *contents, Error *error)
{
    if (!context_has(self, part))
        return error_set(error, STATUS_USAGE, "the context '%s' holds no %s",
                         context_short_title(self).text, part);
    if (!context_check(self, error))
        return false;
    const StoredPart *parts = self->present->parts;
    Hash blob = parts[find_part(parts, self->present->part_count, part)].blob;
    return store_client_get_blob(self->client, blob, contents, error) ||
           explain("open", context_full_title(self), error);
}

// Saving

// Its first line, cut between characters.
static Bytes shorten(Bytes note)
{
    const char *line_end = note.length ? memchr(note.data, '\n', note.length) : NULL;
    size_t length = line_end ? (size_t)(line_end - note.data) : note.length;
    if (length > NOTE_LIMIT_BYTES)
        for (length = NOTE_LIMIT_BYTES; length > 0 && (note.data[length] & 0xC0) == 0x80;)
            length--;
    return (Bytes){note.data, length};
}

// The first save of an opening has seen the whole history; later ones only follow each other.
static void place_version(const Context *self, Version *version, Arena *arena)
{
    const History *history = &self->history;
    version->id = (VersionId){1, (uint32_t)fresh_seed()};
    if (!self->present || is_copy(self))
        return;
    version->parent = self->present->id;
    bool is_first = self->present != &self->saved;
    const Version *highest = is_first ? history_latest(history) : self->present;
    version->id.number = highest->id.number + 1;
    VersionId *passed_over = arena_allocate(arena, PASSED_OVER_LIMIT * sizeof *passed_over);
    for (size_t i = 0; is_first && i < history->count; i++)
        if (history->versions[i].is_head && &history->versions[i] != self->present &&
            version->passed_over_count < PASSED_OVER_LIMIT)
            passed_over[version->passed_over_count++] = history->versions[i].id;
    version->passed_over = passed_over;
}

typedef struct {
    StoredPart parts[CONTEXT_PART_LIMIT];
    size_t count;
    bool has_changed;
} Revision;

static bool revise(Context *self, Revision *revision, const ContextPart *part, Error *error)
{
    size_t index = find_part(revision->parts, revision->count, part->name);
    if (index == CONTEXT_PART_LIMIT)
        return error_set(error, STATUS_USAGE, "a context has at most %d parts", CONTEXT_PART_LIMIT);
    StoredPart *stored = &revision->parts[index];
    Hash before = stored->blob;
    if (index == revision->count) {
        stored->name = arena_copy(&self->part_names, bytes_of_string(part->name)).data;
        revision->count++;
    }
    stored->size_bytes = part->contents.length;
    if (!store_client_put_blob(self->client, part->contents, &stored->blob, error))
        return false;
    revision->has_changed |= !hash_equal(before, stored->blob);
    return true;
}

static bool put_revision(Context *self, const Revision *revision, Bytes note, Error *error)
{
    Arena arena = {0};
    Version version = {.saved_ms = clock_calendar_ms(),
                       .user = bytes_of_string(self->user),
                       .note = shorten(note),
                       .parts = revision->parts,
                       .part_count = revision->count};
    place_version(self, &version, &arena);
    bool is_put = version_put(&version, self->client, &self->target, error);
    arena_release(&arena);
    if (!is_put)
        return false;
    memcpy(self->saved_parts, revision->parts, sizeof self->saved_parts);
    self->saved = (Version){.id = version.id,
                            .parent = version.parent,
                            .saved_ms = version.saved_ms,
                            .user = version.user,
                            .note = bytes_of_string(""),
                            .parts = self->saved_parts,
                            .part_count = revision->count,
                            .format = CONTEXT_FORMAT,
                            .is_head = true};
    self->present = &self->saved;
    self->source = self->target;
    return true;
}

bool context_save(Context *self, const ContextPart *parts, size_t count, Bytes note, Error *error)
{
    if (!context_check(self, error))
        return false;
    Revision revision = {0};
    for (; self->present && revision.count < self->present->part_count; revision.count++)
        revision.parts[revision.count] = self->present->parts[revision.count];
    bool is_saved = true;
    for (size_t i = 0; is_saved && i < count; i++)
        is_saved = revise(self, &revision, &parts[i], error);
    if (is_saved && revision.has_changed)
        is_saved = put_revision(self, &revision, note, error);
    return is_saved || explain("save", context_short_title(self), error);
}
