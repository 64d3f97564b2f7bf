// The digests are in a record, by their vectors' addresses, so that they keep no vector alive. An
// entry outlives its vector, and is trusted only while the vector at that address says so.
#include "node/library/digest.h"

#include "node/library/builtins.h"

enum { NOTE_SEEN = 0x10, NOTE_DIGESTED = 0x20, ENTRY_OVERHEAD_BYTES = 96 };

_Static_assert(!((NOTE_SEEN | NOTE_DIGESTED << DIGEST_SORTED) & ~VECTOR_NOTES),
               "a write must wipe every note");

// Under this key the record holds the size of all its tables.
#define TOTAL_BYTES_KEY VALUE_NONE

static Value key_of(const Vector *source, DigestKind kind)
{
    return record_identity_key((const char *)source + kind);
}

static double table_bytes(const Vector *table)
{
    return (double)(table->count * sizeof(Value) + ENTRY_OVERHEAD_BYTES);
}

// The digests of live vectors cannot come to three times the rest of the heap. Past that point many
// are dead, and starting afresh costs no more than making them did.
static Record *tidy_digests(Machine *machine)
{
    Record *digests = value_as(machine->library[SLOT_PICKS], OBJECT_RECORD);
    if (digests) {
        double bytes = record_get(machine, digests, TOTAL_BYTES_KEY).number;
        if (bytes <= 3 * ((double)machine->heap.bytes - bytes))
            return digests;
    }
    digests = record_new(machine, 0);
    record_set(machine, digests, TOTAL_BYTES_KEY, value_of_number(0));
    machine->library[SLOT_PICKS] = value_of_object(digests);
    return digests;
}

static void keep(Machine *machine, Value key, Vector *table)
{
    Record *digests = tidy_digests(machine);
    const Vector *replaced = value_as(record_get(machine, digests, key), OBJECT_VECTOR);
    record_set(machine, digests, key, value_of_object(table));
    record_find(machine, digests, TOTAL_BYTES_KEY)->value.number +=
        table_bytes(table) - (replaced ? table_bytes(replaced) : 0);
}

static const Vector *find(Machine *machine, Value key)
{
    Record *digests = value_as(machine->library[SLOT_PICKS], OBJECT_RECORD);
    return digests ? value_as(record_get(machine, digests, key), OBJECT_VECTOR) : NULL;
}

const Value *digest_of(Machine *machine, const Value *arguments, size_t index, DigestKind kind,
                       DigestFiller *fill)
{
    Vector *source = value_object(arguments[index]);
    Object *header = &source->object;
    if (source->count <= DIGEST_SHORT_COUNT || header->mark == MARK_PERMANENT)
        return NULL;
    if (!header->watched || !(header->flags & NOTE_SEEN)) {
        header->watched = true;
        header->flags = (header->flags & ~VECTOR_NOTES) | NOTE_SEEN;
        return NULL;
    }
    Value key = key_of(source, kind);
    const Vector *known = header->flags & NOTE_DIGESTED << kind ? find(machine, key) : NULL;
    if (known)
        return known->items;

    // Saving time must not be what runs a model out of memory.
    if (machine->heap.bytes + source->count * sizeof(Value) > machine->heap.limit_bytes / 4)
        return NULL;
    Vector *table = vector_new(machine, source->count);
    fill(machine, arguments, index, table->items);
    table->count = source->count;
    keep(machine, key, table);
    header->flags |= NOTE_DIGESTED << kind;
    return table->items;
}
