// The cells of the CSV files that a run writes. Each call but the first in a row adds its comma.
#pragma once

#include "common/buffer.h"

// Quotes it if need be. Text that a spreadsheet would run as a formula gets a leading apostrophe.
void csv_first_text(Buffer *row, Bytes text);
void csv_text(Buffer *row, Bytes text);

// So that it reads back exactly. NaN is an empty cell.
void csv_number(Buffer *row, double number);

// Takes off that apostrophe, for a file that a run wrote and another reads.
Bytes csv_unguard(Bytes text);
