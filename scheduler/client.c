#include "scheduler/client.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/hash.h"
#include "common/memory.h"
#include "scheduler/parcel.h"
#include "scheduler/route.h"

enum {
    REPEAT_MS = 350,
    POLL_MS = 100, // Between requests that bring nothing.
    TICK_MS = 50,
    JOB_ID_LENGTH = 12,
    JOB_LIST_LIMIT = 1000 * 1000,
    INPUTS_KEPT = 16,

    // How long to go on when no node is of use.
    FIRST_PATIENCE_MS = 3000,
    SEARCH_PATIENCE_MS = 15000, // While some nodes are still untried, or to end a followed job.
    FOLLOWING_PATIENCE_MS = 60000,
};

// An answer with pieces, and how far they have been taken.
typedef struct {
    Arena arena;
    const WireAnswer *answer;
    size_t next_run;
    Bytes rest; // Of the run before that.
} Delivery;

struct Client {
    ClientOptions options;
    SteadyClock clock;
    Route route;
    Buffer outgoing;
    ClientState state;
    Error error;
    Buffer trouble;

    Errand errand; // Of the open request, or NONE.
    uint64_t serial;
    uint64_t began_ms;
    uint64_t due_ms; // When the request is next sent.
    bool has_followed;

    JobId job;
    WireAbout about;
    Buffer blobs;
    char title[TITLE_BYTES_LIMIT + 1];
    Parcel description;
    PointerList inputs; // Parcel.
    JobState job_state;
    uint64_t task_end;
    double progress;

    Cursor taken;
    Cursor fetched;
    bool has_fetched_failure;
    Delivery in_hand;
    Delivery next;

    JobSummary *jobs;
    size_t job_count;
    size_t job_capacity;
    Arena job_texts;
};

Client *client_new(const ClientOptions *options, uint64_t now_ms)
{
    Client *self = memory_new(1, sizeof *self);
    self->options = *options;
    self->clock = steady_start(now_ms);
    self->route = route_start(options->cluster, options->via);
    return self;
}

void client_destroy(Client *self)
{
    if (!self)
        return;
    EACH (Parcel, input, &self->inputs) {
        parcel_release(input);
        free(input);
    }
    list_release(&self->inputs);
    parcel_release(&self->description);
    route_release(&self->route);
    buffer_release(&self->outgoing);
    buffer_release(&self->trouble);
    buffer_release(&self->blobs);
    arena_release(&self->in_hand.arena);
    arena_release(&self->next.arena);
    arena_release(&self->job_texts);
    free(self->jobs);
    free(self);
}

static void stop(Client *self, ClientState state)
{
    self->state = state;
    self->errand = ERRAND(NONE);
}

#define FAIL(self, ...) (error_format(&(self)->error, __VA_ARGS__), stop(self, CLIENT_FAILED))

// What a node says may end up on a terminal.
static char *without_controls(char *text)
{
    for (char *at = text; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7f')
            *at = ' ';
    return text;
}

static void send_to(Client *self, NodeIndex node, const ProtobufCMessage *body)
{
    wire_write(&self->outgoing, self->job.text, body);
    self->options.send(self->options.context, node, buffer_bytes(&self->outgoing));
}

static void send_request(Client *self)
{
    Cursor cursor = self->errand == ERRAND(FETCH) ? self->fetched : self->taken;
    WireRequest request = WIRE(request, .errand = self->errand, .serial = self->serial,
                               .task = cursor.task, .sequence = cursor.sequence);
    if (self->errand == ERRAND(SUBMIT)) {
        request.about = &self->about;
        request.blobs = binary_of_bytes(buffer_bytes(&self->blobs));
    }
    if (self->errand == ERRAND(LIST) && self->job_count > 0)
        request.after = (char *)self->jobs[self->job_count - 1].id;
    send_to(self, self->route.node, &request.base);
    route_ask(&self->route, self->clock.now_ms);
    self->due_ms = self->clock.now_ms + REPEAT_MS;
}

static void open_request(Client *self, Errand errand, uint64_t delay_ms)
{
    self->errand = errand;
    self->serial++;
    self->began_ms = self->due_ms = self->clock.now_ms + delay_ms;
    if (delay_ms == 0)
        send_request(self);
}

static void begin(Client *self, Errand errand, const char *job, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    if (errand != ERRAND(LIST) && !job_id_is_valid(job)) {
        FAIL(self, STATUS_USAGE, "'%.80s' is not a job's id; `flexm jobs` lists them", job);
        return;
    }
    self->job = job_id_of(job);
    self->state = CLIENT_ASKING;
    route_succeed(&self->route);
    open_request(self, errand, 0);
}

static void keep_title(Client *self, const char *title)
{
    size_t length = strnlen(title, TITLE_BYTES_LIMIT);
    while (length > 0 && (title[length] & 0xc0) == 0x80) // Cut between characters.
        length--;
    memcpy(self->title, title, length);
}

void client_submit(Client *self, const Submission *submission, uint64_t now_ms)
{
    if (submission->description.length > PARCEL_BYTES_LIMIT) {
        FAIL(self, STATUS_USAGE, "the model and its files come to over %d MiB, the most for a job",
             PARCEL_BYTES_LIMIT >> 20);
        return;
    }
    if (submission->task_count > TASK_COUNT_LIMIT) {
        FAIL(self, STATUS_USAGE, "a job can have at most %" PRIu64 " tasks", TASK_COUNT_LIMIT);
        return;
    }
    parcel_fill(&self->description, submission->description, false);
    keep_title(self, submission->title ? submission->title : "");
    self->about = (WireAbout)WIRE(about, .title = self->title, .task_count = submission->task_count,
                                  .priority = submission->priority,
                                  .may_end_early = submission->may_end_early,
                                  .may_save = submission->may_save);
    buffer_append(&self->blobs, submission->blobs.data, submission->blobs.length);
    const uint64_t *seed = &self->options.seed;
    HashText id = hash_text(hash_of((Bytes){(const char *)seed, sizeof *seed}));
    id.text[JOB_ID_LENGTH] = '\0';
    begin(self, ERRAND(SUBMIT), id.text, now_ms);
}

void client_attach(Client *self, const char *job, uint64_t now_ms)
{
    begin(self, ERRAND(ATTACH), job, now_ms);
}

void client_list(Client *self, uint64_t now_ms)
{
    // Only store nodes hear who owns each job, and how far it has got.
    if (!self->options.cluster->nodes[self->route.node].store)
        route_prefer(&self->route, self->route.order[0], self->clock.now_ms);
    begin(self, ERRAND(LIST), "", now_ms);
}

void client_delete(Client *self, const char *job, uint64_t now_ms)
{
    begin(self, ERRAND(DELETE), job, now_ms);
}

void client_cancel(Client *self, const char *job, uint64_t now_ms)
{
    begin(self, ERRAND(CANCEL), job, now_ms);
}

void client_finish_early(Client *self, uint64_t now_ms)
{
    begin(self, ERRAND(FINISH), self->job.text, now_ms);
}

// Moving on

static uint64_t patience_ms(const Client *self)
{
    if (self->errand == ERRAND(FETCH))
        return FOLLOWING_PATIENCE_MS;
    bool is_searching = self->trouble.length == 0 && !route_has_tried_all(&self->route);
    return self->has_followed || is_searching ? SEARCH_PATIENCE_MS : FIRST_PATIENCE_MS;
}

static void give_up(Client *self)
{
    const char *cluster = self->options.cluster->name;
    if (self->trouble.length > 0)
        FAIL(self, STATUS_CLUSTER, "%s", self->trouble.data);
    else
        FAIL(self, STATUS_CLUSTER, "no node of cluster %s answers; is it running?", cluster);
    if (self->has_followed)
        error_append(&self->error, "\njob %s is kept, and `flexm attach %s` will follow it again",
                     self->job.text, self->job.text);
}

static void move_on(Client *self, uint64_t delay_ms)
{
    route_move(&self->route, self->clock.now_ms);
    if (route_trouble_ms(&self->route, self->clock.now_ms) >= patience_ms(self)) {
        give_up(self);
        return;
    }
    self->due_ms = self->clock.now_ms + delay_ms;
}

void client_node_unreachable(Client *self, NodeIndex node, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    if (self->errand != ERRAND(NONE) && node == self->route.node)
        move_on(self, route_has_tried_all(&self->route) ? POLL_MS : 0);
}

void client_tick(Client *self, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    if (self->errand != ERRAND(NONE) && route_is_silent(&self->route, self->clock.now_ms))
        move_on(self, 0);
    if (self->errand != ERRAND(NONE) && self->clock.now_ms >= self->due_ms)
        send_request(self);
}

uint64_t client_deadline_ms(const Client *self)
{
    if (self->errand == ERRAND(NONE))
        return self->clock.host_ms + STEADY_STEP_LIMIT_MS;
    return self->clock.host_ms + MIN(self->due_ms - MIN(self->due_ms, self->clock.now_ms), TICK_MS);
}

// Pieces

static bool is_used_up(const Delivery *delivery)
{
    return !delivery->answer ||
           (delivery->rest.length == 0 && delivery->next_run == delivery->answer->n_runs);
}

static bool has_fetched_all(const Client *self)
{
    return self->has_fetched_failure ||
           (self->job_state != JOB_RUNNING && self->fetched.task >= self->task_end);
}

// One delivery is fetched while another is used, unless the job goes at the client's pace.
static void fetch_if_due(Client *self, uint64_t delay_ms)
{
    if (self->state == CLIENT_FOLLOWING && self->errand == ERRAND(NONE) && !self->next.answer &&
        !has_fetched_all(self) && (!self->about.may_end_early || is_used_up(&self->in_hand)))
        open_request(self, ERRAND(FETCH), delay_ms);
}

static void end_if_due(Client *self)
{
    if (self->job_state == JOB_CANCELLED)
        FAIL(self, STATUS_CLUSTER, "job %s was cancelled", self->job.text);
    else if (self->job_state == JOB_COMPLETED && self->taken.task >= self->task_end)
        stop(self, CLIENT_DONE);
    else if (self->job_state == JOB_FAILED && self->taken.task >= self->task_end)
        FAIL(self, STATUS_MODEL_FAILED, "job %s failed when task %" PRIu64 " was run again",
             self->job.text, self->task_end);
}

bool client_take_piece(Client *self, ClientPiece *piece, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    if (self->state == CLIENT_FOLLOWING)
        end_if_due(self);
    if (self->state != CLIENT_FOLLOWING)
        return false;
    Delivery *delivery = &self->in_hand;
    if (is_used_up(delivery)) {
        arena_release(&delivery->arena);
        *delivery = self->next;
        self->next = (Delivery){0};
        fetch_if_due(self, 0);
    }
    while (!pieces_take(&delivery->rest, &piece->kind, &piece->bytes)) {
        if (is_used_up(delivery))
            return false;
        delivery->rest = bytes_of_binary(delivery->answer->runs[delivery->next_run++]->pieces);
    }
    // A host that is busy with pieces is not listening, so the node's silence means nothing.
    route_hear(&self->route, self->clock.now_ms);
    piece->task = self->taken.task;
    piece->node = delivery->answer->runs[delivery->next_run - 1]->node;
    self->taken = cursor_after(self->taken, piece->kind);
    if (piece->kind == PIECE_FAILED)
        stop(self, CLIENT_DONE);
    return true;
}

// Takes the arena if the answer has pieces.
static void on_pieces(Client *self, const WireAnswer *answer, Arena *arena)
{
    NodeIndex better =
        *answer->better_node
            ? cluster_find_node(self->options.cluster, bytes_of_string(answer->better_node))
            : NO_NODE;
    route_prefer(&self->route, better, self->clock.now_ms);
    if (answer->n_runs == 0 || !cursor_equal(wire_run_start(answer->runs[0]), self->fetched)) {
        fetch_if_due(self, POLL_MS - MIN(self->clock.now_ms - self->began_ms, POLL_MS));
        return;
    }
    const WireRun *last = answer->runs[answer->n_runs - 1];
    pieces_measure(bytes_of_binary(last->pieces), wire_run_start(last), &self->fetched,
                   &self->has_fetched_failure);
    self->next = (Delivery){.arena = *arena, .answer = answer};
    *arena = (Arena){0};
}

// Listing

static const char *keep_text(Client *self, char *text)
{
    return arena_copy(&self->job_texts, bytes_of_string(without_controls(text))).data;
}

static int compare_jobs(const void *left_job, const void *right_job)
{
    const JobSummary *left = left_job, *right = right_job;
    if (left->submitted_ms != right->submitted_ms)
        return left->submitted_ms < right->submitted_ms ? -1 : 1;
    return strcmp(left->id, right->id);
}

static void on_jobs(Client *self, const WireAnswer *answer)
{
    self->jobs = memory_reserve(self->jobs, &self->job_capacity,
                                self->job_count + answer->n_jobs + 1, sizeof *self->jobs);
    for (size_t i = 0; i < answer->n_jobs; i++) {
        const WireSummary *job = answer->jobs[i];
        self->jobs[self->job_count++] = (JobSummary){
            .id = keep_text(self, job->job),
            .submitter = keep_text(self, job->about->submitter),
            .title = keep_text(self, job->about->title),
            .state = (JobState)job->state,
            .priority = job->about->priority,
            .task_count = job->about->task_count,
            .tasks_done = job->tasks_done,
            .submitted_ms = job->about->submitted_ms,
            .owner = keep_text(self, job->owner),
        };
    }
    if (answer->has_more && answer->n_jobs > 0 && self->job_count < JOB_LIST_LIMIT) {
        open_request(self, ERRAND(LIST), 0);
        return;
    }
    qsort(self->jobs, self->job_count, sizeof *self->jobs, compare_jobs);
    stop(self, CLIENT_DONE);
}

// Receiving

static void follow(Client *self)
{
    route_succeed(&self->route);
    stop(self, CLIENT_FOLLOWING);
    self->has_followed = true;
}

static void pull_description(Client *self)
{
    WirePull pull = parcel_pull(&self->description, self->clock.now_ms);
    send_to(self, self->route.node, &pull.base);
    route_ask(&self->route, self->clock.now_ms);
}

static void on_done(Client *self, const WireAnswer *answer, Arena *arena)
{
    route_succeed(&self->route);
    buffer_truncate(&self->trouble, 0);
    if (answer->state != JOB_RUNNING || self->job_state == JOB_RUNNING) {
        self->job_state = (JobState)answer->state;
        self->task_end = answer->task_end;
    }
    self->about.may_end_early = answer->may_end_early;
    self->progress = MAX(self->progress, answer->progress);
    switch (self->errand) {
    case ERRAND(SUBMIT):
        follow(self);
        break;
    case ERRAND(ATTACH):
        pull_description(self); // The request stays open until all of it has come.
        break;
    case ERRAND(FETCH):
        self->errand = ERRAND(NONE);
        on_pieces(self, answer, arena);
        break;
    case ERRAND(LIST):
        on_jobs(self, answer);
        break;
    default:
        stop(self, CLIENT_DONE);
    }
}

static void on_answer(Client *self, NodeIndex node, const WireAnswer *answer, Arena *arena)
{
    if (self->errand == ERRAND(NONE) || answer->serial != self->serial)
        return;
    // A node that was given up on too soon is still good for a result.
    if (answer->outcome == OUTCOME(DONE))
        self->route.node = node;
    if (answer->outcome == OUTCOME(REFUSED)) {
        FAIL(self, STATUS_CLUSTER, "%s", without_controls(answer->reason));
    } else if (answer->outcome == OUTCOME(DONE)) {
        route_hear(&self->route, self->clock.now_ms);
        on_done(self, answer, arena);
    } else if (answer->outcome == OUTCOME(SENT) && node == self->route.node) {
        open_request(self, self->errand, 0);
    } else if (answer->outcome == OUTCOME(UNAVAILABLE) && node == self->route.node) {
        buffer_truncate(&self->trouble, 0);
        buffer_append_string(&self->trouble, without_controls(answer->reason));
        route_blame_since(&self->route, self->began_ms);
        move_on(self, POLL_MS);
    }
}

static const Parcel *find_input(Client *self, const char *name)
{
    Parcel *input = parcel_find(&self->inputs, name);
    if (input || !self->options.find_input || !self->has_followed)
        return input;
    input = memory_new(1, sizeof *input);
    input->input_name = memory_copy_string(name);
    input->refused = !self->options.find_input(self->options.context, name, &input->contents);
    if (input->contents.length > PARCEL_BYTES_LIMIT)
        parcel_fill(input, bytes_of_string("the file is over 128 MiB"), true);
    input->total = input->contents.length;
    input->is_whole = true;
    // Owners pin what they are given, so only the latest few need be at hand.
    if (self->inputs.count == INPUTS_KEPT) {
        Parcel *oldest = self->inputs.items[0];
        list_remove(&self->inputs, oldest);
        parcel_release(oldest);
        free(oldest);
    }
    list_add(&self->inputs, input);
    return input;
}

static void on_pull(Client *self, NodeIndex node, const WirePull *pull)
{
    const Parcel *parcel = pull->is_input ? find_input(self, pull->name) : &self->description;
    WirePart part;
    if (parcel && parcel->is_whole && parcel_part(parcel, pull, &part))
        send_to(self, node, &part.base);
}

static void on_part(Client *self, const WirePart *part)
{
    if (self->errand != ERRAND(ATTACH) || part->is_input || !parcel_take(&self->description, part))
        return;
    self->due_ms = self->clock.now_ms + REPEAT_MS;
    if (self->description.is_whole)
        follow(self);
    else
        pull_description(self);
}

bool client_receive(Client *self, NodeIndex node, Bytes bytes, uint64_t now_ms)
{
    steady_advance(&self->clock, now_ms);
    Arena arena = {0};
    const WireMessage *message = wire_read(&arena, bytes);
    bool is_sound = message && message->body_case >= BODY(PULL) &&
                    message->body_case != BODY(REQUEST) && node < self->options.cluster->node_count;
    if (is_sound && (self->errand == ERRAND(LIST) || text_equal(message->job, self->job.text))) {
        if (node == self->route.node)
            route_hear(&self->route, self->clock.now_ms);
        if (message->body_case == BODY(ANSWER))
            on_answer(self, node, message->answer, &arena);
        else if (message->body_case == BODY(PULL))
            on_pull(self, node, message->pull);
        else
            on_part(self, message->part);
    }
    arena_release(&arena);
    return is_sound;
}

ClientState client_state(const Client *self)
{
    return self->state;
}

const Error *client_error(const Client *self)
{
    return &self->error;
}

const char *client_job_id(const Client *self)
{
    return self->job.text;
}

Bytes client_description(const Client *self)
{
    return buffer_bytes(&self->description.contents);
}

double client_progress(const Client *self)
{
    return MAX(self->progress, (double)self->taken.task);
}

const char *client_trouble(const Client *self)
{
    return self->trouble.length > 0 ? self->trouble.data : NULL;
}

JobState client_job_state(const Client *self)
{
    return self->job_state;
}

const JobSummary *client_jobs(const Client *self, size_t *count)
{
    *count = self->job_count;
    return self->jobs;
}
