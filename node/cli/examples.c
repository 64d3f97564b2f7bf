// flexm examples: the models under examples/, built into the program.
#include <stdio.h>
#include <sys/stat.h>

#include "common/embed.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/spelling.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"

enum { COMPARED_LIMIT_BYTES = 16 << 20 };

// The Makefile lists the files of every folder that holds a model, in order, as
// EXAMPLE_FILE(symbol, "folder", "name").
#define EXAMPLE_FILE(symbol, folder, path) EMBED_TEXT(symbol, "examples/" folder "/" path);
#include "example_files.h"
#undef EXAMPLE_FILE

typedef struct {
    const char *example;
    const char *path;
    const char *contents;
} ExampleFile;

static const ExampleFile FILES[] = {
#define EXAMPLE_FILE(symbol, folder, path) {folder, path, symbol},
#include "example_files.h"
#undef EXAMPLE_FILE
    {NULL, NULL, NULL},
};

static bool is_part_of(const ExampleFile *file, const char *example)
{
    return strcmp(file->example, example) == 0;
}

// The model named after the example, or else its first. NULL if there is no such example.
static const ExampleFile *main_model(const char *example)
{
    const ExampleFile *found = NULL;
    for (const ExampleFile *file = FILES; file->example; file++) {
        const char *extension = strrchr(file->path, '.');
        if (!is_part_of(file, example) || !extension || strcmp(extension, ".flex") != 0)
            continue;
        if (!found || bytes_are((Bytes){file->path, (size_t)(extension - file->path)}, example))
            found = file;
    }
    return found;
}

// The first sentence of the comment that opens the model, as far as it is on the first line.
static void print_summary(const ExampleFile *model)
{
    const char *text = model->contents;
    if (strncmp(text, "... ", 4) != 0) {
        puts(model->example);
        return;
    }
    text += 4;
    size_t length = strcspn(text, "\n");
    const char *stop = memmem(text, length, ". ", 2);
    printf("%-20s%.*s\n", model->example, (int)(stop ? (size_t)(stop + 1 - text) : length), text);
}

static Status list_examples(void)
{
    for (const ExampleFile *file = FILES; file->example; file++) {
        if (file == main_model(file->example))
            print_summary(file);
    }
    fflush(stdout);
    fputs("\n'flexm examples NAME DIR' writes one out to start from.\n", stderr);
    return STATUS_DONE;
}

static Status refuse_name(const char *name)
{
    Spelling spelling = {.typed = bytes_of_string(name)};
    for (const ExampleFile *file = FILES; file->example; file++)
        spelling_offer(&spelling, bytes_of_string(file->example));
    Buffer hint = {0};
    spelling_suggest(&spelling, &hint);
    Error error;
    error_format(&error, STATUS_USAGE, "there is no example '%s'%s", name,
                 hint.length ? hint.data : "; 'flexm examples' lists them");
    buffer_release(&hint);
    return error_print(&error);
}

typedef bool FileAction(const ExampleFile *file, const char *path, Error *error);

static bool check_nothing_is_lost(const ExampleFile *file, const char *path, Error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    Buffer present = {0};
    bool is_same = S_ISREG(status.st_mode) &&
                   file_read(path, COMPARED_LIMIT_BYTES, &present, error) &&
                   bytes_are(buffer_bytes(&present), file->contents);
    buffer_release(&present);
    return is_same || error_set(error, STATUS_USAGE,
                                "%s exists, and is not the example's; nothing was written. Give "
                                "another folder",
                                path);
}

static bool write_out(const ExampleFile *file, const char *path, Error *error)
{
    bool done = file_write(path, bytes_of_string(file->contents), 0666, error);
    if (done)
        puts(path);
    return done;
}

static bool for_each_file(const char *example, const char *folder, FileAction *action, Error *error)
{
    Buffer path = {0};
    bool done = true;
    for (const ExampleFile *file = FILES; done && file->example; file++) {
        buffer_truncate(&path, 0);
        buffer_format(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                      file->path);
        done = !is_part_of(file, example) || action(file, path.data, error);
    }
    buffer_release(&path);
    return done;
}

Status command_examples(int argc, char **argv)
{
    const char *name = NULL;
    const char *folder = NULL;
    const Option options[] = {
        {NULL, "NAME", "The example to write out", .text = &name},
        {NULL, "DIR", "Where to write it (a folder of its own name)", .text = &folder},
    };
    const Usage usage = {"examples",
                         "Lists the built-in examples, or writes one out to start from.",
                         "flexm examples hospital mine\nflexm run mine/hospital.flex --reps 100",
                         options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    if (!name)
        return list_examples();
    if (!main_model(name))
        return refuse_name(name);
    folder = folder ? folder : name;
    Error error;
    bool done = for_each_file(name, folder, check_nothing_is_lost, &error) &&
                folder_make(folder, &error) && for_each_file(name, folder, write_out, &error);
    return done ? STATUS_DONE : error_print(&error);
}
