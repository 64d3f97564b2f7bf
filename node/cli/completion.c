#include "node/cli/completion.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "topology/cluster_file.h"

// The words that no menu has taken yet. The last is the one being typed, and may be empty.
typedef struct {
    const char *const *words;
    size_t count;
} Line;

static void offer(const char *typed, const char *word, const char *description)
{
    if (strncmp(word, typed, strlen(typed)) == 0)
        printf("%s\t%s\n", word, description);
}

static bool is_option(const char *word)
{
    return word[0] == '-';
}

static const Option *find_option(const Usage *usage, const char *word)
{
    if (strncmp(word, "--", 2) != 0)
        return NULL;
    Bytes name = {word + 2, strcspn(word + 2, "=")};
    for (size_t i = 0; i < usage->option_count; i++) {
        if (usage->options[i].name && bytes_are(name, usage->options[i].name))
            return &usage->options[i];
    }
    return NULL;
}

// The option whose value is the word after this one, if any.
static const Option *find_awaiting(const Usage *usage, const char *word)
{
    const Option *option = strchr(word, '=') ? NULL : find_option(usage, word);
    return option && !option->flag ? option : NULL;
}

static const Option *find_positional(const Usage *usage, const Line *line)
{
    size_t given = 0;
    for (size_t i = 0; i + 1 < line->count; i++) {
        if (find_awaiting(usage, line->words[i]))
            i++;
        else
            given += !is_option(line->words[i]);
    }
    for (size_t i = 0; i < usage->option_count; i++) {
        const Option *option = &usage->options[i];
        if (!option->name && (option->list || given-- == 0))
            return option;
    }
    return NULL;
}

static const char *find_cluster_file(const Line *line)
{
    static const char JOINED[] = "--cluster=";
    for (size_t i = 0; i + 1 < line->count; i++) {
        if (strcmp(line->words[i], "--cluster") == 0)
            return line->words[i + 1];
        if (strncmp(line->words[i], JOINED, strlen(JOINED)) == 0)
            return line->words[i] + strlen(JOINED);
    }
    return getenv("FLEXM_CLUSTER");
}

static void offer_nodes(const Line *line, const char *typed)
{
    const char *path = find_cluster_file(line);
    struct stat file;
    // Reading a pipe or a terminal would hang the shell.
    if (!path || stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return;
    Error error;
    Cluster *cluster = cluster_file_read(path, &error);
    if (!cluster)
        return;
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        offer(typed, cluster->nodes[node].name, address_text(&cluster->nodes[node].address).text);
    cluster_destroy(cluster);
}

static void offer_values(const Option *option, const Line *line, const char *typed)
{
    Bytes kind = bytes_of_string(option->placeholder);
    if (option->choice) {
        for (size_t i = 0; option->choices[i]; i++)
            offer(typed, option->choices[i], "");
    } else if (bytes_are(kind, "FILE") || bytes_are(kind, "MODEL") || bytes_are(kind, "OUT")) {
        puts(":files");
    } else if (bytes_are(kind, "DIR")) {
        puts(":folders");
    } else if (bytes_are(kind, "NODE")) {
        offer_nodes(line, typed);
    } else if (islower((unsigned char)kind.data[0])) { // A word that is typed as it stands.
        offer(typed, option->placeholder, option->help);
    }
}

static void offer_options(const Usage *usage, const char *typed)
{
    Buffer word = {0};
    for (size_t i = 0; i < usage->option_count; i++) {
        if (!usage->options[i].name)
            continue;
        buffer_truncate(&word, 0);
        buffer_format(&word, "--%s", usage->options[i].name);
        offer(typed, word.data, usage->options[i].help);
    }
    buffer_release(&word);
    offer(typed, "--help", "List the options, with an example");
}

static void complete_usage(const Usage *usage, void *context)
{
    const Line *line = context;
    const char *typed = line->words[line->count - 1];
    const char *equals = strchr(typed, '=');
    const Option *joined = equals ? find_option(usage, typed) : NULL;
    const Option *option =
        line->count > 1 ? find_awaiting(usage, line->words[line->count - 2]) : NULL;
    if (!option && !is_option(typed))
        option = find_positional(usage, line);

    if (joined && !joined->flag)
        offer_values(joined, line, equals + 1);
    else if (option)
        offer_values(option, line, typed);
    else
        offer_options(usage, typed);
}

static void complete_menu(const Menu *menu, void *context)
{
    const Line *line = context;
    Line rest = {line->words + 1, line->count - 1};
    for (size_t i = 0; i < menu->command_count; i++) {
        const Command *command = &menu->commands[i];
        if (!command->summary)
            continue;
        if (rest.count == 0)
            offer(line->words[0], command->name, command->summary);
        else if (strcmp(line->words[0], command->name) == 0)
            options_describe(command, &(OptionsReader){complete_menu, complete_usage, &rest});
    }
    if (rest.count == 0 && is_option(line->words[0]))
        offer(line->words[0], "--help", "List the commands");
}

Status completion_print(const Menu *menu, int argc, char **argv)
{
    // The words are not for the parser, which would refuse an empty one.
    if (argc > 2 && strcmp(argv[1], "--") == 0) {
        complete_menu(menu, &(Line){(const char *const *)argv + 2, (size_t)argc - 2});
        return STATUS_DONE;
    }
    const Usage usage = {"complete", "Lists what the last of the words after -- may become.",
                         "flexm complete -- run --fo", NULL, 0};
    Status status;
    options_parse(&usage, argc, argv, &status);
    return status;
}
