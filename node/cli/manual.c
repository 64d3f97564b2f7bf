#include "node/cli/manual.h"

#include <stdio.h>

#include "common/embed.h"
#include "common/version.h"

// The sections that no command's table holds.
EMBED_TEXT(MANUAL_ENDING, "node/cli/manual.roff");

static const char RELEASE_DATE[] = "2026-12-24";

// Prints text so that roff neither obeys it nor turns what must be typed into typography.
static void print_text(const char *text)
{
    for (const char *at = text; *at; at++) {
        bool starts_line = at == text || at[-1] == '\n';
        if (starts_line && *at == '.')
            fputs("\\&", stdout);
        if (*at == '\\')
            fputs("\\e", stdout);
        else if (*at == '-')
            fputs("\\-", stdout);
        else if (*at == '\'')
            fputs("\\(aq", stdout);
        else
            putchar(*at);
    }
    putchar('\n');
}

static void print_heading(const char *command)
{
    fputs(".SS flexm ", stdout);
    print_text(command);
}

static void print_example(const char *example)
{
    puts(".PP\n.RS 4\n.EX");
    print_text(example);
    puts(".EE\n.RE");
}

static void print_usage(const Usage *usage, void *context)
{
    (void)context;
    Buffer text = {0};
    buffer_append_string(&text, usage->command);
    usage_append_synopsis(&text, usage);
    print_heading(buffer_string(&text));
    print_text(usage->about);
    for (size_t i = 0; i < usage->option_count; i++) {
        buffer_truncate(&text, 0);
        option_append_label(&text, &usage->options[i]);
        fputs(".TP\n.B ", stdout);
        print_text(buffer_string(&text));
        print_text(usage->options[i].help);
    }
    buffer_release(&text);
    print_example(usage->example);
}

static void print_submenu(const Menu *menu, void *context);

static void print_commands(const Menu *menu)
{
    const OptionsReader reader = {print_submenu, print_usage, NULL};
    for (size_t i = 0; i < menu->command_count; i++) {
        if (menu->commands[i].summary)
            options_describe(&menu->commands[i], &reader);
    }
}

static void print_submenu(const Menu *menu, void *context)
{
    (void)context;
    print_heading(menu->command);
    print_text(menu->about);
    print_commands(menu);
}

static void print_opening(const Menu *menu)
{
    printf(".TH FLEXM 1 %s \"flexm %s\" \"User Commands\"\n", RELEASE_DATE, FLEX_VERSION);
    puts(".nr HY 0\n.nh\n.ad l\n"
         ".SH NAME\nflexm \\- simulate hospitals and other queues\n"
         ".SH SYNOPSIS\n.B flexm\n.I COMMAND\n.RI [ ARGUMENTS ]\n"
         ".SH DESCRIPTION");
    print_text(menu->about);
    print_example(menu->example);
    for (size_t i = 0; i < menu->command_count; i++) {
        if (!menu->commands[i].summary)
            continue;
        printf(".TP 12\n.B %s\n", menu->commands[i].name);
        print_text(menu->commands[i].summary);
    }
}

Status manual_print(const Menu *menu, int argc, char **argv)
{
    const Usage usage = {"manual", "Prints the man page, in roff.", "flexm manual | man -l -", NULL,
                         0};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    print_opening(menu);
    puts(".SH COMMANDS");
    print_commands(menu);
    fputs(MANUAL_ENDING, stdout);
    return STATUS_DONE;
}
