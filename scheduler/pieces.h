// A task's output is a sequence of pieces. Here they are packed end to end, which is how workers
// hand them in, how they travel and how they are stored.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

// These numbers are stored.
typedef enum {
    PIECE_MORE = 0,
    PIECE_LAST = 1,
    PIECE_FAILED = 2, // The last of its task, and of its job.
    PIECE_ASIDE = 3,  // As PIECE_MORE, but it tells how the task was run, so copies may differ.
} PieceKind;

enum { PIECE_BYTES_LIMIT = 512 * 1024 };

// Where a piece stands in its job's output.
typedef struct {
    uint64_t task;
    uint64_t sequence;
} Cursor;

static inline bool cursor_before(Cursor left, Cursor right)
{
    return left.task != right.task ? left.task < right.task : left.sequence < right.sequence;
}

static inline bool cursor_equal(Cursor left, Cursor right)
{
    return left.task == right.task && left.sequence == right.sequence;
}

static inline bool piece_ends_task(PieceKind kind)
{
    return kind == PIECE_LAST || kind == PIECE_FAILED;
}

static inline Cursor cursor_after(Cursor cursor, PieceKind kind)
{
    return piece_ends_task(kind) ? (Cursor){cursor.task + 1, 0}
                                 : (Cursor){cursor.task, cursor.sequence + 1};
}

void pieces_append(Buffer *pieces, PieceKind kind, Bytes piece);

// Takes the first piece off `pieces`. False if there is none, or it is malformed.
bool pieces_take(Bytes *pieces, PieceKind *kind, Bytes *piece);

// Finds where pieces that begin at `start` end, and whether the last is a failure. False if they
// are malformed, or go on after a failure.
bool pieces_measure(Bytes pieces, Cursor start, Cursor *end, bool *failed);

// Drops the pieces that lie before `to`, and moves `at` past them.
void pieces_skip(Bytes *pieces, Cursor *at, Cursor to);
