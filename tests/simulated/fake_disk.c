#include "tests/simulated/fake_disk.h"

#include <assert.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/wire.h"

typedef struct {
    Buffer key;
    Buffer value;
} Row;

// What a row was before an unsynced change.
typedef struct {
    Row row;
    bool was_absent;
    bool starts_write;
} Undo;

struct FakeDisk {
    Disk disk;
    Row **rows; // In order of key.
    size_t count;
    size_t capacity;
    Undo *undos;
    size_t undo_count;
    size_t undo_capacity;
    size_t syncing_count; // Of the undos, those that the running sync covers.
    bool is_syncing;
    bool sync_failed;
    FakeDiskCondition condition;
};

static void release_row(Row *row)
{
    buffer_release(&row->key);
    buffer_release(&row->value);
}

static size_t place_of(const FakeDisk *self, Bytes key)
{
    size_t low = 0;
    for (size_t high = self->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (key_compare(buffer_bytes(&self->rows[middle]->key), key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_at(const FakeDisk *self, size_t place, Bytes key)
{
    return place < self->count && bytes_equal(buffer_bytes(&self->rows[place]->key), key);
}

static Undo apply(FakeDisk *self, const DiskChange *change)
{
    size_t place = place_of(self, change->key);
    Undo undo = {.was_absent = !is_at(self, place, change->key)};
    buffer_append(&undo.row.key, change->key.data, change->key.length);
    if (undo.was_absent) {
        self->rows = memory_reserve(self->rows, &self->capacity, self->count + 1, sizeof(Row *));
        memmove(self->rows + place + 1, self->rows + place,
                (self->count++ - place) * sizeof(Row *));
        self->rows[place] = memory_new(1, sizeof(Row));
        buffer_append(&self->rows[place]->key, change->key.data, change->key.length);
    }
    Row *row = self->rows[place];
    undo.row.value = row->value;
    row->value = (Buffer){0};
    if (change->erases) {
        release_row(row);
        free(row);
        memmove(self->rows + place, self->rows + place + 1,
                (--self->count - place) * sizeof(Row *));
    } else {
        buffer_append(&row->value, change->value.data, change->value.length);
    }
    return undo;
}

static DiskResult get_row(Disk *disk, Bytes key, Buffer *value, Error *error)
{
    (void)error;
    FakeDisk *self = (FakeDisk *)disk;
    size_t place = place_of(self, key);
    if (!is_at(self, place, key))
        return DISK_MISSING;
    buffer_truncate(value, 0);
    buffer_append(value, self->rows[place]->value.data, self->rows[place]->value.length);
    return DISK_OK;
}

static DiskResult scan_rows(Disk *disk, Bytes from, Bytes to, DiskVisitor *visit, void *context,
                            Error *error)
{
    (void)error;
    FakeDisk *self = (FakeDisk *)disk;
    for (size_t i = place_of(self, from), end = place_of(self, to); i < end; i++)
        if (!visit(context, buffer_bytes(&self->rows[i]->key), buffer_bytes(&self->rows[i]->value)))
            break;
    return DISK_OK;
}

static DiskResult write_rows(Disk *disk, const DiskChange *changes, size_t count, Error *error)
{
    (void)error;
    FakeDisk *self = (FakeDisk *)disk;
    if (self->condition == FAKE_DISK_STALLED)
        return DISK_BUSY;
    self->undos =
        memory_reserve(self->undos, &self->undo_capacity, self->undo_count + count, sizeof(Undo));
    for (size_t i = 0; i < count; i++) {
        self->undos[self->undo_count] = apply(self, &changes[i]);
        self->undos[self->undo_count++].starts_write = i == 0;
    }
    return DISK_OK;
}

static void start_sync(Disk *disk)
{
    FakeDisk *self = (FakeDisk *)disk;
    assert(!self->is_syncing);
    self->is_syncing = true;
    self->syncing_count = self->undo_count;
}

static DiskResult poll_sync(Disk *disk, Error *error)
{
    FakeDisk *self = (FakeDisk *)disk;
    if (self->is_syncing)
        return DISK_BUSY;
    if (!self->sync_failed)
        return DISK_OK;
    error_format(error, STATUS_CLUSTER, "IO error: the fake disk is broken");
    return DISK_FAILED;
}

static bool is_full(Disk *disk)
{
    return ((FakeDisk *)disk)->condition == FAKE_DISK_FULL;
}

static void reclaim(Disk *disk)
{
    (void)disk; // Erasing has already freed the memory.
}

static bool reopen(Disk *disk, Error *error)
{
    FakeDisk *self = (FakeDisk *)disk;
    fake_disk_crash(self, 0);
    return self->condition != FAKE_DISK_BROKEN ||
           error_set(error, STATUS_CLUSTER, "IO error: the fake disk is broken");
}

FakeDisk *fake_disk_new(void)
{
    FakeDisk *self = memory_new(1, sizeof *self);
    self->disk =
        (Disk){get_row, scan_rows, write_rows, start_sync, poll_sync, is_full, reclaim, reopen};
    return self;
}

void fake_disk_destroy(FakeDisk *self)
{
    if (!self)
        return;
    fake_disk_wipe(self);
    free(self->rows);
    free(self->undos);
    free(self);
}

Disk *fake_disk_disk(FakeDisk *self)
{
    return &self->disk;
}

bool fake_disk_is_syncing(const FakeDisk *self)
{
    return self->is_syncing;
}

static void make_lasting(FakeDisk *self, size_t count)
{
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++)
        release_row(&self->undos[i].row);
    self->undo_count -= count;
    memmove(self->undos, self->undos + count, self->undo_count * sizeof(Undo));
}

void fake_disk_finish_sync(FakeDisk *self)
{
    if (!self->is_syncing)
        return;
    self->is_syncing = false;
    self->sync_failed = self->condition == FAKE_DISK_BROKEN;
    if (!self->sync_failed)
        make_lasting(self, self->syncing_count);
}

void fake_disk_crash(FakeDisk *self, uint64_t random)
{
    size_t kept = random % (self->undo_count + 1);
    while (kept < self->undo_count && !self->undos[kept].starts_write)
        kept--;
    while (self->undo_count > kept) {
        Undo *undo = &self->undos[--self->undo_count];
        Undo redo = apply(self, &(DiskChange){buffer_bytes(&undo->row.key),
                                              buffer_bytes(&undo->row.value), undo->was_absent});
        release_row(&redo.row);
        release_row(&undo->row);
    }
    make_lasting(self, kept);
    self->is_syncing = self->sync_failed = false;
}

void fake_disk_wipe(FakeDisk *self)
{
    make_lasting(self, self->undo_count);
    for (size_t i = 0; i < self->count; i++) {
        release_row(self->rows[i]);
        free(self->rows[i]);
    }
    self->count = 0;
    self->is_syncing = self->sync_failed = false;
}

void fake_disk_set_condition(FakeDisk *self, FakeDiskCondition condition)
{
    self->condition = condition;
}
