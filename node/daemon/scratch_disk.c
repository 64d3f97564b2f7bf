// Values are appended to the file and never moved. Their keys are in a skip list in memory.
#include "node/daemon/scratch_disk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/memory.h"

enum { LEVEL_LIMIT = 16, LEVEL_ODDS = 4, RESERVE_BYTES = 16 * 1024 * 1024 };

typedef struct Row {
    Bytes key; // Kept in the row's own block, after `next`.
    off_t offset;
    size_t length;
    struct Row *next[];
} Row;

typedef struct {
    Disk disk;
    int file;
    off_t file_length;
    int sync_bell;
    Row *head;
    unsigned chance;
} ScratchDisk;

static bool precedes(Bytes left, Bytes right)
{
    size_t shared = left.length < right.length ? left.length : right.length;
    int order = shared ? memcmp(left.data, right.data, shared) : 0;
    return order ? order < 0 : left.length < right.length;
}

// Gives the first row at or after `key`, and on each level the last one before it.
static Row *seek(const ScratchDisk *self, Bytes key, Row *before[LEVEL_LIMIT])
{
    Row *row = self->head;
    for (int level = LEVEL_LIMIT - 1; level >= 0; level--) {
        while (row->next[level] && precedes(row->next[level]->key, key))
            row = row->next[level];
        before[level] = row;
    }
    return row->next[0];
}

static Row *row_new(Bytes key, size_t levels)
{
    Row *row = memory_new(1, sizeof *row + levels * sizeof(Row *) + key.length);
    char *copy = (char *)&row->next[levels];
    if (key.length)
        memcpy(copy, key.data, key.length);
    row->key = (Bytes){copy, key.length};
    return row;
}

static Row *insert(ScratchDisk *self, Bytes key, Row *before[LEVEL_LIMIT])
{
    size_t levels = 1;
    while (levels < LEVEL_LIMIT && rand_r(&self->chance) % LEVEL_ODDS == 0)
        levels++;
    Row *row = row_new(key, levels);
    for (size_t level = 0; level < levels; level++) {
        row->next[level] = before[level]->next[level];
        before[level]->next[level] = row;
    }
    return row;
}

// A value that is not erased is next in the file.
static void apply(ScratchDisk *self, const DiskChange *change)
{
    Row *before[LEVEL_LIMIT];
    Row *row = seek(self, change->key, before);
    bool exists = row && bytes_equal(row->key, change->key);
    if (!change->erases) {
        row = exists ? row : insert(self, change->key, before);
        row->offset = self->file_length;
        row->length = change->value.length;
        self->file_length += (off_t)row->length;
    } else if (exists) {
        for (size_t level = 0; level < LEVEL_LIMIT && before[level]->next[level] == row; level++)
            before[level]->next[level] = row->next[level];
        free(row);
    }
}

// A transfer that stops short sets no errno. On a plain file it means that the room ran out.
static DiskResult judge(ssize_t moved, size_t wanted, Error *error)
{
    if (moved >= 0 && (size_t)moved == wanted)
        return DISK_OK;
    error_format(error, STATUS_CLUSTER, "scratch file: %s", strerror(moved < 0 ? errno : ENOSPC));
    return DISK_FAILED;
}

static DiskResult read_value(const ScratchDisk *self, const Row *row, Buffer *value, Error *error)
{
    value->data = memory_reserve(value->data, &value->capacity, row->length + 1, 1);
    value->length = row->length;
    value->data[row->length] = '\0';
    return judge(pread(self->file, value->data, row->length, row->offset), row->length, error);
}

static DiskResult get_row(Disk *disk, Bytes key, Buffer *value, Error *error)
{
    const ScratchDisk *self = (ScratchDisk *)disk;
    Row *before[LEVEL_LIMIT];
    const Row *row = seek(self, key, before);
    return row && bytes_equal(row->key, key) ? read_value(self, row, value, error) : DISK_MISSING;
}

static DiskResult scan_rows(Disk *disk, Bytes from, Bytes to, DiskVisitor *visit, void *context,
                            Error *error)
{
    const ScratchDisk *self = (ScratchDisk *)disk;
    Row *before[LEVEL_LIMIT];
    Buffer value = {0};
    DiskResult result = DISK_OK;
    for (Row *row = seek(self, from, before); row && precedes(row->key, to); row = row->next[0]) {
        result = read_value(self, row, &value, error);
        if (result != DISK_OK || !visit(context, row->key, buffer_bytes(&value)))
            break;
    }
    buffer_release(&value);
    return result;
}

static DiskResult write_rows(Disk *disk, const DiskChange *changes, size_t count, Error *error)
{
    ScratchDisk *self = (ScratchDisk *)disk;
    Buffer values = {0};
    for (size_t i = 0; i < count; i++) {
        if (!changes[i].erases && changes[i].value.length)
            buffer_append(&values, changes[i].value.data, changes[i].value.length);
    }
    ssize_t written = pwrite(self->file, buffer_string(&values), values.length, self->file_length);
    DiskResult result = judge(written, values.length, error);
    buffer_release(&values);
    for (size_t i = 0; result == DISK_OK && i < count; i++)
        apply(self, &changes[i]);
    return result;
}

// Nothing is to outlast a crash, so a sync ends as it starts.
static void start_sync(Disk *disk)
{
    eventfd_write(((ScratchDisk *)disk)->sync_bell, 1);
}

static DiskResult poll_sync(Disk *disk, Error *error)
{
    (void)error;
    eventfd_read(((ScratchDisk *)disk)->sync_bell, &(eventfd_t){0});
    return DISK_OK;
}

static bool is_full(Disk *disk)
{
    struct statvfs room;
    return fstatvfs(((ScratchDisk *)disk)->file, &room) == 0 && room.f_blocks > 0 &&
           (uint64_t)room.f_bavail * room.f_frsize < RESERVE_BYTES;
}

// One run erases next to nothing.
static void reclaim(Disk *disk)
{
    (void)disk;
}

// A failed write has changed no row, so there is nothing to recover.
static bool reopen(Disk *disk, Error *error)
{
    return poll_sync(disk, error) == DISK_OK;
}

static int open_nameless_file(const char *folder)
{
    Buffer path = {0};
    buffer_format(&path, "%s/flexm-XXXXXX", folder);
    int file = mkostemp(path.data, O_CLOEXEC);
    if (file >= 0)
        unlink(path.data);
    buffer_release(&path);
    return file;
}

Disk *scratch_disk_open(const char *folder, Error *error)
{
    int file = open_nameless_file(folder);
    int sync_bell = file < 0 ? -1 : eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (sync_bell < 0) {
        error_format(error, STATUS_CLUSTER, "cannot make a scratch file in %s: %s", folder,
                     strerror(errno));
        if (file >= 0)
            close(file);
        return NULL;
    }
    ScratchDisk *self = memory_new(1, sizeof *self);
    *self = (ScratchDisk){
        .disk = {get_row, scan_rows, write_rows, start_sync, poll_sync, is_full, reclaim, reopen},
        .file = file,
        .sync_bell = sync_bell,
        .head = row_new((Bytes){0}, LEVEL_LIMIT),
    };
    return &self->disk;
}

void scratch_disk_close(Disk *disk)
{
    ScratchDisk *self = (ScratchDisk *)disk;
    for (Row *row = self->head, *next; row; row = next) {
        next = row->next[0];
        free(row);
    }
    close(self->file);
    close(self->sync_bell);
    free(self);
}

int scratch_disk_descriptor(const Disk *disk)
{
    return ((const ScratchDisk *)disk)->sync_bell;
}
