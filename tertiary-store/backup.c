// A backup of a busy store must not hold a record without those acknowledged before it was written,
// such as a job's completion without its results. So it begins by raising the view's cut. Each
// replica notes where its log stood when it heard of that, and the backup holds what a majority had
// logged by then. Since every message carries its sender's view, nothing that follows from a write
// after the cut can be logged before it: Chandy and Lamport's snapshot.
#include "tertiary-store/backup.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/checks.h"
#include "tertiary-store/page.h"
#include "tertiary-store/writes.h"

enum { CUT_ATTEMPTS = 3 };

static void reply_with_cursors(Asker *asker, const Outcome *outcome, bool is_cut)
{
    Cursor cursors[STORE_MEMBER_LIMIT];
    Cursor *pointers[STORE_MEMBER_LIMIT];
    for (size_t i = 0; i < outcome->count; i++) {
        const Answer *answer = &outcome->answers[i];
        flex__store__cursor__init(pointers[i] = &cursors[i]);
        cursors[i].node = binary_of_string(answer->node);
        cursors[i].disk_id = answer->reply->disk_id;
        cursors[i].position = is_cut ? answer->reply->cut_position : UINT64_MAX;
    }
    Progress progress = FLEX__STORE__PROGRESS__INIT;
    progress.is_finished = true;
    progress.n_cursors = outcome->count;
    progress.cursors = pointers;
    asker_reply(asker, &progress);
}

typedef struct {
    Asker *asker;
    unsigned cuts_made;
} Beginning;

// A member that restarted or began to count after the cut does not know where the cut was.
static bool all_know_the_cut(const Outcome *outcome)
{
    for (size_t i = 0; i < outcome->count; i++)
        if (outcome->answers[i].reply->cut_position == 0)
            return false;
    return true;
}

// The first probe only brings this node's view up to date.
static void majority_probed(void *context, const Outcome *outcome)
{
    Beginning *self = context;
    Store *store = self->asker->store;
    if (asker_fails(self->asker, outcome->status, outcome->reason)) {
        free(self);
    } else if (self->cuts_made > 0 && all_know_the_cut(outcome)) {
        reply_with_cursors(self->asker, outcome, true);
        free(self);
    } else if (self->cuts_made++ == CUT_ATTEMPTS) {
        asker_refuse(self->asker, STATUS_CLUSTER, "the store's nodes keep restarting; try again");
        free(self);
    } else {
        View view = store->view;
        view.cut++;
        core_set_view(store, &view);
        call_majority(store, &REQUEST(PROBE, ), majority_probed, self);
    }
}

static void node_probed(void *context, const Outcome *outcome)
{
    if (!asker_fails(context, outcome->status, outcome->reason))
        reply_with_cursors(context, outcome, false);
}

void backup_begin(Asker *asker, const char *node)
{
    if (node) {
        Audience audience = audience_of_one(node, UPKEEP_PATIENCE_MS);
        call_nodes(asker->store, &audience, &REQUEST(PROBE, ), node_probed, asker);
    } else {
        call_majority(asker->store, &REQUEST(PROBE, ), majority_probed,
                      memory_copy(&(Beginning){.asker = asker}, sizeof(Beginning)));
    }
}

static void scanned(void *context, const Outcome *outcome)
{
    if (asker_fails(context, outcome->status, outcome->reason))
        return;
    Page page = page_merge(outcome, 0);
    Progress progress = FLEX__STORE__PROGRESS__INIT;
    progress.is_finished = true;
    progress.next = binary_of_bytes(page.next);
    progress.entries = memory_new(page.count, sizeof(Entry *));
    for (size_t i = 0; i < page.count; i++)
        progress.entries[progress.n_entries++] = (Entry *)page.items[i].entry;
    asker_reply(context, &progress);
    free(progress.entries);
    page_release(&page);
}

bool backup_read(Asker *asker, const Upkeep *request)
{
    Request scan = REQUEST(SCAN, .from = request->from, .to = request->to,
                           .n_cursors = request->n_cursors, .cursors = request->cursors);
    if (!check_request(&scan) || request->n_cursors == 0)
        return false;
    Audience audience = {.count = request->n_cursors, .patience_ms = UPKEEP_PATIENCE_MS};
    for (size_t i = 0; i < audience.count; i++)
        if (!node_name_read(&audience.names[i], bytes_of_binary(request->cursors[i]->node)))
            return false;
    call_nodes(asker->store, &audience, &scan, scanned, asker);
    return true;
}

static void restored(void *context, const Outcome *outcome)
{
    if (asker_fails(context, outcome->status, outcome->reason))
        return;
    Progress progress = FLEX__STORE__PROGRESS__INIT;
    progress.is_finished = true;
    for (size_t i = 0; i < outcome->answers[0].reply->fates.len; i++)
        progress.deleted_count += outcome_has_fate(outcome, i, FATE_DELETED);
    asker_reply(context, &progress);
}

bool backup_restore(Asker *asker, const Upkeep *request)
{
    size_t bytes = 0;
    for (size_t i = 0; i < request->n_entries; i++) {
        // Another store's ballots would say who this one's members are.
        if (!key_is_valid(entry_key(request->entries[i])) ||
            request->entries[i]->key.data[0] == SPACE_BALLOTS)
            return false;
        bytes += entry_bytes(request->entries[i]);
    }
    Request write = REQUEST(WRITE, .n_entries = request->n_entries, .entries = request->entries);
    if ((request->n_entries > 1 && bytes > PAGE_BYTES) || !check_request(&write))
        return false;
    call_majority(asker->store, &write, restored, asker);
    return true;
}
