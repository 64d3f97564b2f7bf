#include "tertiary-store/layout.h"

#include <endian.h>

#include "tertiary-store/rows.h"

enum {
    POSITION_BYTES = 8,
    REACH_COUNT_BYTES = 4,
    HEADER_BYTES = POSITION_BYTES + REACH_COUNT_BYTES,
};

void row_append(Buffer *out, uint64_t position, const Entry *entry)
{
    wire_append_number(out, position, POSITION_BYTES);
    wire_append_number(out, entry_reach_count(entry), REACH_COUNT_BYTES);
    buffer_append(out, entry->reach.data, entry->reach.len);
    buffer_append(out, entry->value.data, entry->value.len);
}

uint64_t row_position(Bytes row)
{
    return row.length < HEADER_BYTES ? 0 : wire_number(row.data, POSITION_BYTES);
}

Entry row_entry(Bytes key, Bytes row)
{
    Entry entry = FLEX__STORE__ENTRY__INIT;
    entry.key = binary_of_bytes(key);
    size_t reach_bytes =
        row.length < HEADER_BYTES
            ? 0
            : wire_number(row.data + POSITION_BYTES, REACH_COUNT_BYTES) * HASH_BYTES;
    size_t value_start = HEADER_BYTES + reach_bytes;
    entry.is_damaged = value_start > row.length;
    if (!entry.is_damaged) {
        entry.reach = binary_of_bytes((Bytes){row.data + HEADER_BYTES, reach_bytes});
        entry.value = binary_of_bytes((Bytes){row.data + value_start, row.length - value_start});
    }
    return entry;
}

LogKey log_key(uint64_t position)
{
    return (LogKey){TABLE_LOG, htobe64(position)};
}
