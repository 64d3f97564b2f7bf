#include "tertiary-store/rows.h"

#include <endian.h>

#include "tertiary-store/entry.h"

Bytes rows_key(Rows *self, Table table, Bytes name)
{
    buffer_truncate(&self->key, 0);
    buffer_append_byte(&self->key, (char)table);
    buffer_append(&self->key, name.data, name.length);
    return buffer_bytes(&self->key);
}

bool rows_get(Rows *self, Bytes key, Bytes *value)
{
    if (self->trouble)
        return false;
    DiskResult result = self->disk->get(self->disk, key, &self->found, &self->error);
    if (result == DISK_FAILED)
        self->trouble = ROWS_UNREADABLE;
    if (value)
        *value = buffer_bytes(&self->found);
    return result == DISK_OK;
}

bool rows_get_number(Rows *self, Bytes key, uint64_t *number)
{
    Bytes value;
    if (!rows_get(self, key, &value))
        return false;
    *number = value.length == sizeof *number ? wire_number(value.data, value.length) : 0;
    return true;
}

void rows_scan(Rows *self, Bytes from, Bytes to, DiskVisitor *visit, void *context)
{
    if (!self->trouble && key_compare(from, to) < 0 &&
        self->disk->scan(self->disk, from, to, visit, context, &self->error) == DISK_FAILED)
        self->trouble = ROWS_UNREADABLE;
}

void rows_scan_prefix(Rows *self, Bytes prefix, DiskVisitor *visit, void *context)
{
    Buffer end = {0};
    key_append_end(&end, prefix);
    rows_scan(self, prefix, buffer_bytes(&end), visit, context);
    buffer_release(&end);
}

static bool take_first(void *context, Bytes key, Bytes value)
{
    (void)value;
    buffer_append(context, key.data, key.length);
    return false;
}

bool rows_first(Rows *self, Bytes prefix, Buffer *key)
{
    buffer_truncate(key, 0);
    rows_scan_prefix(self, prefix, take_first, key);
    return key->length > 0;
}

void rows_write(Rows *self, const DiskChange *changes, size_t count)
{
    if (self->trouble)
        return;
    DiskResult result = self->disk->write(self->disk, changes, count, &self->error);
    if (result == DISK_OK)
        self->write_count++;
    else
        self->trouble = result == DISK_BUSY ? ROWS_BUSY : ROWS_BROKEN;
}

void rows_put(Rows *self, Bytes key, Bytes value)
{
    rows_write(self, &(DiskChange){.key = key, .value = value}, 1);
}

void rows_put_number(Rows *self, Bytes key, uint64_t number)
{
    uint64_t big_endian = htobe64(number);
    rows_put(self, key, (Bytes){(const char *)&big_endian, sizeof big_endian});
}

void rows_erase(Rows *self, Bytes key)
{
    rows_write(self, &(DiskChange){.key = key, .erases = true}, 1);
}

void rows_release(Rows *self)
{
    buffer_release(&self->key);
    buffer_release(&self->found);
}
