#include "tertiary-store/writes.h"

#include <stdlib.h>

#include "common/memory.h"

const char DELETED_REASON[] = "it has been deleted";

typedef struct {
    StoreCallback *done;
    void *context;
} Writer;

typedef struct {
    Writer *items;
    size_t count;
    size_t capacity;
} Writers;

typedef struct Writes {
    EntryList entries;
    Writers *writers; // One for each entry; NULL when there are none.
} Writes;

Writes *writes_new(void)
{
    return memory_new(1, sizeof(Writes));
}

void writes_destroy(Writes *self)
{
    free(self);
}

bool outcome_has_fate(const Outcome *outcome, size_t index, Fate fate)
{
    for (size_t i = 0; i < outcome->count; i++)
        if (outcome->answers[i].reply->fates.data[index] == fate)
            return true;
    return false;
}

static void written(void *context, const Outcome *outcome)
{
    Writers *writers = context;
    for (size_t i = 0; i < writers->count; i++) {
        const Writer *writer = &writers->items[i];
        if (outcome->status == STORE_OK && outcome_has_fate(outcome, i, FATE_DELETED))
            core_answer(writer->done, writer->context, STORE_DELETED, DELETED_REASON);
        else
            core_answer(writer->done, writer->context, outcome->status, outcome->reason);
    }
    free(writers->items);
    free(writers);
}

bool writes_are_pending(const Store *store)
{
    return store->writes->writers != NULL;
}

void writes_flush(Store *store)
{
    Writes *self = store->writes;
    if (!self->writers)
        return;
    call_majority(store,
                  &REQUEST(WRITE, .n_entries = self->entries.count, .entries = self->entries.items),
                  written, self->writers);
    entry_list_release(&self->entries);
    self->writers = NULL;
}

static bool is_deletion(const Entry *entry)
{
    return entry->key.data[0] == SPACE_DELETIONS;
}

void write_entry(Store *store, const Entry *entry, StoreCallback *done, void *context)
{
    Writes *self = store->writes;
    // A full disk takes deletions but refuses the rest, so the two do not share a request.
    if (self->writers && (!entry_list_has_room(&self->entries, entry_bytes(entry)) ||
                          is_deletion(entry) != is_deletion(self->entries.items[0])))
        writes_flush(store);
    if (!self->writers)
        self->writers = memory_new(1, sizeof *self->writers);
    Writers *writers = self->writers;
    writers->items =
        memory_reserve(writers->items, &writers->capacity, writers->count + 1, sizeof(Writer));
    writers->items[writers->count++] = (Writer){done, context};
    entry_list_add(&self->entries, entry);
}
