#include "node/cli/options.h"

#include <assert.h>
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/memory.h"
#include "common/number.h"
#include "common/spelling.h"

enum { OPTION_LIMIT = 64, HELP_COLUMN = 26, HELP_WIDTH = 100 };

typedef struct {
    Usage usage;                  // Its options are those below.
    Option options[OPTION_LIMIT]; // With the groups opened out.
    bool given[OPTION_LIMIT];
    Buffer problem;
} Parser;

// A command's tables are local to it, so the way to see them is to ask it for its help. While this
// is set, it gets the tables in place of their being printed.
static const OptionsReader *waiting_reader;

__attribute__((format(printf, 2, 3))) static bool complain(Parser *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&self->problem, format, arguments);
    va_end(arguments);
    return false;
}

Status options_refuse(const char *command, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "flexm: error: %s\nSee 'flexm %s%s--help'.\n", buffer_string(&message), command,
            *command ? " " : "");
    buffer_release(&message);
    return STATUS_USAGE;
}

static void gather(Parser *self, const Usage *usage)
{
    size_t count = 0;
    for (size_t i = 0; i < usage->option_count; i++) {
        const Option *option = &usage->options[i];
        size_t members = option->group ? option->group_count : 1;
        for (size_t member = 0; member < members; member++) {
            assert(count < OPTION_LIMIT);
            self->options[count++] = option->group ? option->group[member] : *option;
        }
    }
    self->usage = (Usage){usage->command, usage->about, usage->example, self->options, count};
}

// Help

static void print_entry(const char *label, const char *help)
{
    int column = printf("  %s ", label);
    while (*help) {
        int length = (int)strcspn(help, " ");
        if (column + length >= HELP_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, help);
        help += length + (help[length] == ' ');
    }
    putchar('\n');
}

static void print_example(const char *example)
{
    printf("\nExample%s:\n", strchr(example, '\n') ? "s" : "");
    while (*example) {
        int length = (int)strcspn(example, "\n");
        printf("  %.*s\n", length, example);
        example += length + (example[length] == '\n');
    }
}

void option_append_label(Buffer *out, const Option *option)
{
    if (option->name)
        buffer_format(out, "--%s%s", option->name, option->placeholder ? " " : "");
    if (option->placeholder)
        buffer_append_string(out, option->placeholder);
}

void usage_append_synopsis(Buffer *out, const Usage *usage)
{
    bool has_more = false;
    for (size_t i = 0; i < usage->option_count; i++) {
        const Option *option = &usage->options[i];
        if (option->name && !option->required) {
            has_more = true;
            continue;
        }
        buffer_append_string(out, option->required ? " " : " [");
        option_append_label(out, option);
        buffer_append_string(out, option->required ? "" : "]");
    }
    buffer_append_string(out, has_more ? " [OPTIONS]" : "");
}

static void print_help(const Usage *usage)
{
    Buffer text = {0};
    usage_append_synopsis(&text, usage);
    printf("Usage: flexm %s%s\n\n%s\n\n", usage->command, buffer_string(&text), usage->about);
    for (size_t i = 0; i < usage->option_count; i++) {
        buffer_truncate(&text, 0);
        option_append_label(&text, &usage->options[i]);
        print_entry(buffer_string(&text), usage->options[i].help);
    }
    buffer_release(&text);
    print_example(usage->example);
}

// Values

static bool read_natural(const char *text, uint64_t *value)
{
    if (!isdigit((unsigned char)*text))
        return false;
    *value = 0;
    for (; *text; text++) {
        if (*text == '_' && isdigit((unsigned char)text[1]))
            continue;
        if (!isdigit((unsigned char)*text) || __builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, *text - '0', value))
            return false;
    }
    return true;
}

static bool read_integer(const Option *option, const char *text)
{
    bool negative = *text == '-';
    uint64_t magnitude;
    if (!read_natural(text + negative, &magnitude) || magnitude > INT64_MAX)
        return false;
    *option->integer = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    return *option->integer >= option->low && *option->integer <= option->high;
}

static bool read_choice(const Option *option, const char *text)
{
    for (int i = 0; option->choices[i]; i++) {
        if (strcmp(text, option->choices[i]) == 0) {
            *option->choice = i;
            return true;
        }
    }
    return false;
}

static bool read_value(const Option *option, const char *text)
{
    if (option->integer)
        return read_integer(option, text);
    if (option->natural)
        return read_natural(text, option->natural);
    if (option->size)
        return number_parse_size(text, option->size);
    if (option->choice)
        return read_choice(option, text);
    if (option->positive) {
        const char *rest = number_parse_positive(text, option->positive);
        return rest && !*rest;
    }
    if (option->list) {
        OptionList *list = option->list;
        list->items = memory_resize(list->items, list->count + 1, sizeof *list->items);
        list->items[list->count++] = text;
    } else {
        *option->text = text;
    }
    return *text != '\0';
}

static bool refuse_value(Parser *self, const Option *option, const char *text)
{
    Spelling spelling = {.typed = bytes_of_string(text)};
    complain(self, "%s%s ", option->name ? "--" : "",
             option->name ? option->name : option->placeholder);
    if (option->text || option->list)
        return complain(self, "cannot be empty");
    if (option->integer)
        complain(self, "takes a whole number from %" PRId64 " to %" PRId64, option->low,
                 option->high);
    if (option->natural)
        complain(self, "takes a whole number from 0 to %" PRIu64, UINT64_MAX);
    if (option->positive)
        complain(self, "takes a number above 0");
    if (option->size)
        complain(self, "takes a size such as 512M or 2G");
    for (size_t i = 0; option->choice && option->choices[i]; i++) {
        const char *joint = option->choices[i + 1] ? ", " : " or ";
        complain(self, "%s%s", i == 0 ? "takes " : joint, option->choices[i]);
        spelling_offer(&spelling, bytes_of_string(option->choices[i]));
    }
    complain(self, ", not '%s'", text);
    spelling_suggest(&spelling, &self->problem);
    return false;
}

static bool accept_value(Parser *self, size_t index, const char *text)
{
    const Option *option = &self->options[index];
    self->given[index] = true;
    return read_value(option, text) || refuse_value(self, option, text);
}

// Arguments

static bool accept_positional(Parser *self, const char *text)
{
    for (size_t i = 0; i < self->usage.option_count; i++) {
        if (!self->options[i].name && (!self->given[i] || self->options[i].list))
            return accept_value(self, i, text);
    }
    return complain(self, "'%s' is one argument too many for 'flexm %s'", text,
                    self->usage.command);
}

static bool find_named(Parser *self, const char *argument, size_t *index)
{
    Bytes typed = {argument, strcspn(argument, "=")};
    size_t dashes = argument[1] == '-' ? 2 : 1;
    Spelling spelling = {.typed = {argument + dashes, typed.length - dashes}};
    for (*index = 0; *index < self->usage.option_count; ++*index) {
        const char *name = self->options[*index].name;
        if (!name)
            continue;
        if (dashes == 2 && bytes_are(spelling.typed, name))
            return true;
        spelling_offer(&spelling, bytes_of_string(name));
    }
    complain(self, "'flexm %s' has no option '%.*s'", self->usage.command, BYTES_FORMAT(typed));
    if (spelling.best.length > 0)
        complain(self, "; did you mean '--%.*s'?", BYTES_FORMAT(spelling.best));
    return false;
}

// Moves `*cursor` on if the value is the next argument.
static bool accept_named(Parser *self, char ***cursor, char **end)
{
    size_t index;
    if (!find_named(self, **cursor, &index))
        return false;
    const Option *option = &self->options[index];
    const char *equals = strchr(**cursor, '=');
    if (option->flag) {
        *option->flag = self->given[index] = true;
        return !equals || complain(self, "--%s takes no value", option->name);
    }
    if (equals)
        return accept_value(self, index, equals + 1);
    if (*cursor + 1 == end || strncmp((*cursor)[1], "--", 2) == 0)
        return complain(self, "--%s needs a value: --%s %s", option->name, option->name,
                        option->placeholder);
    return accept_value(self, index, *++*cursor);
}

static bool accept_absent(Parser *self, size_t index)
{
    const Option *option = &self->options[index];
    const char *inherited = option->environment ? getenv(option->environment) : NULL;
    if (inherited && *inherited)
        return accept_value(self, index, inherited);
    if (!option->required)
        return true;
    complain(self, "'flexm %s' needs ", self->usage.command);
    option_append_label(&self->problem, option);
    if (option->environment)
        complain(self, ", or %s in the environment", option->environment);
    return false;
}

static bool accept_all(Parser *self, char **cursor, char **end)
{
    bool named_allowed = true;
    for (; cursor < end; cursor++) {
        bool named = named_allowed && (*cursor)[0] == '-' && (*cursor)[1] != '\0';
        if (named && strcmp(*cursor, "--") == 0)
            named_allowed = false;
        else if (named ? !accept_named(self, &cursor, end) : !accept_positional(self, *cursor))
            return false;
    }
    for (size_t i = 0; i < self->usage.option_count; i++) {
        if (!self->given[i] && !accept_absent(self, i))
            return false;
    }
    return true;
}

static bool is_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

bool options_parse(const Usage *usage, int argc, char **argv, Status *status)
{
    Parser parser = {0};
    gather(&parser, usage);
    *status = STATUS_DONE;
    if (waiting_reader) {
        waiting_reader->read_usage(&parser.usage, waiting_reader->context);
        return false;
    }
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (is_help(argv[i])) {
            print_help(&parser.usage);
            return false;
        }
    }
    if (!accept_all(&parser, argv + 1, argv + argc))
        *status = options_refuse(usage->command, "%s", buffer_string(&parser.problem));
    buffer_release(&parser.problem);
    return *status == STATUS_DONE;
}

// Commands

static void print_menu(const Menu *menu)
{
    const char *gap = *menu->command ? " " : "";
    printf("Usage: flexm %s%sCOMMAND [ARGUMENTS]\n\n%s\n\n", menu->command, gap, menu->about);
    for (size_t i = 0; i < menu->command_count; i++) {
        if (menu->commands[i].summary)
            printf("  %-12s%s\n", menu->commands[i].name, menu->commands[i].summary);
    }
    print_example(menu->example);
    printf("\n'flexm %s%sCOMMAND --help' tells more about each.\n", menu->command, gap);
}

static Status refuse_command(const Menu *menu, const char *typed)
{
    Spelling spelling = {.typed = bytes_of_string(typed)};
    for (size_t i = 0; i < menu->command_count; i++)
        spelling_offer(&spelling, bytes_of_string(menu->commands[i].name));
    Buffer hint = {0};
    const char *extension = strrchr(typed, '.');
    if (extension && strcmp(extension, ".flex") == 0)
        buffer_format(&hint, "; did you mean 'flexm run %s'?", typed);
    else
        spelling_suggest(&spelling, &hint);
    options_refuse(menu->command, "there is no command '%s'%s", typed, buffer_string(&hint));
    buffer_release(&hint);
    return STATUS_USAGE;
}

static const Command *find_command(const Menu *menu, const char *name)
{
    for (size_t i = 0; i < menu->command_count; i++)
        if (strcmp(name, menu->commands[i].name) == 0)
            return &menu->commands[i];
    return NULL;
}

Status options_dispatch(const Menu *menu, int argc, char **argv)
{
    if (waiting_reader) {
        waiting_reader->read_menu(menu, waiting_reader->context);
        return STATUS_DONE;
    }
    if (argc < 2)
        return options_refuse(menu->command, "a command is needed, such as '%s'",
                              menu->commands[0].name);
    bool wants_help = is_help(argv[1]) || strcmp(argv[1], "help") == 0;
    // A menu's own `help` takes every question that is not about a command.
    const Command *own_help = wants_help ? find_command(menu, argv[1]) : NULL;
    if (own_help && (argc == 2 || !find_command(menu, argv[2])))
        return own_help->run(argc - 1, argv + 1);
    if (wants_help && argc == 2) {
        print_menu(menu);
        return STATUS_DONE;
    }
    char *name = argv[wants_help ? 2 : 1];
    char *asking[] = {name, "--help", NULL};
    const Command *command = find_command(menu, name);
    if (!command)
        return refuse_command(menu, name);
    return wants_help ? command->run(2, asking) : command->run(argc - 1, argv + 1);
}

void options_describe(const Command *command, const OptionsReader *reader)
{
    const OptionsReader *outer = waiting_reader;
    char *asking[] = {(char *)command->name, "--help", NULL};
    waiting_reader = reader;
    command->run(2, asking);
    waiting_reader = outer;
}
