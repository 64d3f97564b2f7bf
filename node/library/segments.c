// Kay's storage of one's own design: segments of bits, descriptions of fields in them, and
// mappings.
#include <inttypes.h>
#include <math.h>

#include "node/library/builtins.h"

// A segment keeps only the words that are not zero, in a record by their numbers.
enum { WORD_BITS = 32, LARGEST_FIELD_BITS = 53 };
enum { SEGMENT_WORDS, SEGMENT_FIELDS };
enum { DESCRIPTION_SEGMENT, DESCRIPTION_OFFSET, DESCRIPTION_SIZE, DESCRIPTION_FIELDS };

// Past this, whole numbers are no longer exact.
static const double OFFSET_LIMIT = 0x1p53;

static bool is_between(Value value, double least, double greatest)
{
    return value.number >= least && value.number <= greatest;
}

static bool is_sound_segment(Machine *machine, Native *self)
{
    (void)machine;
    const Record *words = value_object(self->fields[SEGMENT_WORDS]);
    for (Field *field = NULL; (field = record_next(words, field));)
        if (!is_between(field->value, 0, UINT32_MAX))
            return false;
    return true;
}

static const NativeKind segment_kind = {
    .name = "segment",
    .is_data = true,
    .layout = "R",
    .thaw = is_sound_segment,
};
NATIVE_KIND_REGISTER(segment_kind)

// The part of a field that lies in one word.
typedef struct {
    Value word_number;
    uint64_t word;
    uint64_t mask;       // Of that many low bits.
    unsigned word_shift; // How many bits follow it in the word,
    unsigned own_shift;  // and in the field.
} Piece;

// Steps through a field's pieces; `*done` counts its bits so far.
static bool next_piece(Machine *machine, const Native *description, unsigned *done, Piece *piece)
{
    unsigned left = (unsigned)description->fields[DESCRIPTION_SIZE].number - *done;
    if (!left)
        return false;
    const Native *segment = value_object(description->fields[DESCRIPTION_SEGMENT]);
    uint64_t offset = (uint64_t)description->fields[DESCRIPTION_OFFSET].number + *done;
    uint64_t number = offset / WORD_BITS;
    unsigned room = WORD_BITS - offset % WORD_BITS;
    unsigned size = left < room ? left : room;
    *piece = (Piece){.word_number = value_of_number((double)number),
                     .mask = (UINT64_C(1) << size) - 1,
                     .word_shift = room - size,
                     .own_shift = left - size};
    Value word =
        record_get(machine, value_object(segment->fields[SEGMENT_WORDS]), piece->word_number);
    piece->word = value_is_absent(word) ? 0 : (uint64_t)word.number;
    *done += size;
    return true;
}

static bool is_val(Value name)
{
    return bytes_are(value_bytes(name), "val");
}

static Value description_read(Machine *machine, Native *self, Value name)
{
    if (!is_val(name))
        return VALUE_ABSENT;
    uint64_t bits = 0;
    Piece piece;
    for (unsigned done = 0; next_piece(machine, self, &done, &piece);) {
        watch_read_part(machine, value_object(self->fields[DESCRIPTION_SEGMENT]),
                        piece.word_number);
        bits |= (piece.word >> piece.word_shift & piece.mask) << piece.own_shift;
    }
    return value_of_number((double)bits);
}

static bool description_assign(Machine *machine, Native *self, Value name, Value value)
{
    if (!is_val(name))
        return false;
    unsigned size = (unsigned)self->fields[DESCRIPTION_SIZE].number;
    uint64_t largest = (UINT64_C(1) << size) - 1;
    if (!(value.number >= 0 && value.number <= (double)largest) ||
        value.number != floor(value.number))
        machine_fail(machine, "%s does not fit in %u bit%s: use a whole number from 0 to %" PRIu64,
                     value_describe(machine, value).text, size, size == 1 ? "" : "s", largest);

    Native *segment = value_object(self->fields[DESCRIPTION_SEGMENT]);
    Record *words = value_object(segment->fields[SEGMENT_WORDS]);
    Piece piece;
    for (unsigned done = 0; next_piece(machine, self, &done, &piece);) {
        watch_write_part(machine, segment, piece.word_number);
        uint64_t bits = (uint64_t)value.number >> piece.own_shift & piece.mask;
        uint64_t word = (piece.word & ~(piece.mask << piece.word_shift)) | bits << piece.word_shift;
        if (word)
            record_set(machine, words, piece.word_number, value_of_number((double)word));
        else
            record_remove(machine, words, piece.word_number);
    }
    return true;
}

static bool is_sound_description(Machine *machine, Native *self)
{
    (void)machine;
    return value_as_native(self->fields[DESCRIPTION_SEGMENT], &segment_kind) &&
           is_between(self->fields[DESCRIPTION_OFFSET], 0, OFFSET_LIMIT) &&
           is_between(self->fields[DESCRIPTION_SIZE], 1, LARGEST_FIELD_BITS);
}

static const NativeKind description_kind = {
    .name = "reference",
    .is_data = true,
    .attribute = description_read,
    .assign = description_assign,
    .layout = "xnn",
    .thaw = is_sound_description,
};
NATIVE_KIND_REGISTER(description_kind)

static Value builtin_segment(Machine *machine, const Value *arguments)
{
    (void)arguments;
    Native *segment = native_new(machine, &segment_kind, SEGMENT_FIELDS);
    segment->fields[SEGMENT_WORDS] = value_of_object(record_new(machine, 0));
    return value_of_object(segment);
}

static Value builtin_describe(Machine *machine, const Value *arguments)
{
    const char *sizes = "a whole number of bits from 1 to 53";
    const char *offsets = "a whole number of bits from 0 to 2^53";
    if (!value_as_native(arguments[0], &segment_kind))
        argument_refuse(machine, arguments, 0, "a segment");
    if (argument_whole(machine, arguments, 1, 0, offsets) > OFFSET_LIMIT)
        argument_refuse(machine, arguments, 1, offsets);
    if (argument_whole(machine, arguments, 2, 1, sizes) > LARGEST_FIELD_BITS)
        argument_refuse(machine, arguments, 2, sizes);
    Native *description = native_new(machine, &description_kind, DESCRIPTION_FIELDS);
    memcpy(description->fields, arguments, DESCRIPTION_FIELDS * sizeof(Value));
    return value_of_object(description);
}

static Value builtin_mapping(Machine *machine, const Value *arguments)
{
    Value read = argument_procedure(machine, arguments, 0);
    Value write = argument_procedure(machine, arguments, 1);
    return value_of_object(mapping_new(machine, read, write));
}

static const BuiltinDefinition BUILTINS[] = {
    {"segment()", "A new, endless row of zero bits, to read and write through `describe`.",
     builtin_segment, 0},
    {"describe(s, offset, size)",
     "A reference to `size` bits (1 to 53) of the segment `s`, counting from offset 0, as a whole "
     "number with the most significant bit first. Its `val` reads and assigns them.",
     builtin_describe, 0},
    {"mapping(read, write)",
     "A value for which `m[i, …]` calls `read(i, …)`, and `m[i, …] <- x` calls `write(i, …, x)`.",
     builtin_mapping, 0},
};

const LibrarySubject segments_subject = {"Segments and mappings", BUILTINS, COUNT_OF(BUILTINS),
                                         NULL};
