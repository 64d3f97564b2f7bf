// flexm context: the contexts in a store, and their versions.
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "common/memory.h"
#include "common/spelling.h"
#include "node/cli/commands.h"
#include "node/cli/context_view.h"
#include "node/cli/store_options.h"
#include "node/context/export.h"
#include "node/library/sequel.h"
#include "topology/cluster_file.h"

enum { OWN_OPTION_LIMIT = 4 };

// The arguments of any of the commands.
typedef struct {
    const char *name;
    const char *file;
    const char *user;
    int format; // An index into FORMATS.
    bool is_read_only;
    bool revokes;
    int64_t kept_count;

    StoreAccess access;
    StoreClient *client;
    Context *context;
    Buffer report;
} Chore;

typedef bool ChoreRunner(Chore *chore, Error *error);

static const char *const FORMATS[] = {"table", "json", NULL};

static Status run_chore(Usage usage, ChoreRunner *run, Chore *chore, int argc, char **argv)
{
    Option options[OWN_OPTION_LIMIT + STORE_OPTION_COUNT];
    memcpy(options, usage.options, usage.option_count * sizeof *options);
    store_options(&chore->access, options + usage.option_count);
    usage.options = options;
    usage.option_count += STORE_OPTION_COUNT;
    Status status;
    if (!store_options_parse(&usage, &chore->access, argc, argv, &status))
        return status;
    Error error;
    chore->client = store_access_open(&chore->access);
    status = run(chore, &error) ? STATUS_DONE : error_print(&error);
    if (status == STATUS_DONE)
        fputs(buffer_string(&chore->report), stdout);
    buffer_release(&chore->report);
    context_destroy(chore->context);
    store_client_destroy(chore->client);
    return status;
}

static Option name_option(Chore *chore, const char *help)
{
    return (Option){NULL, "NAME", help, .text = &chore->name, .required = true};
}

static Option format_option(Chore *chore)
{
    return (Option){"format", "FORM", "table (the default) or json", .choice = &chore->format,
                    .choices = FORMATS};
}

static bool open_context(Chore *chore, ContextUse use, Error *error)
{
    chore->context = context_open(chore->client, chore->name, use, error);
    if (chore->context)
        fputs(context_news(chore->context), stderr);
    return chore->context;
}

static bool check_whole_name(const char *text, const char *deed, Error *error)
{
    ContextName name;
    return context_name_read(&name, text, error) &&
           (name.version.number == 0 ||
            error_set(error, STATUS_USAGE, "to %s a context, name it without a version", deed));
}

// For what only an owner may do, and only to the whole.
static bool open_own_context(Chore *chore, const char *deed, Error *error)
{
    if (!check_whole_name(chore->name, deed, error))
        return false;
    chore->context = context_open(chore->client, chore->name, CONTEXT_TO_READ, error);
    if (!chore->context)
        return false;
    const char *owner = context_owner(chore->context);
    return strcmp(owner, store_client_user(chore->client, error)) == 0 ||
           error_set(error, STATUS_CLUSTER, "only its owner, %s, may %s '%s'", owner, deed,
                     context_name(chore->context)->name);
}

// list and history

static bool list(Chore *chore, Error *error)
{
    Catalogue catalogue = {0};
    bool is_read = catalogue_read(&catalogue, chore->client, error);
    if (is_read)
        context_view_list(&catalogue, store_client_user(chore->client, error), chore->format,
                          &chore->report);
    catalogue_release(&catalogue);
    return is_read;
}

static Status command_list(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {format_option(&chore)};
    const Usage usage = {"context list", "Lists your contexts, and those shared with you.",
                         "flexm context list\nflexm context list --cluster lab/cluster.yaml",
                         options, COUNT_OF(options)};
    return run_chore(usage, list, &chore, argc, argv);
}

static bool show_history(Chore *chore, Error *error)
{
    if (!open_context(chore, CONTEXT_TO_READ, error))
        return false;
    context_view_history(context_history(chore->context), chore->format, &chore->report);
    return true;
}

static Status command_history(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {name_option(&chore, "A context, as NAME or OWNER/NAME"),
                              format_option(&chore)};
    const Usage usage = {
        "context history",
        "Lists a context's versions, newest first. NAME@VERSION opens any of them.",
        "flexm context history ward\nflexm repl --from ward@7", options, COUNT_OF(options)};
    return run_chore(usage, show_history, &chore, argc, argv);
}

// export and import

// Leaves `file` NULL for the standard stream, which is no place for binary data if it is a
// terminal.
static bool choose_file(Chore *chore, int stream, Error *error)
{
    if (chore->file && strcmp(chore->file, "-") == 0)
        chore->file = NULL;
    return chore->file || !isatty(stream) ||
           error_set(error, STATUS_USAGE, "an exported context is not text; give a FILE");
}

static bool export(Chore *chore, Error *error)
{
    if (!choose_file(chore, STDOUT_FILENO, error) || !open_context(chore, CONTEXT_TO_READ, error) ||
        !context_check(chore->context, error))
        return false;
    const Version *version = context_version(chore->context);
    Buffer contents[CONTEXT_PART_LIMIT] = {0};
    ContextPart parts[CONTEXT_PART_LIMIT];
    bool is_done = true;
    for (size_t i = 0; is_done && i < version->part_count; i++) {
        is_done = context_read(chore->context, version->parts[i].name, &contents[i], error);
        parts[i] = (ContextPart){version->parts[i].name, buffer_bytes(&contents[i])};
    }
    is_done = is_done && export_write(chore->file, context_name(chore->context)->name, parts,
                                      version->part_count, error);
    for (size_t i = 0; i < version->part_count; i++)
        buffer_release(&contents[i]);
    if (chore->file)
        buffer_format(&chore->report, "Wrote '%s' to %s.\n",
                      context_full_title(chore->context).text, chore->file);
    return is_done;
}

static Status command_export(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        name_option(&chore, "A context, or one of its versions as NAME@VERSION"),
        {NULL, "FILE", "Where to write it (standard output)", .text = &chore.file},
    };
    const Usage usage = {"context export",
                         "Writes one version of a context to a file, which any later flexm can "
                         "import.",
                         "flexm context export ward ward.context\n"
                         "flexm context export ward@7 > monday.context",
                         options, COUNT_OF(options)};
    return run_chore(usage, export, &chore, argc, argv);
}

// What cannot be opened must not become a context's latest version.
static bool check_machine(const char *file, Bytes image, Error *error)
{
    Model *model = model_new_interactive(NULL, NULL);
    const SimulationOptions options = {.memory_limit_bytes = SEQUEL_ANY_MEMORY_BYTES};
    Error cause;
    Simulation *simulation = sequel_open(model, &options, image, &cause);
    bool is_sound =
        simulation || error_set(error, STATUS_USAGE, "cannot import %s: %s", file, cause.message);
    simulation_destroy(simulation);
    model_destroy(model);
    return is_sound;
}

// A bare name is the user's own here, even if another has shared a context of that name.
static bool open_destination(Chore *chore, const Export *exported, Error *error)
{
    // Only the user may send it to another's context.
    if (!chore->name && strpbrk(exported->name, "/@"))
        return error_set(error, STATUS_USAGE, "%s does not name a context; give one",
                         exported->origin);
    chore->name = chore->name ?: exported->name;
    return check_whole_name(chore->name, "import into", error) &&
           open_context(chore, CONTEXT_TO_REPLACE, error);
}

static bool import_parts(Chore *chore, const Export *exported, Error *error)
{
    for (const ContextPart *part = exported->parts; part < exported->parts + exported->part_count;
         part++)
        if (strcmp(part->name, MACHINE_PART) == 0 &&
            !check_machine(exported->origin, part->contents, error))
            return false;
    if (!open_destination(chore, exported, error))
        return false;
    bool was_there = context_version(chore->context);
    Buffer note = {0};
    buffer_format(&note, "flexm context import %s", path_base(chore->file ?: "-"));
    bool is_saved = context_save(chore->context, exported->parts, exported->part_count,
                                 buffer_bytes(&note), error);
    buffer_release(&note);
    buffer_format(&chore->report, "Imported %s as '%s'%s.\n", exported->origin,
                  context_full_title(chore->context).text,
                  was_there ? "; earlier versions are kept" : "");
    return is_saved;
}

static bool is_readable_source(const char *path)
{
    struct stat status;
    return strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISDIR(status.st_mode));
}

// `export` takes NAME FILE, so that order is taken here too, where it can mean nothing else.
static void sort_arguments(Chore *chore)
{
    if (chore->name && !is_readable_source(chore->file) && is_readable_source(chore->name)) {
        const char *name = chore->file;
        chore->file = chore->name;
        chore->name = name;
    }
}

static bool import(Chore *chore, Error *error)
{
    sort_arguments(chore);
    if (!choose_file(chore, STDIN_FILENO, error))
        return false;
    Export exported;
    bool is_done =
        export_read(&exported, chore->file, error) && import_parts(chore, &exported, error);
    export_release(&exported);
    return is_done;
}

static Status command_import(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        {NULL, "FILE", "A file from 'flexm context export', or - (standard input)",
         .text = &chore.file},
        {NULL, "NAME", "The context to add it to (the one that it came from)", .text = &chore.name},
    };
    const Usage usage = {"context import",
                         "Makes an exported file the latest version of a context, new or not.",
                         "flexm context import ward.context --cluster lab/cluster.yaml\n"
                         "flexm context import - winter < ward.context",
                         options, COUNT_OF(options)};
    return run_chore(usage, import, &chore, argc, argv);
}

// share and delete

// A grant to a mistyped name would pass to whoever is later given that name, and revoking one would
// leave the right where it was.
static bool check_user(const Chore *chore, Error *error)
{
    Cluster *cluster = cluster_file_read(chore->access.cluster.cluster_file, error);
    if (!cluster)
        return false;
    Spelling spelling = {.typed = bytes_of_string(chore->user)};
    bool is_listed = false;
    for (size_t i = 0; i < cluster->user_count; i++) {
        is_listed |= strcmp(cluster->users[i].name, chore->user) == 0;
        spelling_offer(&spelling, bytes_of_string(cluster->users[i].name));
    }
    Buffer hint = {0};
    spelling_suggest(&spelling, &hint);
    if (!is_listed)
        error_format(error, STATUS_USAGE, "%s lists no user '%s'%s", cluster->path, chore->user,
                     buffer_string(&hint));
    buffer_release(&hint);
    cluster_destroy(cluster);
    return is_listed;
}

static void report_sharing(Chore *chore, const Sharings *before, Right right)
{
    const ContextName *name = context_name(chore->context);
    if (right != RIGHT_NONE)
        buffer_format(&chore->report, "%s may now open%s '%s/%s'.\n", chore->user ?: "Every user",
                      right == RIGHT_WRITE ? " and save" : "", name->owner, name->name);
    else
        buffer_format(&chore->report, "'%s' is not shared with %s now.\n", name->name,
                      chore->user ?: "anybody");
    Right of_all = sharings_right(before, name, EVERY_USER);
    if (chore->user && of_all > right)
        buffer_format(&chore->report, "But every user may still open%s it.\n",
                      of_all == RIGHT_WRITE ? " and save" : "");
}

static bool change_sharing(Chore *chore, const Sharings *sharings, Error *error)
{
    const ContextName *name = context_name(chore->context);
    // One who has left the cluster may still have a grant to take away.
    bool has_grant = chore->user && sharings_include(sharings, name, chore->user);
    if (chore->user && !(chore->revokes && has_grant) && !check_user(chore, error))
        return false;
    Right right = chore->is_read_only ? RIGHT_READ : RIGHT_WRITE;
    right = chore->revokes ? RIGHT_NONE : right;
    const char *user = chore->user || chore->revokes ? chore->user : EVERY_USER;
    report_sharing(chore, sharings, right);
    return sharings_change(sharings, chore->client, name, user, right, error);
}

static bool share(Chore *chore, Error *error)
{
    if (!chore->access.cluster.cluster_file)
        return error_set(error, STATUS_USAGE,
                         "only a cluster has users to share with; give --cluster FILE, or send "
                         "them the file from 'flexm context export'");
    if (chore->revokes && chore->is_read_only)
        return error_set(error, STATUS_USAGE, "give --read-only or --revoke, not both");
    Sharings sharings = {0};
    bool is_done = open_own_context(chore, "share", error) &&
                   sharings_read(&sharings, chore->client, error) &&
                   change_sharing(chore, &sharings, error);
    sharings_release(&sharings);
    return is_done;
}

static Status command_share(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        name_option(&chore, "One of your contexts"),
        {NULL, "USER", "A user of the cluster (every user)", .text = &chore.user},
        {"read-only", NULL, "Let them open it, but not save it", .flag = &chore.is_read_only},
        {"revoke", NULL, "Stop sharing it with USER, or with anybody", .flag = &chore.revokes},
    };
    const Usage usage = {"context share",
                         "Lets others open and save all versions of a context, as OWNER/NAME.",
                         "flexm context share ward bo --cluster lab/cluster.yaml\n"
                         "flexm context share ward --read-only --cluster lab/cluster.yaml",
                         options, COUNT_OF(options)};
    return run_chore(usage, share, &chore, argc, argv);
}

// The grants go first, so that none is left to open a later context of the same name.
static bool delete_versions(Chore *chore, Error *error)
{
    if (!open_own_context(chore, "delete", error))
        return false;
    const ContextName *name = context_name(chore->context);
    const History *history = context_history(chore->context);
    size_t kept = (size_t)chore->kept_count;
    size_t count = history->count > kept ? history->count - kept : 0;
    Sharings sharings = {0};
    bool is_done =
        (kept > 0 || (sharings_read(&sharings, chore->client, error) &&
                      sharings_change(&sharings, chore->client, name, NULL, RIGHT_NONE, error))) &&
        history_delete(history, chore->client, name, count, error);
    sharings_release(&sharings);
    buffer_format(&chore->report,
                  "Deleted %s%zu version%s of '%s'. 'flexm store gc' frees the room.\n",
                  kept == 0 && count > 1 ? "all " : "", count, count == 1 ? "" : "s", name->name);
    return is_done;
}

static Status command_delete(int argc, char **argv)
{
    Chore chore = {0};
    const Option options[] = {
        name_option(&chore, "One of your contexts"),
        {"keep", "N", "Delete only the versions before the latest N", .integer = &chore.kept_count,
         .low = 1, .high = INT32_MAX},
    };
    const Usage usage = {"context delete", "Deletes a context, or its old versions, for ever.",
                         "flexm context delete ward\nflexm context delete ward --keep 10", options,
                         COUNT_OF(options)};
    return run_chore(usage, delete_versions, &chore, argc, argv);
}

Status command_context(int argc, char **argv)
{
    static const Command COMMANDS[] = {
        {"list", command_list, "List the contexts that you may open"},
        {"history", command_history, "List a context's versions"},
        {"export", command_export, "Write a context to a file"},
        {"import", command_import, "Add an exported context to the store"},
        {"share", command_share, "Let a cluster's other users open a context"},
        {"delete", command_delete, "Delete a context, or its old versions"},
    };
    static const Menu MENU = {
        .command = "context",
        .about =
            "Looks after contexts: whole machines, kept by 'repl --context' or 'run --context'.",
        .example = "flexm repl --context ward\nflexm context history ward",
        .commands = COMMANDS,
        .command_count = COUNT_OF(COMMANDS),
    };
    return options_dispatch(&MENU, argc, argv);
}
