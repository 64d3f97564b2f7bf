// flexm store: upkeep of a tertiary store, a cluster's or the embedded one.
#include <poll.h>
#include <string.h>

#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "node/cli/interrupt.h"
#include "node/cli/progress.h"
#include "node/cli/store_options.h"
#include "node/daemon/seed.h"
#include "tertiary-store/embedded.h"
#include "tertiary-store/rocks_disk.h"
#include "tertiary-store/upkeep_client.h"

enum {
    REPLY_TIMEOUT_MS = 30000, // Longer than a node waits for the others.
    DEFAULT_GRACE_S = 60 * 60,
    LONGEST_GRACE_S = 365 * 24 * 60 * 60,
    OWN_OPTION_LIMIT = 2,
};

typedef struct {
    const char *file;
    const char *node;
    int64_t grace_s;
    Connection *connection; // One of these two is NULL.
    Embedded *embedded;
    Progress progress;
    UpkeepClient client;
    Buffer report;
} Chore;

typedef struct {
    Usage usage; // With only the command's own options.
    bool (*run)(Chore *chore, Error *error);
    bool outlives_client; // The node finishes it even if this program is stopped.
    bool needs_cluster;
    bool makes_store;
} ChoreKind;

static bool call_node(void *context, Bytes request, Buffer *reply, Error *error)
{
    const Chore *chore = context;
    if (chore->embedded)
        return embedded_call_upkeep(chore->embedded, request, reply, error);
    return connection_call(chore->connection, CHANNEL_STORE, request, REPLY_TIMEOUT_MS, reply,
                           error);
}

static bool show_and_wait(void *context, const char *progress, int pause_ms, Error *error)
{
    Chore *chore = context;
    if (progress_is_due(&chore->progress))
        progress_draw(&chore->progress, 0, progress);
    if (chore->embedded)
        embedded_work(chore->embedded, pause_ms);
    else if (pause_ms > 0)
        poll(NULL, 0, pause_ms);
    return !interrupt_requested() || error_set(error, STATUS_INTERRUPTED, "interrupted");
}

static bool reach_store(const ChoreKind *kind, Chore *chore, const StoreAccess *access,
                        Error *error)
{
    if (access->cluster.cluster_file) {
        chore->connection = connection_open(&access->cluster, error);
        return chore->connection;
    }
    if (chore->node)
        return error_set(error, STATUS_USAGE, "only a cluster has nodes; give --cluster FILE");
    Buffer folder = {0};
    if (store_access_folder(access->folder, &folder, error)) {
        if (kind->makes_store || rocks_disk_exists(folder.data))
            chore->embedded = embedded_new(folder.data);
        else
            error_format(error, STATUS_USAGE,
                         "there is no store in %s; give --cluster FILE or --store DIR",
                         folder.data);
    }
    buffer_release(&folder);
    return chore->embedded;
}

static Status carry_out(const ChoreKind *kind, Chore *chore, const StoreAccess *access)
{
    Error error;
    if (!reach_store(kind, chore, access, &error))
        return error_print(&error);
    interrupt_catch();
    progress_start(&chore->progress);
    chore->client = (UpkeepClient){call_node, show_and_wait, chore, fresh_seed()};
    bool is_done = kind->run(chore, &error);
    progress_pause(&chore->progress, true);
    if (chore->report.length > 0)
        puts(chore->report.data);
    if (!is_done && error.status == STATUS_INTERRUPTED && kind->outlives_client &&
        chore->connection)
        error_append(&error, "; %s goes on with the work", connection_node(chore->connection));
    buffer_release(&chore->report);
    connection_destroy(chore->connection);
    embedded_destroy(chore->embedded);
    return is_done ? STATUS_DONE : error_print(&error);
}

static Status run_chore(const ChoreKind *kind, Chore *chore, int argc, char **argv)
{
    StoreAccess access = {0};
    Option options[OWN_OPTION_LIMIT + STORE_OPTION_COUNT];
    Usage usage = kind->usage;
    for (size_t i = 0; i < usage.option_count; i++)
        options[i] = usage.options[i];
    if (kind->needs_cluster) {
        options[usage.option_count++] = cluster_option(&access.cluster.cluster_file);
        options[usage.option_count++] = user_key_option(&access.cluster.key_file);
        options[usage.option_count++] = via_option(&access.cluster.via);
    } else {
        store_options(&access, options + usage.option_count);
        usage.option_count += STORE_OPTION_COUNT;
    }
    usage.options = options;
    Status status;
    return store_options_parse(&usage, &access, argc, argv, &status)
               ? carry_out(kind, chore, &access)
               : status;
}

static bool is_listed(const Chore *chore, Error *error)
{
    NodeIndex index;
    return cluster_require_node(connection_cluster(chore->connection), chore->node, &index, error);
}

static bool verify(Chore *chore, Error *error)
{
    if (upkeep_verify(&chore->client, &chore->report, error))
        return true;
    // RocksDB's word for a file that fails its checksums, which nothing can mend in place.
    if (chore->connection && strstr(error->message, "Corruption"))
        error_append(error, "\n  If the other store nodes are sound, stop that one, move its store "
                            "folder away and start it:\n  it will copy the store again.");
    return false;
}

static Status command_verify(int argc, char **argv)
{
    const ChoreKind kind = {{"store verify",
                             "Checks every copy of everything in the store, and has nodes fetch\n"
                             "what they lack. Exits with 3 if anything is damaged or unchecked.",
                             "flexm store verify --cluster lab/cluster.yaml", NULL, 0},
                            verify,
                            .outlives_client = true};
    return run_chore(&kind, &(Chore){0}, argc, argv);
}

static bool back_up(Chore *chore, Error *error)
{
    return (!chore->node || is_listed(chore, error)) &&
           upkeep_backup(&chore->client, chore->file, chore->node, &chore->report, error);
}

static Status command_backup(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        {NULL, "FILE", "Where to write the backup", .text = &chore.file, .required = true},
        {"salvage", "NODE", "Takes whatever this one node has, when a majority is lost for good",
         .text = &chore.node},
    };
    const ChoreKind kind = {
        {"store backup", "Copies the store, as it is at one moment, into a file. Jobs may go on.",
         "flexm store backup lab.backup --cluster lab/cluster.yaml", options, COUNT_OF(options)},
        .run = back_up};
    return run_chore(&kind, &chore, argc, argv);
}

static bool restore(Chore *chore, Error *error)
{
    return upkeep_restore(&chore->client, chore->file, &chore->report, error);
}

static Status command_restore(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        {NULL, "FILE", "A file from 'flexm store backup'", .text = &chore.file, .required = true},
    };
    const ChoreKind kind = {
        {"store restore",
         "Adds a backup's contents to a running cluster's store, or the embedded one.",
         "flexm store restore lab.backup --cluster new/cluster.yaml", options, COUNT_OF(options)},
        restore,
        .makes_store = true};
    return run_chore(&kind, &chore, argc, argv);
}

static bool collect(Chore *chore, Error *error)
{
    return upkeep_collect(&chore->client, (uint64_t)chore->grace_s * 1000, &chore->report, error);
}

static Status command_collect(int argc, char **argv)
{
    Chore chore = {.grace_s = DEFAULT_GRACE_S};
    const Option options[] = {
        {"grace", "SECONDS", "Spares blobs written or reused this recently (3600)",
         .integer = &chore.grace_s, .low = 0, .high = LONGEST_GRACE_S},
    };
    const ChoreKind kind = {
        {"store gc",
         "Frees the room of deleted jobs and contexts, and of all that nothing uses.\n"
         "Every store node must be up.",
         "flexm store gc --cluster lab/cluster.yaml", options, COUNT_OF(options)},
        collect,
        .outlives_client = true};
    return run_chore(&kind, &chore, argc, argv);
}

static bool add(Chore *chore, Error *error)
{
    return is_listed(chore, error) &&
           upkeep_add(&chore->client, chore->node, &chore->report, error);
}

static Status command_add(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        {NULL, "NODE", "A running node with 'store: true'", .text = &chore.node, .required = true},
    };
    const ChoreKind kind = {{"store add", "Has a node copy the store, and makes it a member.",
                             "flexm store add n4 --cluster lab/cluster.yaml", options,
                             COUNT_OF(options)},
                            add,
                            .outlives_client = true,
                            .needs_cluster = true};
    return run_chore(&kind, &chore, argc, argv);
}

// The node need not be in the file: it may have been taken out of that first.
static bool dismiss(Chore *chore, Error *error)
{
    const char *fault = cluster_name_fault(bytes_of_string(chore->node));
    if (fault)
        return error_set(error, STATUS_USAGE, "that is no node's name: %s", fault);
    if (!upkeep_remove(&chore->client, chore->node, &chore->report, error))
        return false;
    buffer_format(&chore->report,
                  "\nTake 'store: true' from %s in the cluster file; its store folder may go.",
                  chore->node);
    return true;
}

static Status command_remove(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        {NULL, "NODE", "A member, up or down", .text = &chore.node, .required = true},
    };
    const ChoreKind kind = {{"store remove",
                             "Ends a node's membership, once the others hold all that it does.\n"
                             "To replace a node, add the new one first.",
                             "flexm store remove n3 --cluster lab/cluster.yaml", options,
                             COUNT_OF(options)},
                            dismiss,
                            .outlives_client = true,
                            .needs_cluster = true};
    return run_chore(&kind, &chore, argc, argv);
}

Status command_store(int argc, char **argv)
{
    static const Command COMMANDS[] = {
        {"verify", command_verify, "Check every copy of everything"},
        {"backup", command_backup, "Copy the store into a file"},
        {"restore", command_restore, "Add a backup's contents to the store"},
        {"gc", command_collect, "Free the room of what nothing uses"},
        {"add", command_add, "Make a node a member of the store"},
        {"remove", command_remove, "End a node's membership"},
    };
    static const Menu MENU = {
        .command = "store",
        .about = "Looks after the embedded store, or a cluster's with the first listed user's key.",
        .example = "flexm store backup lab.backup --cluster lab/cluster.yaml",
        .commands = COMMANDS,
        .command_count = COUNT_OF(COMMANDS),
    };
    return options_dispatch(&MENU, argc, argv);
}
