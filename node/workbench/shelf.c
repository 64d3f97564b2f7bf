#include "node/workbench/shelf.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "node/context/catalogue.h"
#include "node/context/context.h"
#include "node/daemon/store_access.h"
#include "node/sheets/sheet.h"
#include "node/workbench/sheet_file.h"

#define SHEET_PART "sheet"

enum {
    OPEN_LIMIT = 8,
    QUIET_MS = 400,         // A save waits this long for further changes,
    LONGEST_WAIT_MS = 3000, // but no longer than this in all.
    RETRY_MS = 3000,
};

typedef struct {
    char *name; // NULL for a free place.
    Sheet *sheet;
    Context *context;
    long long saved_version;
    uint64_t used_ms;
    uint64_t due_ms; // 0 when there is nothing to save.
    uint64_t latest_ms;
    Buffer news;
    Buffer trouble; // Why the last save failed.
} Place;

struct Shelf {
    Workbench *workbench;
    pthread_mutex_t lock; // For the places and their sheets.
    pthread_cond_t changed;
    Place places[OPEN_LIMIT];
    bool is_stopping;
    pthread_t saver;
    pthread_mutex_t store_lock; // For the client and its contexts. Never taken before `lock`.
    StoreClient *client;
};

static bool is_unsaved(const Place *place)
{
    return place->name && place->saved_version != sheet_version(place->sheet);
}

static void publish(Shelf *self)
{
    json_t *sheets = json_object();
    for (const Place *place = self->places; place < self->places + OPEN_LIMIT; place++)
        if (place->name)
            json_object_set_new(
                sheets, place->name,
                json_pack("{s:I, s:I, s:o, s:o}", "version", sheet_version(place->sheet), "saved",
                          place->saved_version, "news", json_of_bytes(buffer_bytes(&place->news)),
                          "trouble", json_of_bytes(buffer_bytes(&place->trouble))));
    workbench_publish(self->workbench, "sheets", sheets);
}

// Saving

static void append_document(Buffer *out, json_t *document)
{
    json_append(out, document);
    json_decref(document);
}

static void vacate(Place *place)
{
    free(place->name);
    sheet_destroy(place->sheet);
    context_destroy(place->context);
    buffer_release(&place->news);
    buffer_release(&place->trouble);
    memset(place, 0, sizeof *place);
}

// A context can be open under several names, such as "plan" and "plan@3". The others are read
// afresh when they are next wanted, since this save has outdated them.
static void close_aliases(Shelf *self, const Place *saved)
{
    for (Place *place = self->places; place < self->places + OPEN_LIMIT; place++)
        if (place != saved && place->name && !is_unsaved(place) &&
            context_name_equal(context_name(place->context), context_name(saved->context)))
            vacate(place);
}

// Lets go of the lock while the store works. A place that is unsaved is never given to another.
static void save(Shelf *self, Place *place)
{
    long long version = sheet_version(place->sheet);
    json_t *document = sheet_document(place->sheet);
    place->due_ms = 0;
    pthread_mutex_unlock(&self->lock);

    Buffer contents = {0};
    Error error;
    append_document(&contents, document);
    pthread_mutex_lock(&self->store_lock);
    bool is_saved =
        context_save(place->context, &(ContextPart){SHEET_PART, buffer_bytes(&contents)}, 1,
                     bytes_of_string("edited as a sheet"), &error);
    if (is_saved)
        context_look_again(place->context);
    pthread_mutex_unlock(&self->store_lock);
    buffer_release(&contents);

    pthread_mutex_lock(&self->lock);
    buffer_truncate(&place->trouble, 0);
    if (is_saved) {
        place->saved_version = version;
        buffer_truncate(&place->news, 0);
        buffer_append_string(&place->news, context_news(place->context));
        close_aliases(self, place);
    } else {
        buffer_append_string(&place->trouble, error.message);
        place->due_ms = place->latest_ms = clock_now_ms() + RETRY_MS;
    }
    publish(self);
}

static Place *next_due(Shelf *self)
{
    Place *next = NULL;
    for (Place *place = self->places; place < self->places + OPEN_LIMIT; place++)
        if (place->due_ms && is_unsaved(place) && (!next || place->due_ms < next->due_ms))
            next = place;
    return next;
}

static void *keep_saving(void *context)
{
    Shelf *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->is_stopping) {
        Place *place = next_due(self);
        if (!place) {
            pthread_cond_wait(&self->changed, &self->lock);
        } else if (place->due_ms > clock_now_ms()) {
            struct timespec due = {(time_t)(place->due_ms / 1000),
                                   (long)(place->due_ms % 1000) * 1000000};
            pthread_cond_timedwait(&self->changed, &self->lock, &due);
        } else {
            save(self, place);
        }
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void note_change(Shelf *self, Place *place)
{
    uint64_t now = clock_now_ms();
    if (!place->due_ms)
        place->latest_ms = now + LONGEST_WAIT_MS;
    place->due_ms = now + QUIET_MS < place->latest_ms ? now + QUIET_MS : place->latest_ms;
    pthread_cond_signal(&self->changed);
    publish(self);
}

static void rescue(Place *place)
{
    Buffer path = {0}, contents = {0};
    Error error;
    buffer_format(&path, "%s-unsaved-%d" SHEET_EXTENSION, path_base(place->name), (int)getpid());
    append_document(&contents, sheet_document(place->sheet));
    fprintf(stderr, "flexm: the sheet '%s' could not be saved: %s\n", place->name,
            buffer_string(&place->trouble));
    if (file_write(path.data, buffer_bytes(&contents), 0666, &error))
        fprintf(stderr, "flexm: it is in %s instead\n", path.data);
    else
        error_print(&error);
    buffer_release(&path);
    buffer_release(&contents);
}

// Opening

static bool read_stored(Place *place, json_t **document, Error *error)
{
    Buffer contents = {0};
    if (context_read(place->context, SHEET_PART, &contents, error))
        *document = sheet_file_parse(context_full_title(place->context).text,
                                     buffer_bytes(&contents), error);
    buffer_release(&contents);
    return *document;
}

static bool fill(Shelf *self, Place *place, const char *name, Error *error)
{
    json_t *document = NULL;
    pthread_mutex_lock(&self->store_lock);
    place->context = context_open(self->client, name, CONTEXT_TO_SAVE, error);
    bool is_read =
        place->context && (context_has(place->context, SHEET_PART)
                               ? read_stored(place, &document, error)
                               : sheet_file_read_start(self->workbench, name, &document, error));
    pthread_mutex_unlock(&self->store_lock);
    place->sheet = is_read ? sheet_open(document, error) : NULL;
    json_decref(document);
    if (!place->sheet)
        return false;
    place->name = memory_copy_string(name);
    buffer_append_string(&place->news, context_news(place->context));
    if (context_has(place->context, SHEET_PART))
        sheet_file_tell_if_newer(self->workbench, name, context_version(place->context)->saved_ms,
                                 &place->news);
    return true;
}

// A new one takes the place that has gone unused for longest.
static Place *place_of(Shelf *self, const char *name, Error *error)
{
    Place *oldest = NULL;
    for (Place *place = self->places; place < self->places + OPEN_LIMIT; place++) {
        if (place->name && strcmp(place->name, name) == 0)
            return place;
        if (!is_unsaved(place) && (!oldest || place->used_ms < oldest->used_ms))
            oldest = place;
    }
    if (!oldest) {
        error_format(error, STATUS_CLUSTER, "%d sheets are waiting to be saved already",
                     OPEN_LIMIT);
        return NULL;
    }
    Place opened = {0};
    if (!fill(self, &opened, name, error)) {
        vacate(&opened);
        return NULL;
    }
    vacate(oldest);
    *oldest = opened;
    publish(self);
    return oldest;
}

json_t *shelf_ask(Shelf *self, const char *name, json_t *request, Error *error)
{
    json_t *reply = NULL;
    pthread_mutex_lock(&self->lock);
    Place *place = place_of(self, name, error);
    if (place) {
        long long version = sheet_version(place->sheet);
        place->used_ms = clock_now_ms();
        reply = sheet_ask(place->sheet, request);
        if (sheet_version(place->sheet) != version)
            note_change(self, place);
    }
    pthread_mutex_unlock(&self->lock);
    return reply;
}

static bool holds_sheet(const Version *version)
{
    for (size_t i = 0; i < version->part_count; i++)
        if (strcmp(version->parts[i].name, SHEET_PART) == 0)
            return true;
    return false;
}

json_t *shelf_list(Shelf *self, Error *error)
{
    Catalogue catalogue = {0};
    json_t *names = json_array();
    pthread_mutex_lock(&self->store_lock);
    const char *user = catalogue_read(&catalogue, self->client, error)
                           ? store_client_user(self->client, error)
                           : NULL;
    for (size_t i = 0; user && i < catalogue.count; i++)
        if (holds_sheet(history_latest(&catalogue.items[i].history)))
            json_array_append_new(
                names, json_of_string(context_title(&catalogue.items[i].name, user).text));
    pthread_mutex_unlock(&self->store_lock);
    catalogue_release(&catalogue);

    Buffer first = {0};
    sheet_file_first_name(self->workbench, &first);
    json_t *list =
        user ? json_pack("{s:o, s:O}", "first", json_of_string(first.data), "names", names) : NULL;
    buffer_release(&first);
    json_decref(names);
    return list;
}

Shelf *shelf_new(Workbench *workbench)
{
    const WorkbenchOptions *options = workbench_options(workbench);
    Shelf *self = memory_new(1, sizeof *self);
    self->workbench = workbench;
    self->client = store_access_open(&(StoreAccess){
        options->store_folder, {options->cluster_file, options->key_file, options->via}});
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&self->lock, NULL);
    pthread_mutex_init(&self->store_lock, NULL);
    if (pthread_create(&self->saver, NULL, keep_saving, self) != 0)
        abort();
    return self;
}

void shelf_destroy(Shelf *self)
{
    pthread_mutex_lock(&self->lock);
    self->is_stopping = true;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->saver, NULL);

    pthread_mutex_lock(&self->lock);
    for (Place *place = self->places; place < self->places + OPEN_LIMIT; place++) {
        if (is_unsaved(place))
            save(self, place);
        if (is_unsaved(place))
            rescue(place);
        vacate(place);
    }
    pthread_mutex_unlock(&self->lock);
    store_client_destroy(self->client);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    pthread_mutex_destroy(&self->store_lock);
    free(self);
}
