// The last step in reading a table: telling which cells are numbers, and what they are worth.
#pragma once

#include "node/library/table_file.h"

// Whether it is a number as some country writes them: 1,234.5, 1.234,5, 1 234,5, 12% or €5.
bool table_is_number(Bytes text);

// Turns text cells into numbers. The whole file has one decimal mark, which its numbers must show
// if its separator does not.
bool table_read_numbers(Table *table, const char *name, char separator, Error *error);
