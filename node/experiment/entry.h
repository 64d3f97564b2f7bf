// What a task says to its client, and how that is laid out in pieces.
//
// A piece opens with its format and its kind, a byte each. The bodies of a task's PIECE_ENTRIES,
// joined, are a stream of entries, which may be cut anywhere. An entry is its kind, then the fields
// that this kind uses. Each name is spelled out once in a task and numbered after that, so a
// replication of the hospital, with a hundred measures, takes about a kilobyte.
//
// The store keeps pieces: kinds are only ever added, and a kind's fields never change.
#pragma once

#include "common/error.h"
#include "node/experiment/names.h"

enum { PIECE_FORMAT = 1, PIECE_HEADER_BYTES = 2 };

// A failure's body is its message, and it ends the task wherever the stream had got to.
// The piece before the first task's last tells where any sites were, and is no part of the stream:
// a line for the user, perhaps empty; a line of nodes, with spaces between; and for each site from
// 1 on, a byte that counts from 0 along those nodes.
typedef enum {
    PIECE_ENTRIES = 0,
    PIECE_FAILURE = 1,
    PIECE_LOCATED_FAILURE = 2,
    PIECE_PLACES = 3
} PieceKind;

typedef enum {
    ENTRY_NAME = 0,      // text. Only the writer and reader see these.
    ENTRY_SHOW = 1,      // text
    ENTRY_WARNING = 2,   // text
    ENTRY_PARAMETER = 3, // subject, text (its shown value)
    ENTRY_READING = 4,   // subject, part, flags (a SubjectKind and READING_ bits), value
    ENTRY_BIN = 5,       // value, count: a bar of the last reading's histogram
    ENTRY_EVENT = 6,     // subject (procedure), part (resource), flags (a TraceKind), count (the
                         // process), server, time
    ENTRY_SAMPLE = 7,    // subject, part, time, value
    ENTRY_NUMBER = 8,    // subject, value: a field of the next row
    ENTRY_TEXT = 9,      // subject, text: likewise
    ENTRY_ROW = 10,      // subject (the table), time
    ENTRY_SERIES = 11,   // subject, part, time (between its points)
    ENTRY_POINT = 12,    // value: the next of the last series
    ENTRY_WARMUP = 13,   // time (when the measures were last reset)
    ENTRY_INPUT = 14,    // subject, text (the hash): a table that was asked of the client
    ENTRY_PICTURE = 15,  // count (from 1, or 0 for the screen at the end), text (SVG)
    ENTRY_SAVE = 16,     // subject (the name), count (the scenario), text (an image)
    ENTRY_CONTEXT = 17,  // text: the next part of the machine's image
    ENTRY_KIND_COUNT,
} EntryKind;

enum { READING_KIND_MASK = 0x1F, READING_IS_COUNT = 0x20, READING_IS_UNSETTLED = 0x40 };

typedef struct {
    EntryKind kind;
    Bytes subject;
    Bytes part;
    Bytes text;
    uint64_t flags;
    uint64_t count;
    uint64_t server;
    double time;
    double value;
} Entry;

// Zeroed, both of these are ready for a task's first entry.
typedef struct {
    Buffer bytes;
    Names names;
} EntryWriter;

typedef struct {
    Buffer bytes;
    size_t offset;
    Buffer spellings;  // Of the names, one after another.
    size_t *name_ends; // Offsets in `spellings`.
    size_t name_count;
    size_t name_capacity;
} EntryReader;

void entry_write(EntryWriter *self, const Entry *entry);
void entry_writer_release(EntryWriter *self);

void entry_reader_add(EntryReader *self, Bytes more);

typedef enum { READ_ENTRY, READ_NEEDS_MORE, READ_DAMAGE } ReadResult;

// What the entry points to lasts until the reader's next use.
ReadResult entry_read(EntryReader *self, Entry *entry);

// Makes it ready for another task. False if part of an entry was left over.
bool entry_reader_restart(EntryReader *self);
void entry_reader_release(EntryReader *self);
