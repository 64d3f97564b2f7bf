// flexm repl: one machine, whose main process takes its statements from standard input.
#include <ctype.h>
#include <signal.h>
#include <stdio.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/line_reader.h"
#include "node/cli/options.h"
#include "node/cli/repl_help.h"
#include "node/cli/source_file.h"
#include "node/library/simulation.h"

enum { SLICE_STEPS = 20000, LONG_STATEMENT_BYTES = 4096 };

typedef struct {
    Simulation *simulation;
    LineReader *reader;
    Buffer statement;
    Table *table; // The last one read.
    bool is_over;
    Status status;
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

static void run_statement(Repl *self)
{
    SimulationState state = SIMULATION_PAUSED;
    is_interrupted = false;
    while ((state = simulation_run(self->simulation, SLICE_STEPS)) == SIMULATION_PAUSED)
        if (is_interrupted)
            simulation_abort(self->simulation, "interrupted");
    if (state == SIMULATION_FAILED) {
        error_print(simulation_error(self->simulation));
    } else if (state == SIMULATION_LEFT) {
        self->is_over = true;
    } else {
        Buffer value = {0};
        simulation_last_value(self->simulation, &value);
        if (value.length)
            show(NULL, buffer_bytes(&value));
        buffer_release(&value);
    }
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

Status command_repl(int argc, char **argv)
{
    Repl self = {0};
    uint64_t memory_bytes = 0;
    SimulationOptions settings = {
        .seed = 1,
        .replication = 1,
        .host = {.context = &self, .show = show, .demand = demand, .warn = warn},
        .find_table = find_table,
    };
    const Option options[] = {
        {"seed", "S", "The seed of the random streams (1)", .natural = &settings.seed},
        {"memory", "SIZE", "The machine's limit (4G)", .size = &memory_bytes},
    };
    const Usage usage = {"repl", "Runs statements as they are typed or piped in, on one machine.",
                         "flexm repl\necho 'mean([1, 2, 6])' | flexm repl", options,
                         COUNT_OF(options)};
    if (!options_parse(&usage, argc, argv, &self.status))
        return self.status;

    settings.memory_limit_bytes = memory_bytes;
    Model *model = model_new_interactive(source_file_read, NULL);
    self.simulation = simulation_new(model, &settings);
    self.reader = line_reader_new(list_words, &self);
    self.status = STATUS_DONE;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt}, NULL);
    if (line_reader_is_terminal(self.reader))
        puts("FLEX. Type help for help, and leave to go.");
    while (!self.is_over)
        take_line(&self);

    line_reader_destroy(self.reader);
    simulation_destroy(self.simulation);
    model_destroy(model);
    table_destroy(self.table);
    buffer_release(&self.statement);
    return self.status;
}
