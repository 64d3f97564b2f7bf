// Tables worked out from a long vector and kept until it changes, so that each of a million draws
// from it need not read it all.
//
// A vector's header notes that it has not been written since it was last seen here. The vector is
// marked as watched, so any write takes the long way, and that wipes the notes. A digest only saves
// time: a caller must come to the same result without one.
#pragma once

#include "node/machine/machine.h"

typedef enum { DIGEST_RUNNING_TOTALS, DIGEST_SORTED } DigestKind;

// Up to this length, reading the vector is as quick as finding its digest.
enum { DIGEST_SHORT_COUNT = 16 };

// Fills a table with as many numbers as the vector has elements. It may fail.
typedef void DigestFiller(Machine *machine, const Value *arguments, size_t index, Value *table);

// The table for the argument at `index`, which is a vector. It lasts until the next call. It is
// NULL when not worth making: if the vector is short, or has not yet been used twice unchanged.
const Value *digest_of(Machine *machine, const Value *arguments, size_t index, DigestKind kind,
                       DigestFiller *fill);
