// The command line's parser. A command declares what it takes, and gets checking and --help:
//
//     const char *folder = NULL;
//     int64_t port = 7400;
//     const Option options[] = {
//         {NULL, "DIR", "Where to write", .text = &folder, .required = true},
//         {"port", "P", "The first port (7400)", .integer = &port, .low = 1, .high = 65535},
//     };
//     const Usage usage = {"init", "Writes a cluster's files.", "flexm init lab --port 7500",
//                          options, COUNT_OF(options)};
//     Status status;
//     if (!options_parse(&usage, argc, argv, &status))
//         return status;
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

// The values of an option that may be repeated. The caller frees `items`.
typedef struct {
    const char **items;
    size_t count;
} OptionList;

typedef struct Option {
    const char *name;        // Without its dashes. NULL for an argument that goes by position.
    const char *placeholder; // Such as "FILE"; NULL for a flag.
    const char *help;

    // Exactly one of these receives the value, and is left alone if the option is not given.
    bool *flag;
    const char **text;
    OptionList *list;
    int64_t *integer;  // From `low` to `high`.
    uint64_t *natural; // Any whole number that fits.
    double *positive;  // Finite and above 0.
    uint64_t *size;    // Bytes, written as 512M, 2G or 1.5GiB.
    int *choice;       // An index into `choices`.

    int64_t low;
    int64_t high;
    const char *const *choices; // Ends in NULL.
    const char *environment;    // A variable that stands in when the option is not given.
    bool required;

    // In place of all the above: options that several commands share.
    const struct Option *group;
    size_t group_count;
} Option;

typedef struct {
    const char *command; // As typed after "flexm", such as "store backup".
    const char *about;
    const char *example; // One command to a line.
    const Option *options;
    size_t option_count;
} Usage;

// `argv[0]` is the command's own name. Gives false when the command should end with `*status`:
// after printing its help, or saying what is wrong.
bool options_parse(const Usage *usage, int argc, char **argv, Status *status);

// Prints a mistake in how the command was used, with a pointer to its help. Gives STATUS_USAGE.
__attribute__((format(printf, 2, 3))) Status options_refuse(const char *command, const char *format,
                                                            ...);

typedef struct {
    const char *name;
    Status (*run)(int argc, char **argv);
    const char *summary; // NULL keeps it off the menu.
} Command;

typedef struct {
    const char *command; // The words after "flexm" that lead here; empty for the program itself.
    const char *about;
    const char *example;
    const Command *commands;
    size_t command_count;
} Menu;

// Runs the command that `argv[1]` names, with the arguments from there on.
Status options_dispatch(const Menu *menu, int argc, char **argv);

// What a command takes, for the manual and the shell's completion. It is valid only during the
// call.
typedef struct {
    void (*read_menu)(const Menu *menu, void *context);
    void (*read_usage)(const Usage *usage, void *context); // Its groups are opened out.
    void *context;
} OptionsReader;

// Shows the reader the command's menu or its usage, and does not carry the command out.
void options_describe(const Command *command, const OptionsReader *reader);

// Appends "--port P", or the placeholder of an argument that goes by position.
void option_append_label(Buffer *out, const Option *option);

// Appends what follows the command's name on its usage line, starting with a space.
void usage_append_synopsis(Buffer *out, const Usage *usage);
