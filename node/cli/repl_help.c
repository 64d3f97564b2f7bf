#include "node/cli/repl_help.h"

#include <stdio.h>

#include "common/memory.h"
#include "node/library/help.h"

static const char OVERVIEW[] =
    "Type a statement and it runs; its value is shown unless it is none.\n"
    "Other processes run while you wait: hold 60, or simulate(60).\n"
    "help(name) explains a built-in or a word such as use. Tab completes a name.\n"
    "Ctrl-C stops a statement and keeps the machine. leave, or Ctrl-D, ends.\n";

static const struct {
    const char *word;
    const char *help;
} FORMS[] = {
    {"act", "act f(x) after t\n  Starts a process, now or later, and gives it."},
    {"current", "current\n  The running process."},
    {"Demand", "x <- Demand\n  The next line typed: a number if it is one, none at the end."},
    {"erase", "erase bob.son is ?\n  Removes every fact that matches."},
    {"every", "every t do BODY\n  Starts a process that waits t and runs BODY, again and again."},
    {"for",
     "for x in v do BODY\n  Steps through a vector, a range, a text, a record or an instance."},
    {"formula", "formula total <- a + b\n  Declares a name that is kept equal to its expression."},
    {"hold",
     "hold t\nhold until c\nhold p for t\n  Waits for a time or a condition, or wakes p later."},
    {"if", "if c then BODY else BODY\n  Chooses, and gives the chosen body's value."},
    {"import", "import \"ward.flex\"\n  Runs a file once, and shares its top-level names."},
    {"infinity", "infinity\n  The number above all others."},
    {"just", "just LAYER do BODY\n  As within, but hides the layers beneath."},
    {"layer", "layer night [ to f(x) pass(x) * 2 ]\n  Redefines procedures, for use with within."},
    {"leave", "leave v\n  Gives v from a coroutine, makes a process passive, or ends the REPL."},
    {"inbox", "inbox\n  The bag into which send delivers this site's messages."},
    {"make", "make bob.son is \"Bill\"\n  Adds a fact. Ask with bob.son is ?."},
    {"new", "new a, b <- 2\n  Declares variables in this scope."},
    {"now", "now\n  The simulated clock."},
    {"param", "param n <- 6 in 1 to 20 by 1\n  Declares a name that a run may set."},
    {"pi", "pi\n  The ratio of a circle's circumference to its diameter."},
    {"replication", "replication\n  The number of this replication, from 1."},
    {"return", "return v\n  Leaves the procedure, which gives v."},
    {"self", "self\n  The running procedure's variables, as an object."},
    {"Show", "Show <- v\n  Writes a value and a line end."},
    {"syntax", "syntax < \"twice\" body:b [ b; b ] >\n  Adds a form to the language."},
    {"to", "to f(a, b: 2) BODY\n  Defines a procedure; b has a default."},
    {"try", "try BODY on error e BODY on interrupt cause BODY\n  Handles errors and interrupts."},
    {"use", "use r for t\nuse r with priority: 1, units: 2, patience: 30 do BODY otherwise BODY\n"
            "  Waits in line for a resource, holds it, and gives it back."},
    {"when", "when c do BODY\n  Runs BODY each time that c turns true, and gives the watcher."},
    {"while", "while c do BODY\n  Repeats BODY for as long as c is true."},
    {"within", "within LAYER do BODY\n  Runs BODY with that layer's definitions on top."},
};

static void explain(Bytes name)
{
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        if (bytes_are(name, FORMS[i].word)) {
            puts(FORMS[i].help);
            return;
        }
    }
    Buffer text = {0};
    if (help_describe(&text, name))
        fputs(text.data, stdout);
    else
        fprintf(stderr, "%s\n", text.data);
    buffer_release(&text);
}

bool repl_help_answer(const char *line)
{
    line += strspn(line, " \t");
    if (strncmp(line, "help", strlen("help")) != 0)
        return false;
    const char *rest = line + strlen("help");
    rest += strspn(rest, " \t");
    if (*rest && *rest != '(')
        return false;
    rest += strspn(rest, "( \t\"");
    Bytes name = {rest, strcspn(rest, ") \t\"")};
    if (name.length)
        explain(name);
    else
        fputs(OVERVIEW, stdout);
    return true;
}

typedef struct {
    void (*offer)(void *context, Bytes word);
    void *context;
} Listing;

static void offer_entry(void *context, const HelpEntry *entry)
{
    const Listing *listing = context;
    listing->offer(listing->context, entry->name);
}

void repl_help_list_words(void (*offer)(void *context, Bytes word), void *context)
{
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        offer(context, bytes_of_string(FORMS[i].word));
    help_visit(offer_entry, &(Listing){offer, context});
}
