// Writes never wait for the disk. The sync thread syncs RocksDB's log behind them, so that one sync
// covers all that arrived during the one before.
//
// Debian builds RocksDB with assertions, and it aborts if asked to use a file after a write to that
// file has failed. So nothing is asked of it after a failure, but to close.
#include "tertiary-store/rocks_disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <rocksdb/c.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/version.h"

enum {
    FORMAT_FILE_LIMIT_BYTES = 4096,
    MANY_ERASED_ROWS = 8192,
    MANY_LOGS = 16,
    SETTLING_LIMIT_MS = 20000,
    OPENING_BYTES = 16 * 1024 * 1024, // Opening writes out whatever is in the log.
    RESERVE_BYTES = 64 * 1024 * 1024, // Enough to flush every write buffer, and to compact.
};

static const char FORMAT_WORDS[] = "FLEX tertiary store, format ";

// RocksDB's defaults suit a server that does nothing else; these suit a laptop. A damaged log must
// stop the opening, because the default is to drop what follows the damage without a word.
static const char ROCKS_OPTIONS[] =
    "create_if_missing=true;wal_recovery_mode=kTolerateCorruptedTailRecords;"
    "allow_fallocate=false;manifest_preallocation_size=0;max_manifest_file_size=4M;"
    "write_buffer_size=4M;max_write_buffer_number=4;arena_block_size=512K;"
    "memtable_prefix_bloom_size_ratio=0.02;memtable_whole_key_filtering=true;"
    "allow_concurrent_memtable_write=false;memtable_insert_with_hint_prefix_extractor=capped:1;"
    "target_file_size_base=16M;max_bytes_for_level_base=64M;compression=kLZ4Compression;"
    "level_compaction_dynamic_level_bytes=true;"
    "max_open_files=128;max_file_opening_threads=1;avoid_unnecessary_blocking_io=true;"
    "info_log_level=HEADER_LEVEL;keep_log_file_num=1;"
    "stats_dump_period_sec=0;stats_persist_period_sec=0;"
    "block_based_table_factory={block_cache=2M;block_size=16K;filter_policy=bloomfilter:10:false}";

typedef enum { SYNC_IDLE, SYNC_RUNNING, SYNC_ENDED, SYNC_QUIT } SyncState;

typedef struct {
    Disk disk;
    Buffer path;
    bool is_brief;
    rocksdb_t *database;
    rocksdb_readoptions_t *reading;
    rocksdb_writeoptions_t *writing;
    rocksdb_writebatch_t *batch;

    int descriptor;
    pthread_t syncer;
    pthread_mutex_t lock; // Guards the rest of this group.
    bool has_failed;
    SyncState sync;
    char *sync_failure;
    pthread_cond_t sync_changed;
    bool is_tidying;
    bool wants_flush;
    bool wants_compaction;

    size_t erased_count; // Since the last flush that was asked for.
    pthread_t tidier;
    bool has_tidier;
} RocksDisk;

static DiskResult result_of(char *failure, Error *error)
{
    if (!failure)
        return DISK_OK;
    error_format(error, STATUS_CLUSTER, "%s", failure);
    rocksdb_free(failure);
    return DISK_FAILED;
}

static DiskResult get_row(Disk *disk, Bytes key, Buffer *value, Error *error)
{
    RocksDisk *self = (RocksDisk *)disk;
    char *failure = NULL;
    rocksdb_pinnableslice_t *found =
        rocksdb_get_pinned(self->database, self->reading, key.data, key.length, &failure);
    if (!found)
        return failure ? result_of(failure, error) : DISK_MISSING;
    size_t length;
    const char *data = rocksdb_pinnableslice_value(found, &length);
    buffer_truncate(value, 0);
    buffer_append(value, data, length);
    rocksdb_pinnableslice_destroy(found);
    return DISK_OK;
}

static DiskResult scan_rows(Disk *disk, Bytes from, Bytes to, DiskVisitor *visit, void *context,
                            Error *error)
{
    RocksDisk *self = (RocksDisk *)disk;
    rocksdb_readoptions_t *options = rocksdb_readoptions_create();
    rocksdb_readoptions_set_iterate_upper_bound(options, to.data, to.length);
    rocksdb_iterator_t *rows = rocksdb_create_iterator(self->database, options);
    for (rocksdb_iter_seek(rows, from.data, from.length); rocksdb_iter_valid(rows);
         rocksdb_iter_next(rows)) {
        Bytes key;
        Bytes value;
        key.data = rocksdb_iter_key(rows, &key.length);
        value.data = rocksdb_iter_value(rows, &value.length);
        if (!visit(context, key, value))
            break;
    }
    char *failure = NULL;
    rocksdb_iter_get_error(rows, &failure);
    rocksdb_iter_destroy(rows);
    rocksdb_readoptions_destroy(options);
    return result_of(failure, error);
}

static DiskResult write_rows(Disk *disk, const DiskChange *changes, size_t count, Error *error)
{
    RocksDisk *self = (RocksDisk *)disk;
    rocksdb_writebatch_clear(self->batch);
    for (const DiskChange *change = changes; change < changes + count; change++) {
        self->erased_count += change->erases;
        if (change->erases)
            rocksdb_writebatch_delete(self->batch, change->key.data, change->key.length);
        else
            rocksdb_writebatch_put(self->batch, change->key.data, change->key.length,
                                   change->value.data ? change->value.data : "",
                                   change->value.length);
    }
    char *failure = NULL;
    pthread_mutex_lock(&self->lock);
    rocksdb_write(self->database, self->writing, self->batch, &failure);
    bool is_stalled = failure && strstr(failure, "Write stall");
    self->has_failed |= failure && !is_stalled;
    pthread_mutex_unlock(&self->lock);
    DiskResult result = result_of(failure, error);
    return is_stalled ? DISK_BUSY : result;
}

// Signals are the business of the program's main thread. RocksDB's own threads inherit the mask.
static sigset_t block_signals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static bool start_thread(pthread_t *thread, void *(*run)(void *), RocksDisk *self)
{
    sigset_t before = block_signals();
    bool is_started = pthread_create(thread, NULL, run, self) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return is_started;
}

static void *run_syncer(void *context)
{
    RocksDisk *self = context;
    pthread_mutex_lock(&self->lock);
    while (self->sync != SYNC_QUIT) {
        if (self->sync != SYNC_RUNNING) {
            pthread_cond_wait(&self->sync_changed, &self->lock);
            continue;
        }
        char *failure = self->has_failed ? memory_copy_string("a write has failed") : NULL;
        pthread_mutex_unlock(&self->lock);
        if (!failure)
            rocksdb_flush_wal(self->database, true, &failure);
        pthread_mutex_lock(&self->lock);
        self->sync_failure = failure;
        self->sync = SYNC_ENDED;
        eventfd_write(self->descriptor, 1);
        pthread_cond_broadcast(&self->sync_changed);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void tell_syncer(RocksDisk *self, SyncState state)
{
    pthread_mutex_lock(&self->lock);
    self->sync = state;
    pthread_cond_broadcast(&self->sync_changed);
    pthread_mutex_unlock(&self->lock);
}

static void *run_tidier(void *context)
{
    RocksDisk *self = context;
    rocksdb_flushoptions_t *flushing = rocksdb_flushoptions_create();
    pthread_mutex_lock(&self->lock);
    while (!self->has_failed && (self->wants_flush || self->wants_compaction)) {
        bool compacts = self->wants_compaction;
        self->wants_flush = self->wants_compaction = false;
        pthread_mutex_unlock(&self->lock);
        // A failure here that matters also fails the next write.
        char *failure = NULL;
        if (compacts)
            rocksdb_compact_range(self->database, NULL, 0, NULL, 0);
        else
            rocksdb_flush(self->database, flushing, &failure);
        rocksdb_free(failure);
        pthread_mutex_lock(&self->lock);
    }
    self->is_tidying = false;
    pthread_mutex_unlock(&self->lock);
    rocksdb_flushoptions_destroy(flushing);
    return NULL;
}

static void join_tidier(RocksDisk *self)
{
    if (self->has_tidier)
        pthread_join(self->tidier, NULL);
    self->has_tidier = false;
}

// The caller holds the lock.
static void start_tidier(RocksDisk *self)
{
    if (self->is_tidying)
        return;
    join_tidier(self);
    self->is_tidying = self->has_tidier = start_thread(&self->tidier, run_tidier, self);
}

// Every scan steps over erased rows until they are compacted away, which starts with a flush.
static void start_sync(Disk *disk)
{
    RocksDisk *self = (RocksDisk *)disk;
    tell_syncer(self, SYNC_RUNNING);
    if (self->erased_count < MANY_ERASED_ROWS)
        return;
    self->erased_count = 0;
    pthread_mutex_lock(&self->lock);
    self->wants_flush = true;
    start_tidier(self);
    pthread_mutex_unlock(&self->lock);
}

static DiskResult poll_sync(Disk *disk, Error *error)
{
    RocksDisk *self = (RocksDisk *)disk;
    pthread_mutex_lock(&self->lock);
    DiskResult result = self->sync == SYNC_RUNNING ? DISK_BUSY : DISK_OK;
    if (self->sync == SYNC_ENDED) {
        eventfd_t count;
        eventfd_read(self->descriptor, &count);
        result = result_of(self->sync_failure, error);
        self->sync_failure = NULL;
        self->sync = SYNC_IDLE;
    }
    pthread_mutex_unlock(&self->lock);
    return result;
}

static bool is_full(Disk *disk)
{
    struct statvfs room;
    return statvfs(((RocksDisk *)disk)->path.data, &room) == 0 && room.f_blocks > 0 &&
           (uint64_t)room.f_bavail * room.f_frsize < RESERVE_BYTES;
}

static void reclaim(Disk *disk)
{
    RocksDisk *self = (RocksDisk *)disk;
    pthread_mutex_lock(&self->lock);
    self->wants_compaction = true;
    start_tidier(self);
    pthread_mutex_unlock(&self->lock);
}

static bool is_compacting(const RocksDisk *self)
{
    uint64_t pending = 0;
    uint64_t running = 0;
    uint64_t errors = 0;
    rocksdb_property_int(self->database, "rocksdb.compaction-pending", &pending);
    rocksdb_property_int(self->database, "rocksdb.num-running-compactions", &running);
    rocksdb_property_int(self->database, "rocksdb.background-errors", &errors);
    return (pending || running) && !errors;
}

// Compactions that were always cut short would leave ever more files, until writes were refused.
static void settle(RocksDisk *self)
{
    join_tidier(self);
    uint64_t deadline_ms = clock_now_ms() + SETTLING_LIMIT_MS;
    while (is_compacting(self) && clock_now_ms() < deadline_ms)
        poll(NULL, 0, 1);
}

static void close_database(RocksDisk *self)
{
    if (!self->database)
        return;
    pthread_mutex_lock(&self->lock);
    while (self->sync == SYNC_RUNNING)
        pthread_cond_wait(&self->sync_changed, &self->lock);
    pthread_mutex_unlock(&self->lock);
    Error ignored;
    poll_sync(&self->disk, &ignored);
    if (self->is_brief && !self->has_failed)
        settle(self);
    rocksdb_disable_manual_compaction(self->database);
    rocksdb_cancel_all_background_work(self->database, true);
    join_tidier(self);
    rocksdb_close(self->database);
    self->database = NULL;
    self->has_failed = false;
}

// RocksDB does not check its writes to its own diary, the file LOG, and so would abort. It is told
// to write there only while opening, and is not opened unless there is room for that.
static bool has_room_to_open(const RocksDisk *self, Error *error)
{
    Buffer path = {0};
    buffer_format(&path, "%s.trial", self->path.data);
    int file = open(path.data, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    int failure = file < 0 ? errno : posix_fallocate(file, 0, OPENING_BYTES);
    if (file >= 0)
        close(file);
    unlink(path.data);
    buffer_release(&path);
    return failure == 0 || error_set(error, STATUS_CLUSTER, "%s", strerror(failure));
}

// Each opening starts one.
static size_t count_logs(const RocksDisk *self)
{
    DIR *folder = opendir(self->path.data);
    if (!folder)
        return 0;
    size_t count = 0;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is this call's own.
    for (const struct dirent *file; (file = readdir(folder));)
        count += strstr(file->d_name, ".log") != NULL;
    closedir(folder);
    return count;
}

static bool reopen(Disk *disk, Error *error)
{
    RocksDisk *self = (RocksDisk *)disk;
    close_database(self);
    if (!has_room_to_open(self, error))
        return false;
    rocksdb_options_t *defaults = rocksdb_options_create();
    rocksdb_options_t *options = rocksdb_options_create();
    char *failure = NULL;
    sigset_t before = block_signals();
    Buffer settings = {0};
    buffer_format(&settings, "%s;avoid_flush_during_recovery=%s", ROCKS_OPTIONS,
                  self->is_brief && count_logs(self) < MANY_LOGS ? "true" : "false");
    rocksdb_get_options_from_string(defaults, settings.data, options, &failure);
    buffer_release(&settings);
    rocksdb_options_add_compact_on_deletion_collector_factory(options, MANY_ERASED_ROWS,
                                                              MANY_ERASED_ROWS / 4);
    if (!failure)
        self->database = rocksdb_open(options, self->path.data, &failure);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    rocksdb_options_destroy(defaults);
    rocksdb_options_destroy(options);
    return result_of(failure, error) == DISK_OK;
}

static bool has_file(const char *folder, const char *name)
{
    Buffer path = {0};
    buffer_format(&path, "%s/%s", folder, name);
    bool is_there = access(path.data, F_OK) == 0;
    buffer_release(&path);
    return is_there;
}

bool rocks_disk_exists(const char *folder)
{
    return has_file(folder, "format") || has_file(folder, "rocksdb");
}

static bool check_format(const char *path, const char *text, Error *error)
{
    bool has_words = strncmp(text, FORMAT_WORDS, strlen(FORMAT_WORDS)) == 0;
    unsigned long version = has_words ? strtoul(text + strlen(FORMAT_WORDS), NULL, 10) : 0;
    if (version == 0)
        return error_set(error, STATUS_CLUSTER, "%s does not name a format of the store", path);
    if (version > STORE_FORMAT)
        return error_set(error, STATUS_CLUSTER,
                         "%s: the store has format %lu, and this flexm knows formats up to %d; "
                         "it is untouched, and needs a newer flexm",
                         path, version, STORE_FORMAT);
    return true;
}

// The format is in a file of its own, because merely opening RocksDB rewrites some of its files.
static bool prepare_folder(const char *folder, Error *error)
{
    Buffer path = {0};
    Buffer text = {0};
    buffer_format(&path, "%s/format", folder);
    bool is_ready;
    if (rocks_disk_exists(folder)) {
        is_ready = file_read(path.data, FORMAT_FILE_LIMIT_BYTES, &text, error) &&
                   check_format(path.data, buffer_string(&text), error);
    } else {
        buffer_format(&text, "%s%d\n", FORMAT_WORDS, STORE_FORMAT);
        is_ready =
            folder_make(folder, error) && file_write(path.data, buffer_bytes(&text), 0666, error);
    }
    buffer_release(&path);
    buffer_release(&text);
    return is_ready;
}

static void explain_opening(const char *folder, bool is_embedded, Error *error)
{
    if (strcasestr(error->message, "while lock file") || strstr(error->message, "lock hold"))
        error_format(error, STATUS_CLUSTER, "the store in %s is in use by another flexm", folder);
    else if (strstr(error->message, "Corruption") && is_embedded)
        error_format(error, STATUS_CLUSTER,
                     "the store in %s is damaged (%s); move that folder away, and restore a backup "
                     "with 'flexm store restore'",
                     folder, error->message);
    else if (strstr(error->message, "Corruption"))
        error_format(error, STATUS_CLUSTER,
                     "the store in %s is damaged (%s); move that folder away, and the node will "
                     "copy the store from its other members, if it has any",
                     folder, error->message);
    else
        error_format(error, STATUS_CLUSTER, "cannot open the store in %s: %s", folder,
                     error->message);
}

static void release(RocksDisk *self)
{
    if (self->descriptor >= 0)
        close(self->descriptor);
    rocksdb_readoptions_destroy(self->reading);
    rocksdb_writeoptions_destroy(self->writing);
    rocksdb_writebatch_destroy(self->batch);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->sync_changed);
    buffer_release(&self->path);
    free(self);
}

static Disk *open_disk(const char *folder, bool is_brief, Error *error)
{
    if (!prepare_folder(folder, error))
        return NULL;
    RocksDisk *self = memory_new(1, sizeof *self);
    self->disk =
        (Disk){get_row, scan_rows, write_rows, start_sync, poll_sync, is_full, reclaim, reopen};
    buffer_format(&self->path, "%s/rocksdb", folder);
    self->is_brief = is_brief;
    self->reading = rocksdb_readoptions_create();
    self->writing = rocksdb_writeoptions_create();
    rocksdb_writeoptions_set_no_slowdown(self->writing, true);
    self->batch = rocksdb_writebatch_create();
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->sync_changed, NULL);
    self->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (self->descriptor < 0 || !start_thread(&self->syncer, run_syncer, self)) {
        error_format(error, STATUS_CLUSTER, "cannot open the store in %s: %s", folder,
                     strerror(self->descriptor < 0 ? errno : EAGAIN));
        release(self);
        return NULL;
    }
    if (!reopen(&self->disk, error)) {
        explain_opening(folder, is_brief, error);
        rocks_disk_close(&self->disk);
        return NULL;
    }
    return &self->disk;
}

Disk *rocks_disk_open(const char *folder, Error *error)
{
    return open_disk(folder, false, error);
}

Disk *rocks_disk_open_briefly(const char *folder, Error *error)
{
    return open_disk(folder, true, error);
}

void rocks_disk_close(Disk *disk)
{
    RocksDisk *self = (RocksDisk *)disk;
    if (!self)
        return;
    close_database(self);
    tell_syncer(self, SYNC_QUIT);
    pthread_join(self->syncer, NULL);
    release(self);
}

int rocks_disk_descriptor(const Disk *disk)
{
    return ((const RocksDisk *)disk)->descriptor;
}
