#include "tertiary-store/ledger.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/layout.h"

enum {
    POSITIONS_SET_ASIDE = 1 << 20,
    WANT_LIFE_MS = 24 * 60 * 60 * 1000,
    // One step's work is bounded, so that the daemon's other duties never wait long.
    STEP_ROWS = 4096,
    STEP_BYTES = 4 * 1024 * 1024,
};

static Bytes ceiling_key(Ledger *self)
{
    return rows_key(&self->rows, TABLE_NUMBERS, bytes_of_string("log"));
}

void ledger_load(Ledger *self)
{
    free(self->recent);
    self->recent = memory_new(RECENT_SLOTS, sizeof *self->recent);
    self->log_ceiling = 1;
    rows_get_number(&self->rows, ceiling_key(self), &self->log_ceiling);
    self->log_end = self->log_ceiling;
    Buffer first = {0};
    self->is_purging = rows_first(&self->rows, (Bytes){(char[]){TABLE_PURGES}, 1}, &first);
    self->may_have_wants = rows_first(&self->rows, (Bytes){(char[]){TABLE_WANTS}, 1}, &first);
    buffer_release(&first);
    buffer_truncate(&self->living_path, 0);
    buffer_truncate(&self->purged_key, 0);
}

void ledger_release(Ledger *self)
{
    rows_release(&self->rows);
    free(self->recent);
    buffer_release(&self->living_path);
    buffer_release(&self->purged_key);
}

void key_list_add(KeyList *self, Bytes key)
{
    self->items[self->count++] = binary_of_bytes(arena_copy(&self->arena, key));
}

void key_list_clear(KeyList *self)
{
    arena_release(&self->arena);
    self->count = 0;
}

// Deletions

static bool has_deletion(Ledger *self, Bytes path)
{
    Arena arena = {0};
    Entry deletion = entry_make(&arena, SPACE_DELETIONS, path, (Bytes){0}, (Bytes){0});
    bool is_found = rows_get(&self->rows, entry_key(&deletion), NULL);
    arena_release(&arena);
    return is_found;
}

static bool is_known_to_live(const Ledger *self, Bytes path)
{
    Bytes living = buffer_bytes(&self->living_path);
    return living.length > 0 && key_starts_with(living, path) &&
           (living.length == path.length || living.data[path.length] == '/');
}

bool ledger_is_deleted(Ledger *self, Bytes path)
{
    for (size_t end = path.length; end > 0; end--) {
        if (end < path.length && path.data[end] != '/')
            continue;
        if (is_known_to_live(self, (Bytes){path.data, end}))
            break;
        if (has_deletion(self, (Bytes){path.data, end}))
            return true;
    }
    if (!self->rows.trouble) {
        buffer_truncate(&self->living_path, 0);
        buffer_append(&self->living_path, path.data, path.length);
    }
    return false;
}

static bool is_hidden(Ledger *self, Bytes key)
{
    return (key.data[0] == SPACE_RECORDS || key.data[0] == SPACE_BALLOTS) &&
           ledger_is_deleted(self, key_path(key));
}

// Entries found for erasing; a visitor may not write.
typedef struct {
    KeyList keys;
    uint64_t positions[PAGE_KEYS];
    size_t bytes;
} Doomed;

static bool doomed_is_full(const Doomed *self)
{
    return self->keys.count == PAGE_KEYS || self->bytes >= STEP_BYTES;
}

static bool doom(void *context, Bytes key, Bytes row)
{
    Doomed *doomed = context;
    doomed->positions[doomed->keys.count] = row_position(row);
    key_list_add(&doomed->keys, key);
    doomed->bytes += row.length;
    return !doomed_is_full(doomed);
}

static void erase_doomed(Ledger *self, Doomed *doomed)
{
    for (size_t i = 0; i < doomed->keys.count; i++) {
        Bytes key = bytes_of_binary(doomed->keys.items[i]);
        LogKey line = log_key(doomed->positions[i]);
        DiskChange changes[] = {{.key = key, .erases = true},
                                {.key = log_key_bytes(&line), .erases = true}};
        // A damaged position must not cost another entry its line in the log.
        Bytes logged;
        bool owns_line = rows_get(&self->rows, changes[1].key, &logged) && bytes_equal(logged, key);
        rows_write(&self->rows, changes, owns_line ? 2 : 1);
    }
    key_list_clear(&doomed->keys);
}

// Erased rows are slow to step over until the disk compacts them, so a purge keeps its place.
static void doom_range(Ledger *self, Space space, Bytes path, char separator, Doomed *doomed)
{
    Buffer start = {0};
    Buffer end = {0};
    stem_append(&start, space, path);
    start.data[start.length - 1] = separator;
    key_append_end(&end, buffer_bytes(&start));
    Bytes from = buffer_bytes(&start);
    if (key_compare(from, buffer_bytes(&self->purged_key)) < 0)
        from = buffer_bytes(&self->purged_key);
    if (!doomed_is_full(doomed))
        rows_scan(&self->rows, from, buffer_bytes(&end), doom, doomed);
    buffer_release(&start);
    buffer_release(&end);
}

// Gives true when nothing is left.
static bool purge_path(Ledger *self, Bytes path)
{
    static const Space SPACES[] = {SPACE_BALLOTS, SPACE_RECORDS};
    Doomed doomed = {0};
    for (size_t i = 0; i < COUNT_OF(SPACES); i++) {
        doom_range(self, SPACES[i], path, '\0', &doomed);
        doom_range(self, SPACES[i], path, '/', &doomed);
    }
    bool is_done = !doomed_is_full(&doomed);
    buffer_truncate(&self->purged_key, 0);
    if (!is_done) {
        ProtobufCBinaryData last = doomed.keys.items[doomed.keys.count - 1];
        buffer_append(&self->purged_key, last.data, last.len);
    }
    erase_doomed(self, &doomed);
    return is_done;
}

void ledger_purge(Ledger *self)
{
    Buffer marker = {0};
    if (rows_first(&self->rows, (Bytes){(char[]){TABLE_PURGES}, 1}, &marker)) {
        if (purge_path(self, (Bytes){marker.data + 1, marker.length - 1}))
            rows_erase(&self->rows, buffer_bytes(&marker));
    } else if (!self->rows.trouble) {
        self->is_purging = false;
    }
    if (self->rows.trouble)
        buffer_truncate(&self->purged_key, 0);
    buffer_release(&marker);
}

// Blobs and wants

void ledger_want(Ledger *self, Bytes key)
{
    Bytes row_key = rows_key(&self->rows, TABLE_WANTS, key);
    if (!rows_get(&self->rows, row_key, NULL))
        rows_put_number(&self->rows, row_key, self->wall_ms);
    self->may_have_wants = true;
}

static void forget_want(Ledger *self, Bytes key)
{
    if (!self->may_have_wants)
        return;
    Bytes row_key = rows_key(&self->rows, TABLE_WANTS, key);
    if (rows_get(&self->rows, row_key, NULL))
        rows_erase(&self->rows, row_key);
}

static bool list_want(void *context, Bytes key, Bytes value)
{
    (void)value;
    KeyList *keys = context;
    key_list_add(keys, (Bytes){key.data + 1, key.length - 1});
    return keys->count < PAGE_KEYS;
}

static bool is_still_wanted(Ledger *self, Bytes key)
{
    uint64_t since_ms = 0;
    rows_get_number(&self->rows, rows_key(&self->rows, TABLE_WANTS, key), &since_ms);
    return since_ms + WANT_LIFE_MS > self->wall_ms &&
           (stem_is_of_blob(key) || (key_is_valid(key) && !is_hidden(self, key)));
}

void ledger_list_wants(Ledger *self, Bytes from, KeyList *keys)
{
    rows_scan(&self->rows, rows_key(&self->rows, TABLE_WANTS, from),
              (Bytes){(char[]){TABLE_WANTS + 1}, 1}, list_want, keys);
    if (from.length == 0 && keys->count == 0 && !self->rows.trouble)
        self->may_have_wants = false;
    size_t kept = 0;
    for (size_t i = 0; i < keys->count; i++) {
        if (is_still_wanted(self, bytes_of_binary(keys->items[i])))
            keys->items[kept++] = keys->items[i];
        else
            forget_want(self, bytes_of_binary(keys->items[i]));
    }
    keys->count = kept;
}

// A touch holds the time and then the blob's chunks. Having one is what makes a blob present.
static void put_touch(Ledger *self, Bytes stem, Bytes chunks, DiskChange *change, Buffer *value)
{
    wire_append_number(value, self->wall_ms, sizeof self->wall_ms);
    buffer_append(value, chunks.data, chunks.length);
    *change = (DiskChange){rows_key(&self->rows, TABLE_TOUCHES, stem), buffer_bytes(value), false};
}

// Leaves the new touch in `touch`.
static bool renew_touch(Ledger *self, Bytes stem, Buffer *touch)
{
    Bytes old;
    size_t time_bytes = sizeof self->wall_ms;
    if (!rows_get(&self->rows, rows_key(&self->rows, TABLE_TOUCHES, stem), &old) ||
        old.length < time_bytes)
        return false;
    DiskChange change;
    buffer_truncate(touch, 0);
    put_touch(self, stem, (Bytes){old.data + time_bytes, old.length - time_bytes}, &change, touch);
    rows_write(&self->rows, &change, 1);
    return true;
}

static void use_chunks(Ledger *self, Bytes hashes)
{
    Buffer stem = {0};
    Buffer touch = {0};
    for (size_t at = 0; at + HASH_BYTES <= hashes.length; at += HASH_BYTES) {
        Hash hash;
        hash_from_bytes((Bytes){hashes.data + at, HASH_BYTES}, &hash);
        buffer_truncate(&stem, 0);
        stem_append_blob(&stem, hash);
        if (!renew_touch(self, buffer_bytes(&stem), &touch))
            ledger_want(self, buffer_bytes(&stem));
    }
    buffer_release(&stem);
    buffer_release(&touch);
}

bool ledger_touch(Ledger *self, Bytes stem)
{
    Buffer touch = {0};
    size_t time_bytes = sizeof self->wall_ms;
    bool is_here = renew_touch(self, stem, &touch);
    if (is_here)
        use_chunks(self, (Bytes){touch.data + time_bytes, touch.length - time_bytes});
    buffer_release(&touch);
    return is_here;
}

static void use_reach(Ledger *self, const Entry *entry)
{
    Buffer stem = {0};
    for (size_t i = 0; i < entry_reach_count(entry); i++) {
        buffer_truncate(&stem, 0);
        stem_append_blob(&stem, entry_reached(entry, i));
        if (!ledger_touch(self, buffer_bytes(&stem)))
            ledger_want(self, buffer_bytes(&stem));
    }
    buffer_release(&stem);
}

Fate ledger_sweep(Ledger *self, Bytes stem, uint64_t spare_ms)
{
    Bytes touch;
    if (rows_get(&self->rows, rows_key(&self->rows, TABLE_TOUCHES, stem), &touch) &&
        touch.length >= sizeof self->wall_ms) {
        uint64_t used_ms = wire_number(touch.data, sizeof used_ms);
        if (used_ms > self->wall_ms || self->wall_ms - used_ms < spare_ms)
            return FATE_HELD;
    }
    Doomed doomed = {0};
    rows_scan_prefix(&self->rows, stem, doom, &doomed);
    Fate fate = doomed.keys.count ? FATE_DELETED : FATE_LACKING;
    rows_erase(&self->rows, rows_key(&self->rows, TABLE_TOUCHES, stem));
    erase_doomed(self, &doomed);
    forget_want(self, stem);
    return fate;
}

// Adding

static const char *checksum_in(Bytes key)
{
    return key.data + key.length - CHECKSUM_BYTES;
}

static char *recent_slot(const Ledger *self, Bytes key)
{
    return self->recent[wire_number(checksum_in(key), sizeof(uint32_t)) % RECENT_SLOTS];
}

static uint64_t next_position(Ledger *self)
{
    if (self->log_end == self->log_ceiling) {
        rows_put_number(&self->rows, ceiling_key(self), self->log_end + POSITIONS_SET_ASIDE);
        if (self->rows.trouble)
            return 0;
        self->log_ceiling += POSITIONS_SET_ASIDE;
    }
    return self->log_end++;
}

static void write_entry(Ledger *self, const Entry *entry)
{
    Bytes key = entry_key(entry);
    uint64_t position = next_position(self);
    LogKey line = log_key(position);
    Buffer row = {0};
    Buffer touch = {0};
    row_append(&row, position, entry);

    DiskChange changes[3] = {{.key = key, .value = buffer_bytes(&row)},
                             {.key = log_key_bytes(&line), .value = key}};
    size_t count = 2;
    if (key.data[0] == SPACE_BLOBS)
        put_touch(self, key_stem(key), bytes_of_binary(entry->reach), &changes[count++], &touch);
    if (key.data[0] == SPACE_DELETIONS) {
        changes[count++] = (DiskChange){.key = rows_key(&self->rows, TABLE_PURGES, key_path(key))};
        self->is_purging = true;
        buffer_truncate(&self->living_path, 0);
        buffer_truncate(&self->purged_key, 0);
    }
    rows_write(&self->rows, changes, count);
    buffer_release(&row);
    buffer_release(&touch);
}

static bool holds_intact(Ledger *self, const Entry *entry)
{
    Bytes row;
    if (!rows_get(&self->rows, entry_key(entry), &row))
        return false;
    Entry held = row_entry(entry_key(entry), row);
    return !held.is_damaged &&
           bytes_equal(bytes_of_binary(held.value), bytes_of_binary(entry->value)) &&
           bytes_equal(bytes_of_binary(held.reach), bytes_of_binary(entry->reach));
}

Fate ledger_add(Ledger *self, const Entry *entry, bool has_room)
{
    Bytes key = entry_key(entry);
    bool is_blob = key.data[0] == SPACE_BLOBS;
    if (is_hidden(self, key))
        return FATE_DELETED;
    if (!holds_intact(self, entry) || (is_blob && !ledger_touch(self, key_stem(key)))) {
        if (!has_room && key.data[0] != SPACE_DELETIONS)
            return FATE_LACKING;
        use_reach(self, entry);
        write_entry(self, entry);
    }
    forget_want(self, key);
    if (is_blob)
        forget_want(self, key_stem(key));
    else if (!self->rows.trouble) // A blob may be swept, and so be lacking again.
        memcpy(recent_slot(self, key), checksum_in(key), CHECKSUM_BYTES);
    return FATE_HELD;
}

bool ledger_lacks(Ledger *self, Bytes key)
{
    return memcmp(recent_slot(self, key), checksum_in(key), CHECKSUM_BYTES) != 0 &&
           !rows_get(&self->rows, key, NULL) && !is_hidden(self, key);
}

// Reading

typedef struct {
    Ledger *ledger;
    const Scan *scan;
    EntryList *found;
    Buffer *next;
    size_t rows_read;
    size_t bytes_read;
} Scanner;

static Entry checked_entry(Bytes key, Bytes row, bool heads_only)
{
    Entry entry = row_entry(key, row);
    if (!entry_is_sound(&entry)) {
        entry = row_entry(key, (Bytes){0});
    } else if (heads_only) {
        entry.size = entry.value.len;
        entry.value.len = 0;
    }
    return entry;
}

// Gives false if there was no room for it.
static bool take_row(Scanner *self, Bytes key, Bytes row)
{
    const Scan *scan = self->scan;
    if (!key_is_valid(key) || row_position(row) >= scan->before ||
        (self->ledger->is_purging && is_hidden(self->ledger, key)))
        return true;
    if (scan->limit && self->found->count >= scan->limit)
        return false;
    Entry entry = checked_entry(key, row, scan->heads_only);
    if (!entry_list_has_room(self->found, entry_bytes(&entry)))
        return false;
    entry_list_add(self->found, &entry);
    return true;
}

static bool scan_row(void *context, Bytes key, Bytes row)
{
    Scanner *self = context;
    if (self->rows_read++ < STEP_ROWS && self->bytes_read < STEP_BYTES &&
        take_row(self, key, row)) {
        self->bytes_read += row.length;
        return true;
    }
    buffer_append(self->next, key.data, key.length);
    return false;
}

void ledger_scan(Ledger *self, const Scan *scan, EntryList *found, Buffer *next)
{
    size_t first = found->count;
    Scanner scanner = {.ledger = self, .scan = scan, .found = found, .next = next};
    rows_scan(&self->rows, scan->from, scan->to, scan_row, &scanner);
    for (size_t i = first; i < found->count; i++)
        if (found->items[i]->is_damaged)
            ledger_want(self, entry_key(found->items[i]));
}

typedef struct {
    KeyList *keys;
    bool with_blobs;
    size_t rows_read;
    uint64_t next_position;
} LogReader;

static bool read_line(void *context, Bytes line, Bytes key)
{
    LogReader *self = context;
    if (line.length != sizeof(LogKey))
        return true;
    if (self->keys->count == PAGE_KEYS || self->rows_read++ == STEP_ROWS) {
        self->next_position = wire_number(line.data + 1, sizeof self->next_position);
        return false;
    }
    if (key_is_valid(key) && (self->with_blobs || key.data[0] != SPACE_BLOBS))
        key_list_add(self->keys, key);
    return true;
}

uint64_t ledger_read_log(Ledger *self, uint64_t position, bool with_blobs, KeyList *keys)
{
    LogReader reader = {.keys = keys, .with_blobs = with_blobs, .next_position = self->log_end};
    LogKey from = log_key(position);
    LogKey to = log_key(self->log_end);
    rows_scan(&self->rows, log_key_bytes(&from), log_key_bytes(&to), read_line, &reader);
    return reader.next_position;
}
