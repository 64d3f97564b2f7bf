// flexm repl: one machine, whose main process takes its statements from standard input.
#include <ctype.h>
#include <signal.h>
#include <stdio.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/cli/commands.h"
#include "node/cli/keeper.h"
#include "node/cli/line_reader.h"
#include "node/cli/options.h"
#include "node/cli/repl_help.h"
#include "node/cli/repl_saves.h"
#include "node/cli/source_file.h"
#include "node/cli/store_options.h"
#include "node/library/sequel.h"

enum { SLICE_STEPS = 20000, LONG_STATEMENT_BYTES = 4096 };

typedef struct {
    Simulation *simulation;
    LineReader *reader;
    Buffer statement;
    Table *table; // The last one read.
    bool is_over;
    Status status;

    Keeper keeper;
    ReplSaves values;
    bool saves; // The context.
    bool is_unsaved;
    Error save_error; // Why, if so.
} Repl;

static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    is_interrupted = true;
}

static void show(void *context, Bytes text)
{
    (void)context;
    fwrite(text.data, 1, text.length, stdout);
    putchar('\n');
}

static void warn(void *context, const char *report)
{
    (void)context;
    fflush(stdout);
    fprintf(stderr, "%s\n", report);
}

static bool demand(void *context, Buffer *line)
{
    return line_reader_read(((Repl *)context)->reader, "? ", line) == LINE_READ;
}

static TableAnswer find_table(void *context, const char *name, const Table **table, Error *error)
{
    Repl *self = context;
    Buffer contents = {0};
    table_destroy(self->table);
    self->table = NULL;
    if (source_file_read(NULL, name, &contents, error))
        self->table = table_read(name, buffer_bytes(&contents), error);
    buffer_release(&contents);
    *table = self->table;
    return self->table ? TABLE_READY : TABLE_FAILED;
}

static void list_words(void *context, void (*offer)(void *context, Bytes word), void *offer_context)
{
    simulation_names(((Repl *)context)->simulation, offer, offer_context);
    repl_help_list_words(offer, offer_context);
}

// Leaves the keeper's image empty if it fails.
static bool freeze(Repl *self, bool *has_changed, Error *error)
{
    Buffer image = {0};
    bool is_frozen = sequel_freeze(self->simulation, &image, error);
    if (!is_frozen)
        buffer_release(&image);
    *has_changed = !bytes_equal(buffer_bytes(&image), buffer_bytes(&self->keeper.image));
    buffer_release(&self->keeper.image);
    self->keeper.image = image;
    return is_frozen;
}

static void save(Repl *self, Bytes note)
{
    Error *error = &self->save_error;
    bool has_changed = false;
    bool is_committed = repl_saves_commit(&self->values, self->simulation, error);
    bool is_frozen = !self->saves || freeze(self, &has_changed, error);
    bool is_due = self->saves && (has_changed || self->is_unsaved);
    self->is_unsaved =
        !is_committed || !is_frozen || (is_due && !keeper_save(&self->keeper, note, error));
}

// A person can wait for the store to come back, but a script would only pile up what may be lost.
static void save_statement(Repl *self)
{
    save(self, buffer_bytes(&self->statement));
    if (!self->is_unsaved || self->is_over)
        return;
    self->is_over = !line_reader_is_terminal(self->reader);
    if (!self->is_over)
        fprintf(stderr, "flexm: warning: %s\nThe next statement will try again.\n",
                self->save_error.message);
}

// Its value or error is shown only once it has been saved.
static void run_statement(Repl *self)
{
    SimulationState state = SIMULATION_PAUSED;
    is_interrupted = false;
    while ((state = simulation_run(self->simulation, SLICE_STEPS)) == SIMULATION_PAUSED)
        if (is_interrupted)
            simulation_abort(self->simulation, "interrupted");
    Error failure;
    Buffer value = {0};
    if (state == SIMULATION_FAILED)
        failure = *simulation_error(self->simulation);
    else if (state == SIMULATION_LEFT)
        self->is_over = true;
    else
        simulation_last_value(self->simulation, &value);
    save_statement(self);
    if (state == SIMULATION_FAILED)
        error_print(&failure);
    if (value.length)
        show(NULL, buffer_bytes(&value));
    buffer_release(&value);
}

// In a script, these words carry a statement on from the line before.
static bool next_line_continues(Repl *self)
{
    static const char *const WORDS[] = {"then", "else", "otherwise", "on"};
    Bytes ahead = line_reader_peek(self->reader);
    while (ahead.length && isspace((unsigned char)ahead.data[0]))
        ahead = (Bytes){ahead.data + 1, ahead.length - 1};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        size_t length = strlen(WORDS[i]);
        if (ahead.length > length && memcmp(ahead.data, WORDS[i], length) == 0 &&
            (isspace((unsigned char)ahead.data[length]) || ahead.data[length] == '['))
            return true;
    }
    return false;
}

// A statement is compiled afresh after each line, which a long one in a script cannot afford. Where
// its layout says that it goes on, that is put off.
static bool looks_unfinished(Repl *self)
{
    if (self->statement.length < LONG_STATEMENT_BYTES)
        return false;
    Bytes ahead = line_reader_peek(self->reader);
    bool is_indented = ahead.length && (ahead.data[0] == ' ' || ahead.data[0] == '\t');
    return is_indented || (ahead.length && self->statement.data[self->statement.length - 1] == ',');
}

// Gives false if it needs more lines, and may have them.
static bool take_statement(Repl *self, bool may_continue)
{
    Error error;
    bool is_incomplete = false;
    bool compiles = simulation_enter(self->simulation, "repl", buffer_bytes(&self->statement),
                                     &is_incomplete, &error);
    if (!compiles && is_incomplete && may_continue)
        return false;
    line_reader_remember(self->reader, self->statement.data);
    if (compiles)
        run_statement(self);
    else
        error_print(&error);
    return true;
}

static void take_line(Repl *self)
{
    Buffer *statement = &self->statement;
    bool is_first = statement->length == 0;
    if (!is_first)
        buffer_append_byte(statement, '\n');
    LineOutcome outcome = line_reader_read(self->reader, is_first ? "flex> " : "    > ", statement);
    bool is_finished = true;
    if (outcome == LINE_END) {
        if (!is_first)
            take_statement(self, false);
        self->is_over = true;
    } else if (outcome == LINE_INTERRUPTED) {
        // At a terminal that only drops the statement. A script has nobody to go on typing.
        self->is_over = !line_reader_is_terminal(self->reader);
        self->status = self->is_over ? STATUS_INTERRUPTED : STATUS_DONE;
    } else if (is_first && repl_help_answer(buffer_string(statement))) {
        line_reader_remember(self->reader, statement->data);
    } else if (statement->length) {
        is_finished =
            !looks_unfinished(self) && !next_line_continues(self) && take_statement(self, true);
    }
    if (is_finished)
        buffer_truncate(statement, 0);
}

typedef struct {
    uint64_t seed;
    uint64_t memory_bytes;
    const char *context;
    const char *from;
    StoreAccess access;
} ReplFlags;

static bool open_machine(Repl *self, Model *model, const ReplFlags *flags, Error *error)
{
    self->values.client = self->keeper.client = store_access_open(&flags->access);
    const SimulationOptions settings = {
        .seed = flags->seed,
        .replication = 1,
        .memory_limit_bytes = flags->memory_bytes,
        .host = {.context = self, .show = show, .demand = demand, .warn = warn},
        .find_table = find_table,
        .beyond = repl_saves_beyond(&self->values),
    };
    const char *name = flags->context ?: flags->from;
    self->saves = flags->context;
    if (name &&
        !keeper_open(&self->keeper, name, self->saves ? CONTEXT_TO_SAVE : CONTEXT_TO_READ, error))
        return false;
    keeper_warn_of_seed(&self->keeper, flags->seed);
    self->simulation = sequel_open(model, &settings, buffer_bytes(&self->keeper.image), error);
    if (!self->saves)
        buffer_release(&self->keeper.image);
    // Another build or host may have written the same state in other bytes, which is no change.
    bool has_changed;
    bool is_resumed = self->keeper.image.length > 0;
    if (self->simulation && (!is_resumed || freeze(self, &has_changed, error)))
        return true;
    keeper_explain(&self->keeper, error);
    return false;
}

static void greet(const Repl *self)
{
    puts("FLEX. Type help for help, and leave to go.");
    const Context *context = self->keeper.context;
    if (context && !context_version(context))
        printf("The context '%s' is new. Each statement is saved.\n",
               context_short_title(context).text);
    else if (context)
        printf("This is '%s', at time %s. %s\n", context_full_title(context).text,
               number_text(simulation_clock(self->simulation).now).text,
               self->saves ? "Each statement is saved." : "Nothing is saved.");
}

static void converse(Repl *self)
{
    self->reader = line_reader_new(list_words, self);
    self->status = STATUS_DONE;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt}, NULL);
    bool is_terminal = line_reader_is_terminal(self->reader);
    if (is_terminal)
        greet(self);
    while (!self->is_over)
        take_line(self);
    line_reader_destroy(self->reader);
    // A script's save has only just failed, but a person's may have failed long ago.
    bool deserves_retry = self->is_unsaved && is_terminal;
    bool is_unmade = !self->is_unsaved && self->saves && self->keeper.image.length == 0;
    if (deserves_retry || is_unmade)
        save(self, bytes_of_string("leave"));
    self->status =
        keeper_finish(&self->keeper, !self->is_unsaved, &self->save_error) ?: self->status;
}

static bool parse_flags(ReplFlags *flags, int argc, char **argv, Status *status)
{
    Option store[STORE_OPTION_COUNT];
    store_options(&flags->access, store);
    const Option options[] = {
        {"context", "NAME", "Go on in a stored context, or make it, and save after each statement",
         .text = &flags->context},
        {"from", "NAME", "Start from a copy of a context, and save nothing", .text = &flags->from},
        {"seed", "S", "The seed of a new machine's random streams (1)", .natural = &flags->seed},
        {"memory", "SIZE", "The machine's limit (4G)", .size = &flags->memory_bytes},
        {.group = store, .group_count = STORE_OPTION_COUNT},
    };
    const Usage usage = {"repl", "Runs statements as they are typed or piped in, on one machine.",
                         "flexm repl\nflexm repl --context ward\n"
                         "echo 'mean([1, 2, 6])' | flexm repl",
                         options, COUNT_OF(options)};
    if (!store_options_parse(&usage, &flags->access, argc, argv, status))
        return false;
    if (flags->context && flags->from)
        *status = options_refuse("repl", "give --context or --from, not both");
    return !(flags->context && flags->from);
}

Status command_repl(int argc, char **argv)
{
    Repl self = {0};
    ReplFlags flags = {.seed = 1};
    if (!parse_flags(&flags, argc, argv, &self.status))
        return self.status;
    Error error;
    Model *model = model_new_interactive(source_file_read, NULL);
    if (open_machine(&self, model, &flags, &error))
        converse(&self);
    else
        self.status = error_print(&error);
    simulation_destroy(self.simulation);
    model_destroy(model);
    repl_saves_release(&self.values);
    keeper_release(&self.keeper);
    table_destroy(self.table);
    buffer_release(&self.statement);
    return self.status;
}
