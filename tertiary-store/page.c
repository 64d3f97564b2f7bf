#include "tertiary-store/page.h"

#include <stdlib.h>

#include "common/memory.h"

static const Entry *entry_at(const Answer *answer, size_t place)
{
    return place < answer->reply->n_entries ? answer->reply->entries[place] : NULL;
}

// Takes the least key from the front of every answer that has it.
static PageItem take_least(const Outcome *outcome, size_t *places)
{
    PageItem item = {0};
    for (size_t i = 0; i < outcome->count; i++) {
        const Entry *entry = entry_at(&outcome->answers[i], places[i]);
        if (entry && (!item.entry || key_compare(entry_key(entry), entry_key(item.entry)) < 0))
            item.entry = entry;
    }
    for (size_t i = 0; item.entry && i < outcome->count; i++) {
        const Entry *entry = entry_at(&outcome->answers[i], places[i]);
        if (!entry || !bytes_equal(entry_key(entry), entry_key(item.entry)))
            continue;
        places[i]++;
        if (entry->is_damaged) {
            item.damaged |= 1U << i;
        } else {
            item.holders |= 1U << i;
            item.entry = entry;
        }
    }
    return item;
}

Page page_merge(const Outcome *outcome, size_t limit)
{
    Page page = {0};
    size_t most = 0;
    for (size_t i = 0; i < outcome->count; i++) {
        Bytes next = bytes_of_binary(outcome->answers[i].reply->next);
        if (next.length > 0 && (page.next.length == 0 || key_compare(next, page.next) < 0))
            page.next = next;
        most += outcome->answers[i].reply->n_entries;
    }
    page.items = memory_new(most, sizeof(PageItem));
    if (limit == 0 || limit > PAGE_ENTRIES)
        limit = PAGE_ENTRIES;

    size_t places[STORE_MEMBER_LIMIT] = {0};
    size_t bytes = 0;
    for (PageItem item; (item = take_least(outcome, places)).entry;) {
        Bytes key = entry_key(item.entry);
        if (page.next.length > 0 && key_compare(key, page.next) >= 0)
            break;
        bytes += entry_bytes(item.entry);
        if (page.count == limit || (page.count > 0 && bytes > PAGE_BYTES)) {
            page.next = key;
            break;
        }
        page.items[page.count++] = item;
    }
    return page;
}

void page_release(Page *self)
{
    free(self->items);
}
