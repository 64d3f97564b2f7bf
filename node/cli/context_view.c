#include "node/cli/context_view.h"

#include <time.h>

#include "common/memory.h"
#include "node/experiment/grid.h"
#include "node/experiment/summary.h"

static Grid start_grid(const char *const *header, size_t count)
{
    Grid grid = {.column_count = count};
    for (size_t i = 0; i < count; i++)
        grid_add_text(&grid, bytes_of_string(header[i]));
    return grid;
}

static void finish_grid(Grid *grid, Buffer *out)
{
    Buffer text = {0};
    grid_finish(grid, &text);
    buffer_append_string(out, buffer_string(&text) + strspn(buffer_string(&text), "\n"));
    buffer_release(&text);
}

static void add_time_and_size(Grid *grid, const Version *version)
{
    time_t seconds = (time_t)(version->saved_ms / 1000);
    struct tm calendar;
    char saved[40] = "";
    if (localtime_r(&seconds, &calendar))
        strftime(saved, sizeof saved, "%F %T", &calendar);
    grid_add_text(grid, bytes_of_string(saved));
    double size_kib = (double)version_size_bytes(version) / 1024;
    if (size_kib < 1024)
        grid_add_format(grid, "%.1f KiB", size_kib);
    else
        grid_add_format(grid, "%.1f MiB", size_kib / 1024);
}

static json_t *describe_version(const Version *version)
{
    return json_pack("{ss ss? sI sI so so}", "version", version_text(version->id).text, "parent",
                     version->parent.number ? version_text(version->parent).text : NULL, "saved_ms",
                     (json_int_t)version->saved_ms, "bytes",
                     (json_int_t)version_size_bytes(version), "user",
                     summary_json_text(version->user), "note", summary_json_text(version->note));
}

// Contexts

static void describe_sharing(const Catalogue *catalogue, const ContextName *name, Buffer *out)
{
    const Sharings *all = &catalogue->sharings;
    for (const Sharing *each = all->items; each < all->items + all->count; each++)
        if (context_name_equal(&each->context, name))
            buffer_format(out, "%s%s%s", out->length ? ", " : "",
                          strcmp(each->user, EVERY_USER) == 0 ? "all" : each->user,
                          each->right == RIGHT_READ ? " (read only)" : "");
}

static void list_as_table(const Catalogue *catalogue, const char *user, Buffer *out)
{
    static const char *const HEADER[] = {"context", "version",  "saved",
                                         "size",    "versions", "shared with"};
    Grid grid = start_grid(HEADER, COUNT_OF(HEADER));
    for (const Listed *each = catalogue->items; each < catalogue->items + catalogue->count;
         each++) {
        const Version *latest = history_latest(&each->history);
        size_t head_count = history_head_count(&each->history);
        Buffer sharing = {0};
        describe_sharing(catalogue, &each->name, &sharing);
        grid_add_text(&grid, bytes_of_string(context_title(&each->name, user).text));
        grid_add_text(&grid, bytes_of_string(version_text(latest->id).text));
        add_time_and_size(&grid, latest);
        if (head_count > 1)
            grid_add_format(&grid, "%zu, in %zu branches", each->history.count, head_count);
        else
            grid_add_format(&grid, "%zu", each->history.count);
        grid_add_text(&grid, buffer_bytes(&sharing));
        buffer_release(&sharing);
    }
    finish_grid(&grid, out);
    if (catalogue->count == 0)
        buffer_append_string(out, "No contexts.\n");
}

static json_t *describe_context(const Catalogue *catalogue, const Listed *listed)
{
    const Sharings *all = &catalogue->sharings;
    json_t *shared = json_object();
    for (const Sharing *each = all->items; each < all->items + all->count; each++)
        if (context_name_equal(&each->context, &listed->name))
            json_object_set_new(shared, each->user, json_string(right_name(each->right)));
    const History *history = &listed->history;
    return json_pack("{ss ss so sI sI so}", "name", listed->name.name, "owner", listed->name.owner,
                     "latest", describe_version(history_latest(history)), "versions",
                     (json_int_t)history->count, "branches",
                     (json_int_t)history_head_count(history), "shared", shared);
}

void context_view_list(const Catalogue *catalogue, const char *user, bool as_json, Buffer *out)
{
    if (!as_json) {
        list_as_table(catalogue, user, out);
        return;
    }
    json_t *array = json_array();
    for (size_t i = 0; i < catalogue->count; i++)
        json_array_append_new(array, describe_context(catalogue, &catalogue->items[i]));
    summary_json_append(array, out);
}

// Versions, newest first

static const char *standing(const History *history, const Version *version)
{
    if (version == history_latest(history))
        return "latest";
    return version->is_head ? "branch" : "";
}

static void history_as_table(const History *history, Buffer *out)
{
    static const char *const HEADER[] = {"version", "parent", "saved", "size",
                                         "user",    "state",  "after"};
    Grid grid = start_grid(HEADER, COUNT_OF(HEADER));
    for (size_t i = history->count; i-- > 0;) {
        const Version *version = &history->versions[i];
        grid_add_text(&grid, bytes_of_string(version_text(version->id).text));
        grid_add_format(&grid, "%s",
                        version->parent.number ? version_text(version->parent).text : "-");
        add_time_and_size(&grid, version);
        grid_add_text(&grid, version->user);
        grid_add_text(&grid, bytes_of_string(standing(history, version)));
        grid_add_text(&grid, version->note);
    }
    finish_grid(&grid, out);
}

void context_view_history(const History *history, bool as_json, Buffer *out)
{
    if (!as_json) {
        history_as_table(history, out);
        return;
    }
    json_t *array = json_array();
    for (size_t i = history->count; i-- > 0;) {
        const Version *version = &history->versions[i];
        const char *state = standing(history, version);
        json_t *described = describe_version(version);
        json_object_set_new(described, "state", *state ? json_string(state) : json_null());
        json_array_append_new(array, described);
    }
    summary_json_append(array, out);
}
