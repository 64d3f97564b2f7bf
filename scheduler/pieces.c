#include "scheduler/pieces.h"

#include <assert.h>
#include <endian.h>

// Each piece opens with 32 bits, least first: its length, above two bits for its kind.
enum { KIND_BITS = 2, KIND_MASK = (1 << KIND_BITS) - 1 };

// No job comes near this, and below it no cursor can overflow.
#define CURSOR_LIMIT (UINT64_C(1) << 62)

void pieces_append(Buffer *pieces, PieceKind kind, Bytes piece)
{
    assert(piece.length <= PIECE_BYTES_LIMIT);
    uint32_t header = htole32((uint32_t)piece.length << KIND_BITS | kind);
    buffer_append(pieces, &header, sizeof header);
    buffer_append(pieces, piece.data, piece.length);
}

bool pieces_take(Bytes *pieces, PieceKind *kind, Bytes *piece)
{
    uint32_t header;
    if (pieces->length < sizeof header)
        return false;
    memcpy(&header, pieces->data, sizeof header);
    header = le32toh(header);
    size_t length = header >> KIND_BITS;
    size_t rest = pieces->length - sizeof header;
    if (length > PIECE_BYTES_LIMIT || length > rest)
        return false;
    *kind = (PieceKind)(header & KIND_MASK);
    *piece = (Bytes){pieces->data + sizeof header, length};
    *pieces = (Bytes){piece->data + length, rest - length};
    return true;
}

bool pieces_measure(Bytes pieces, Cursor start, Cursor *end, bool *failed)
{
    PieceKind kind = PIECE_MORE;
    Bytes piece;
    *end = start;
    while (kind != PIECE_FAILED && pieces_take(&pieces, &kind, &piece))
        *end = cursor_after(*end, kind);
    *failed = kind == PIECE_FAILED;
    return pieces.length == 0 && start.task < CURSOR_LIMIT && start.sequence < CURSOR_LIMIT;
}

void pieces_skip(Bytes *pieces, Cursor *at, Cursor to)
{
    PieceKind kind;
    Bytes piece;
    while (cursor_before(*at, to) && pieces_take(pieces, &kind, &piece))
        *at = cursor_after(*at, kind);
}
