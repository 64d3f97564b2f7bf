// Any bytes give either a table of valid text, or an error that names a line.
#include <math.h>
#include <stdlib.h>
#include <unistr.h>

#include "node/library/table_file.h"
#include "tests/fuzz/fuzz.h"

static bool is_sound(const Table *table)
{
    for (size_t i = 0; i < table->row_count * table->column_count; i++) {
        const TableCell *cell = &table->cells[i];
        if (u8_check((const uint8_t *)cell->text.data, cell->text.length) || isnan(cell->number) ||
            (cell->kind == TABLE_CELL_EMPTY) != (cell->text.length == 0))
            return false;
    }
    return table->column_count > 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error;
    Table *table = table_read("t.csv", (Bytes){(const char *)data, size}, &error);
    if (table ? !is_sound(table) : !error.located)
        abort();
    table_destroy(table);
    return 0;
}
