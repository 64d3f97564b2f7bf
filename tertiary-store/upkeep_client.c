#include "tertiary-store/upkeep_client.h"

#include <inttypes.h>

#include "common/memory.h"
#include "tertiary-store/backup_file.h"
#include "tertiary-store/tally.h"

enum { FIRST_PAUSE_MS = 5, LONGEST_PAUSE_MS = 200, TEXT_LIMIT_BYTES = 8192 };

#define UPKEEP(name, ...)                                                        \
    ((Upkeep){.base = PROTOBUF_C_MESSAGE_INIT(&flex__store__upkeep__descriptor), \
              .kind = FLEX__STORE__UPKEEP__KIND__##name,                         \
              __VA_ARGS__})

// Keeps line ends, but nothing that would act on a terminal.
static void append_text(Buffer *out, ProtobufCBinaryData text)
{
    for (size_t i = 0; i < text.len && i < TEXT_LIMIT_BYTES; i++)
        buffer_append_byte(out,
                           (char)(text.data[i] < ' ' && text.data[i] != '\n' ? '?' : text.data[i]));
}

static bool refuse_reply(Error *error)
{
    return error_set(error, STATUS_CLUSTER, "the node's reply makes no sense");
}

static const Progress *exchange(const UpkeepClient *self, const Upkeep *request, Arena *arena,
                                Error *error)
{
    Buffer packed = {0};
    Buffer reply = {0};
    packing_append(&packed, &request->base);
    const Progress *progress = NULL;
    if (self->call(self->context, buffer_bytes(&packed), &reply, error)) {
        progress = wire_unpack(&flex__store__progress__descriptor, buffer_bytes(&reply), arena);
        if (!progress)
            refuse_reply(error);
    }
    buffer_release(&packed);
    buffer_release(&reply);
    return progress;
}

static bool has_succeeded(const Progress *progress, Error *error)
{
    if (!progress || progress->status == STATUS_DONE)
        return progress != NULL;
    Buffer problem = {0};
    append_text(&problem, progress->problem);
    error_format(error, progress->status == STATUS_USAGE ? STATUS_USAGE : STATUS_CLUSTER, "%s",
                 buffer_string(&problem));
    buffer_release(&problem);
    return false;
}

// Tasks

static bool run_task(const UpkeepClient *self, Upkeep request, Buffer *report, Error *error)
{
    request.task = self->task_id;
    for (int pause_ms = FIRST_PAUSE_MS;;) {
        Arena arena = {0};
        Buffer text = {0};
        const Progress *progress = exchange(self, &request, &arena, error);
        bool has_ended = !progress || progress->is_finished;
        if (progress)
            append_text(has_ended ? report : &text, progress->text);
        bool is_well = has_ended ? has_succeeded(progress, error)
                                 : self->wait(self->context, buffer_string(&text), pause_ms, error);
        buffer_release(&text);
        arena_release(&arena);
        if (has_ended || !is_well)
            return is_well;
        pause_ms = 2 * pause_ms < LONGEST_PAUSE_MS ? 2 * pause_ms : LONGEST_PAUSE_MS;
    }
}

bool upkeep_verify(const UpkeepClient *self, Buffer *report, Error *error)
{
    return run_task(self, UPKEEP(VERIFY, ), report, error);
}

bool upkeep_collect(const UpkeepClient *self, uint64_t grace_ms, Buffer *report, Error *error)
{
    return run_task(self, UPKEEP(COLLECT, .grace_ms = grace_ms), report, error);
}

bool upkeep_add(const UpkeepClient *self, const char *node, Buffer *report, Error *error)
{
    return run_task(self, UPKEEP(ADD, .node = binary_of_string(node)), report, error);
}

bool upkeep_remove(const UpkeepClient *self, const char *node, Buffer *report, Error *error)
{
    return run_task(self, UPKEEP(REMOVE, .node = binary_of_string(node)), report, error);
}

static bool show_tally(const UpkeepClient *self, const Tally *tally, Error *error)
{
    Buffer text = {0};
    tally_describe(tally, &text);
    bool goes_on = self->wait(self->context, text.data, 0, error);
    buffer_release(&text);
    return goes_on;
}

// Backing up

typedef struct {
    const UpkeepClient *client;
    const Progress *beginning;
    BackupWriter *writer;
    Tally tally;
    uint64_t damaged_count;
    Buffer first_damaged;
} Backup;

static bool save_page(Backup *self, const Progress *page, Error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < page->n_entries; i++) {
        Entry *entry = page->entries[i];
        if (entry_is_sound(entry)) {
            tally_entry(&self->tally, entry);
            page->entries[kept++] = entry;
        } else if (!entry->is_damaged || !entry_is_well_formed(entry)) {
            return refuse_reply(error);
        } else if (self->damaged_count++ == 0) {
            key_describe(&self->first_damaged, entry_key(entry));
        }
    }
    return backup_writer_add(self->writer, page->entries, kept, error) &&
           show_tally(self->client, &self->tally, error);
}

static bool save_space(Backup *self, Space space, Error *error)
{
    Buffer from = {0};
    buffer_append_byte(&from, (char)space);
    bool is_well = true;
    while (is_well && from.length > 0) {
        Arena arena = {0};
        Upkeep request = UPKEEP(
            READ, .n_cursors = self->beginning->n_cursors, .cursors = self->beginning->cursors,
            .from = binary_of_bytes(buffer_bytes(&from)), .to = {1, (uint8_t[]){space + 1}});
        const Progress *page = exchange(self->client, &request, &arena, error);
        is_well = has_succeeded(page, error) && save_page(self, page, error);
        if (is_well && page->next.len > 0 &&
            key_compare(bytes_of_binary(page->next), buffer_bytes(&from)) <= 0)
            is_well = refuse_reply(error);
        buffer_truncate(&from, 0);
        if (is_well)
            buffer_append(&from, page->next.data, page->next.len);
        arena_release(&arena);
    }
    buffer_release(&from);
    return is_well;
}

// Deletions come last and ignore the cut: one made meanwhile may already have taken away some of
// its records, and the rest must not come back without them.
static bool save_spaces(Backup *self, Error *error)
{
    if (!save_space(self, SPACE_BLOBS, error) || !save_space(self, SPACE_RECORDS, error))
        return false;
    for (size_t i = 0; i < self->beginning->n_cursors; i++)
        self->beginning->cursors[i]->position = UINT64_MAX;
    return save_space(self, SPACE_DELETIONS, error);
}

bool upkeep_backup(const UpkeepClient *self, const char *path, const char *node, Buffer *report,
                   Error *error)
{
    Backup backup = {.client = self, .writer = backup_writer_open(path, error)};
    if (!backup.writer)
        return false;
    Arena arena = {0};
    backup.beginning = exchange(
        self, &UPKEEP(BEGIN_BACKUP, .node = binary_of_string(node ? node : "")), &arena, error);
    bool is_saved = has_succeeded(backup.beginning, error) && save_spaces(&backup, error) &&
                    backup_writer_commit(backup.writer, error);
    if (is_saved) {
        buffer_append_string(report, "Saved ");
        tally_describe(&backup.tally, report);
        buffer_format(report, " in %s.", path);
    }
    if (is_saved && backup.damaged_count > 0)
        is_saved = error_set(error, STATUS_CLUSTER,
                             "the backup leaves out what is damaged (%" PRIu64
                             " in all, the first being %s); run 'flexm store verify'",
                             backup.damaged_count, backup.first_damaged.data);
    buffer_release(&backup.first_damaged);
    backup_writer_destroy(backup.writer);
    arena_release(&arena);
    return is_saved;
}

// Restoring

typedef struct {
    const UpkeepClient *client;
    bool sends_deletions; // Or else everything but them.
    Tally tally;
    uint64_t deleted_count;
} Restore;

static bool check_batch(void *context, const Batch *batch, Error *error)
{
    (void)batch;
    const Restore *self = context;
    return self->client->wait(self->client->context, "checking the file", 0, error);
}

static bool send_batch(void *context, const Batch *batch, Error *error)
{
    Restore *self = context;
    Upkeep request = UPKEEP(RESTORE, .entries = batch->entries);
    for (size_t i = 0; i < batch->n_entries; i++) {
        if ((batch->entries[i]->key.data[0] == SPACE_DELETIONS) == self->sends_deletions) {
            tally_entry(&self->tally, batch->entries[i]);
            request.entries[request.n_entries++] = batch->entries[i];
        }
    }
    Arena arena = {0};
    bool is_sent = true;
    if (request.n_entries > 0) {
        const Progress *progress = exchange(self->client, &request, &arena, error);
        is_sent = has_succeeded(progress, error);
        if (is_sent)
            self->deleted_count += progress->deleted_count;
    }
    arena_release(&arena);
    return is_sent && show_tally(self->client, &self->tally, error);
}

// Deletions go first, so that nothing deleted is ever seen to come back.
bool upkeep_restore(const UpkeepClient *self, const char *path, Buffer *report, Error *error)
{
    Restore restore = {.client = self, .sends_deletions = true};
    if (!backup_file_read(path, check_batch, &restore, error))
        return false;
    bool is_restored = backup_file_read(path, send_batch, &restore, error);
    restore.sends_deletions = false;
    if (!is_restored || !backup_file_read(path, send_batch, &restore, error)) {
        error_append(error, "\n  the restore is incomplete; running it again is safe");
        return false;
    }
    buffer_append_string(report, "Restored ");
    tally_describe(&restore.tally, report);
    buffer_append_string(report, ".");
    if (restore.deleted_count > 0)
        buffer_format(report, " Of those records, %" PRIu64 " had been deleted, and stay so.",
                      restore.deleted_count);
    return true;
}
