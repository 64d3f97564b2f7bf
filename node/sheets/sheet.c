// Runs the engine a slice at a time, and steps in when a formula or an event will not end.
#include <stdlib.h>
#include <time.h>

#include "node/library/simulation_state.h"
#include "node/machine/lenient.h"
#include "node/sheets/sheet_state.h"

enum { SLICE_STEPS = 4096 };

// Steps are counted so that a sheet shows the same on any host. The processor's time is a backstop,
// since a few steps, such as showing a huge text, cost far more than the rest.
static const Work RUNAWAY = {5e6, 3};   // For one formula, or all the events of one request.
static const Work OVERDUE = {30e6, 12}; // For all the formulas of one request.
static const Work WHOLE_REQUEST = {60e6, 24};

static const size_t MEMORY_LIMIT_BYTES = (size_t)2 << 30;

const char SHEET_OVERDUE[] = "not worked out: the formulas together took too long; mend the "
                             "slow ones, and this will follow";
const char SHEET_RUNAWAY[] = "a formula ran too long and was stopped; its loop may never end";
const char SHEET_TOO_LARGE[] = "a formula asked for more memory than a sheet may have";

// clang-format off
#define ENGINE_FILES(X) \
    X(requests) X(space) X(paths) X(triads) X(names) X(functions) X(formulas) X(events) \
    X(changes) X(edits) X(document) X(waves) X(words) X(combinators) X(editing_words) \
    X(editor) X(types) X(views) X(wave_view) X(exports) X(models)
// clang-format on

#define X(name) EMBED_TEXT(sheet_##name##_source, "node/sheets/" #name ".flex");
ENGINE_FILES(X)
#undef X

static bool read_engine_file(void *context, const char *path, Buffer *contents, Error *error)
{
    (void)context;
    static const char *const FILES[][2] = {
#define X(name) {#name ".flex", sheet_##name##_source},
        ENGINE_FILES(X)
#undef X
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        if (strcmp(path, FILES[i][0]) == 0) {
            buffer_append_string(contents, FILES[i][1]);
            return true;
        }
    }
    return error_set(error, STATUS_MODEL_FAILED, "the sheet engine has no file %s", path);
}

static void add_natives(Machine *workshop, void *context)
{
    const Model *model = context;
    workshop->heap.fresh_header.mark = MARK_PERMANENT;
    for (size_t i = 0; i < sheet_natives.builtin_count; i++) {
        const Builtin *builtin = builtin_new(workshop, &sheet_natives.builtins[i]);
        record_set(workshop, model->library, value_of_bytes(workshop, builtin->name),
                   value_of_object(builtin));
    }
    workshop->heap.fresh_header.mark = MARK_CLEAR;
}

// What a request has spent.
typedef struct {
    Sheet *sheet;
    uint64_t test; // The one in progress at the last pause.
    Work on_test;
    Work on_formulas;
    Work on_events;
    double paused_at_seconds;
} Spending;

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool exceeds(Work spent, Work limit)
{
    return spent.steps > limit.steps || spent.seconds > limit.seconds;
}

static Work add_slice(Work *spent, double seconds)
{
    return *spent = (Work){spent->steps + SLICE_STEPS, spent->seconds + seconds};
}

static bool is_testing_formula(const Machine *machine)
{
    return machine->observer && machine->observer->kind == WATCHER_FORMULA;
}

// An event is a process of its own. While it holds the formulas it is in the middle of an edit.
static bool is_between_edits_of_event(const Machine *machine)
{
    return machine->current && machine->current != machine->main && !machine->observer &&
           !machine->watchers.is_held;
}

static void give_up_formula(Machine *machine, const char *cause)
{
    buffer_truncate(&machine->message, 0);
    buffer_append_string(&machine->message, cause);
    watcher_give_up(machine);
}

static void watch_formulas(Machine *machine, Spending *spending, double seconds)
{
    bool is_same_test = machine->observer && spending->test == machine->watchers.tests;
    spending->on_test = is_same_test ? add_slice(&spending->on_test, seconds) : (Work){0};
    spending->test = machine->watchers.tests;
    bool is_overdue = exceeds(add_slice(&spending->on_formulas, seconds), OVERDUE) ||
                      machine->heap.bytes > MEMORY_LIMIT_BYTES / 4 * 3;
    if (is_testing_formula(machine) && is_overdue)
        give_up_formula(machine, SHEET_OVERDUE);
    else if (is_testing_formula(machine) && exceeds(spending->on_test, RUNAWAY))
        give_up_formula(machine, SHEET_RUNAWAY);
    if (is_overdue && !machine->observer) {
        lenient_cut_short(machine, SHEET_OVERDUE);
        spending->sheet->was_cut_short = true;
    }
}

static void look_at_pause(Machine *machine, void *context)
{
    Spending *spending = context;
    double seconds = processor_seconds() - spending->paused_at_seconds;
    spending->paused_at_seconds += seconds;
    add_slice(&spending->sheet->spent, seconds);
    if (machine->watchers.is_settling)
        watch_formulas(machine, spending, seconds);
    else if (is_between_edits_of_event(machine) &&
             exceeds(add_slice(&spending->on_events, seconds), RUNAWAY))
        process_end(machine, machine->current, VALUE_NONE);
}

bool sheet_is_out_of_time(const Sheet *self)
{
    return exceeds(self->spent, WHOLE_REQUEST);
}

// The only failure that a cell's code cannot catch is a lack of memory.
static void blame_cell(Machine *machine, void *context)
{
    (void)context;
    if (is_testing_formula(machine))
        give_up_formula(machine, SHEET_TOO_LARGE);
    else if (is_between_edits_of_event(machine))
        process_end(machine, machine->current, VALUE_NONE);
    else
        return;
    machine->state = MACHINE_RUNNING;
}

static bool run_to_end(Sheet *self, Error *error)
{
    Machine *machine = self->simulation->machine;
    Spending spending = {.sheet = self, .paused_at_seconds = processor_seconds()};
    self->spent = (Work){0};
    while (machine->state == MACHINE_RUNNING) {
        SimulationState state = simulation_run(self->simulation, SLICE_STEPS);
        if (state == SIMULATION_FAILED)
            machine_protect(machine, blame_cell, NULL);
        else if (state == SIMULATION_PAUSED && !machine_protect(machine, look_at_pause, &spending))
            simulation_abort(self->simulation, "the sheet is out of memory");
    }
    if (machine->state == MACHINE_FAILED)
        *error = *simulation_error(self->simulation);
    return machine->state != MACHINE_FAILED;
}

static bool run_statement(Sheet *self, const char *statement, Error *error)
{
    bool is_incomplete = false;
    return simulation_enter(self->simulation, "sheet", bytes_of_string(statement), &is_incomplete,
                            error) &&
           run_to_end(self, error);
}

// As a model, whose calls of built-ins are direct, and not as statements that later ones may amend.
static void start_source(Machine *machine, void *error)
{
    bool is_incomplete = false;
    Code *code =
        simulation_compile(simulation_of(machine), UNIT_MODEL, "sheet",
                           bytes_of_string("import \"requests.flex\""), &is_incomplete, error);
    if (!code)
        machine_fail(machine, "the sheet engine does not compile");
    machine_start(machine, code);
}

// Gives NULL only if the machine itself has failed.
static json_t *ask_engine(Sheet *self, json_t *request, Error *error)
{
    self->request = request;
    bool is_answered = run_statement(self, "give_reply(answer(take_request()))", error);
    json_t *reply = self->reply;
    self->request = self->reply = NULL;
    if (is_answered) {
        self->version = json_integer_value(json_object_get(reply, "version"));
        return reply;
    }
    json_decref(reply);
    return NULL;
}

// Takes the request's reference. A refusal counts as a failure.
static json_t *tell_engine(Sheet *self, json_t *request, Error *error)
{
    json_t *reply = ask_engine(self, request, error);
    json_decref(request);
    const char *refusal = json_string_value(json_object_get(reply, "error"));
    if (!refusal)
        return reply;
    error_format(error, STATUS_USAGE, "%s", refusal);
    json_decref(reply);
    return NULL;
}

static bool start_engine(Sheet *self, Error *error)
{
    simulation_destroy(self->simulation);
    model_destroy(self->model);
    self->model = model_new_interactive(read_engine_file, NULL);
    machine_protect(self->model->workshop, add_natives, self->model);
    SimulationOptions options = {.seed = 1,
                                 .replication = 1,
                                 .memory_limit_bytes = MEMORY_LIMIT_BYTES,
                                 .host.context = self};
    self->simulation = simulation_new(self->model, &options);
    self->simulation->machine->watchers.is_lenient = true;
    if (!machine_protect(self->simulation->machine, start_source, error) ||
        !run_to_end(self, error))
        return false;
    json_t *reply = tell_engine(self,
                                json_pack("{s:s, s:O?, s:I}", "do", "open", "document",
                                          self->document, "from_version", self->version),
                                error);
    bool is_open = reply != NULL;
    json_decref(reply);
    return is_open;
}

Sheet *sheet_open(json_t *document, Error *error)
{
    Sheet *self = memory_new(1, sizeof *self);
    self->document = json_incref(document);
    if (start_engine(self, error))
        return self;
    sheet_destroy(self);
    return NULL;
}

void sheet_destroy(Sheet *self)
{
    if (!self)
        return;
    simulation_destroy(self->simulation);
    model_destroy(self->model);
    json_decref(self->document);
    buffer_release(&self->svg);
    free(self);
}

static void write_out(Sheet *self)
{
    Error error;
    json_t *reply = tell_engine(self, json_pack("{s:s}", "do", "document"), &error);
    if (reply) {
        json_decref(self->document);
        self->document = json_incref(json_object_get(reply, "document"));
        self->document_version = self->version;
    }
    json_decref(reply);
}

json_t *sheet_document(Sheet *self)
{
    if (!self->document || self->document_version != self->version)
        write_out(self);
    return json_incref(self->document);
}

// A failed machine can usually still write its cells out. Only the history of edits is lost.
static void start_again(Sheet *self)
{
    Error error;
    self->simulation->machine->watchers.is_held = true;
    self->simulation->machine->heap.limit_bytes = 2 * MEMORY_LIMIT_BYTES;
    if (run_statement(self, "abandon_changes()", &error))
        write_out(self);
    self->version++;
    start_engine(self, &error);
}

json_t *sheet_ask(Sheet *self, json_t *request)
{
    Error error;
    json_t *reply = ask_engine(self, request, &error);
    if (reply)
        return reply;
    start_again(self);
    error.message[strcspn(error.message, "\n")] = '\0';
    return json_pack("{s:s+, s:I}", "error", "the sheet had to start again: ", error.message,
                     "version", self->version);
}

long long sheet_version(const Sheet *self)
{
    return self->version;
}
