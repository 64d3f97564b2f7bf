#include "tests/simulated/sim_user.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "tests/simulated/sim_node.h"

// A connection's number has its user's above these bits.
enum { CONNECTION_BITS = 24 };

SimUser *sim_user_new(World *world, Recipe recipe)
{
    SimUser *self = memory_new(1, sizeof *self);
    *self = (SimUser){
        .world = world,
        .name = "ada",
        .recipe = recipe,
        .via = NO_NODE,
        .seed = world_below(world, UINT64_MAX),
        .connection = (uint64_t)world->users.count << CONNECTION_BITS,
        .tasks_by_node = memory_new(world->options.nodes, sizeof(uint64_t)),
    };
    self->recipe.salt = self->seed;
    list_add(&world->users, self);
    return self;
}

void sim_user_destroy(SimUser *self)
{
    client_destroy(self->client);
    buffer_release(&self->last_piece);
    buffer_release(&self->pieces);
    buffer_release(&self->aside);
    free(self->tasks_by_node);
    free(self);
}

SimUser *sim_user_of_connection(const World *world, uint64_t connection)
{
    return world->users.items[connection >> CONNECTION_BITS];
}

static void send_to_node(void *context, NodeIndex node, Bytes message)
{
    SimUser *self = context;
    Packet header = {.lane = FROM_USER,
                     .to = self->world->nodes[node],
                     .user = self,
                     .connection = self->connection};
    world_send(self->world, header, message);
}

static bool find_input(void *context, const char *name, Buffer *contents)
{
    SimUser *self = context;
    if (strcmp(name, RECIPE_INPUT) != 0)
        world_fail(self->world, "a client was asked for '%s'", name);
    recipe_input(&self->recipe, ++self->editions, contents);
    return true;
}

static void check_piece(SimUser *self, const ClientPiece *piece)
{
    Buffer *expected = &self->last_piece;
    if (self->edition == 0 && piece->kind != PIECE_FAILED)
        self->edition = recipe_edition(piece->bytes);
    uint64_t edition = self->edition ? self->edition : recipe_edition(piece->bytes);
    PieceKind kind = recipe_piece(&self->recipe, self->taken, edition, expected);
    // The scheduler words the failure of a task that crashes or takes too much memory.
    uint64_t memory_limit = self->world->options.memory_bytes;
    if (piece->kind == PIECE_FAILED &&
        (self->taken.task + 1 == self->recipe.crashing ||
         (memory_limit && self->recipe.memory_bytes > memory_limit / 2))) {
        kind = PIECE_FAILED;
        buffer_truncate(expected, 0);
        buffer_append(expected, piece->bytes.data, piece->bytes.length);
    }
    if (self->saw_failure || piece->task != self->taken.task || piece->kind != kind ||
        !bytes_equal(piece->bytes, buffer_bytes(expected)))
        world_fail(self->world, "job %s gave a wrong piece for task %" PRIu64 ", piece %" PRIu64,
                   self->job, self->taken.task, self->taken.sequence);
    self->taken = cursor_after(self->taken, kind);
    self->saw_failure = kind == PIECE_FAILED;
    NodeIndex node = cluster_find_node(self->world->cluster, bytes_of_string(piece->node));
    if (node == NO_NODE)
        world_fail(self->world, "job %s has a piece from no node", self->job);
    else
        self->tasks_by_node[node] += kind != PIECE_MORE;
}

static void keep_piece(SimUser *self, const ClientPiece *piece)
{
    buffer_append(piece->kind == PIECE_ASIDE ? &self->aside : &self->pieces, piece->bytes.data,
                  piece->bytes.length);
    self->taken = cursor_after(self->taken, piece->kind);
    self->saw_failure = piece->kind == PIECE_FAILED;
}

static bool has_enough(const SimUser *self)
{
    return self->enough_tasks > 0 && self->taken.task >= self->enough_tasks && !self->saw_failure;
}

static void take_pieces(SimUser *self)
{
    World *world = self->world;
    ClientPiece piece;
    while (world->now_us >= self->busy_until_us && !has_enough(self) &&
           client_take_piece(self->client, &piece, world_ms(world))) {
        (world->options.runs_models ? keep_piece : check_piece)(self, &piece);
        self->busy_until_us = world->now_us + self->piece_us;
    }
    if (has_enough(self)) {
        self->wish = WISH_FINISH;
        client_finish_early(self->client, world_ms(world));
    }
}

static void note_acceptance(SimUser *self)
{
    Recipe recipe;
    Bytes description = client_description(self->client);
    if (self->world->options.runs_models
            ? !bytes_equal(description, self->description)
            : !recipe_read(description, &recipe) || recipe.salt != self->recipe.salt)
        world_fail(self->world, "a client was given an altered description");
    snprintf(self->job, sizeof self->job, "%s", client_job_id(self->client));
}

static void be_content(SimUser *self)
{
    self->is_content = true;
    self->ended_us = self->world->now_us;
}

static void on_done(SimUser *self)
{
    if (self->wish <= WISH_ATTACH && !self->saw_failure && self->taken.task != self->recipe.tasks)
        world_fail(self->world, "job %s ended after %" PRIu64 " of its %" PRIu64 " tasks",
                   self->job, self->taken.task, self->recipe.tasks);
    be_content(self);
}

static void on_retry(World *world, void *subject, uint64_t connection)
{
    (void)world;
    SimUser *self = subject;
    bool was_following = self->wish <= WISH_ATTACH || self->wish == WISH_FINISH;
    if (connection == self->connection)
        sim_user_wish(self, was_following && *self->job ? WISH_ATTACH : self->wish);
}

static void on_failed(SimUser *self)
{
    const char *message = client_error(self->client)->message;
    world_trace(self->world, "a client fails: %s", message);
    if (!self->persists || client_job_state(self->client) == JOB_CANCELLED) {
        be_content(self);
        return;
    }
    if (strstr(message, "no longer in the store") || strstr(message, "there is no job"))
        world_fail(self->world, "what was acknowledged is lost: %s", message);
    sim_user_vanish(self);
    self->is_content = false;
    world_later(self->world, SECOND, on_retry, self, self->connection);
}

static void on_wake(World *world, void *subject, uint64_t wake_us);

static void settle(SimUser *self)
{
    World *world = self->world;
    if (client_state(self->client) == CLIENT_FOLLOWING) {
        if (!self->is_accepted)
            note_acceptance(self);
        self->is_accepted = true;
        if (self->detaches && self->wish == WISH_SUBMIT) {
            sim_user_vanish(self);
            return;
        }
        take_pieces(self);
    }
    ClientState state = client_state(self->client);
    if (state == CLIENT_DONE || state == CLIENT_FAILED) {
        (state == CLIENT_DONE ? on_done : on_failed)(self);
        return;
    }
    uint64_t wake_us = MAX(client_deadline_ms(self->client) * MILLISECOND, world->now_us + 1);
    if (self->busy_until_us > world->now_us)
        wake_us = MIN(wake_us, self->busy_until_us);
    if (wake_us < self->wake_us) {
        self->wake_us = wake_us;
        world_later(world, wake_us - world->now_us, on_wake, self, wake_us);
    }
}

static void on_wake(World *world, void *subject, uint64_t wake_us)
{
    SimUser *self = subject;
    if (!self->client || self->is_content || wake_us != self->wake_us)
        return;
    self->wake_us = UINT64_MAX;
    client_tick(self->client, world_ms(world));
    settle(self);
}

void sim_user_receive(SimUser *self, const Packet *packet)
{
    World *world = self->world;
    if (!self->client || self->is_content || packet->connection != self->connection)
        return;
    NodeIndex node = (NodeIndex)strtoul(packet->from->name + 1, NULL, 10) - 1;
    if (!client_receive(self->client, node, (Bytes){packet->bytes, packet->length},
                        world_ms(world)))
        world_fail(world, "a client took an honest message for malformed");
    settle(self);
}

void sim_user_vanish(SimUser *self)
{
    client_destroy(self->client);
    self->client = NULL;
    self->connection++;
    be_content(self);
}

static void submit(SimUser *self)
{
    Buffer description = {0};
    if (self->world->options.runs_models)
        buffer_append(&description, self->description.data, self->description.length);
    else
        recipe_describe(&self->recipe, &description);
    Submission submission = {.description = buffer_bytes(&description),
                             .task_count = self->recipe.tasks,
                             .priority = self->priority,
                             .title = "recipe",
                             .may_end_early = self->enough_tasks > 0,
                             .may_save = self->saves};
    client_submit(self->client, &submission, world_ms(self->world));
    buffer_release(&description);
}

void sim_user_wish(SimUser *self, Wish wish)
{
    World *world = self->world;
    uint64_t now_ms = world_ms(world);
    sim_user_vanish(self);
    ClientOptions options = {world->cluster, self->via, self->seed, self, send_to_node, find_input};
    self->client = client_new(&options, now_ms);
    self->wish = wish;
    self->has_cancelled |= wish == WISH_CANCEL;
    self->wake_us = UINT64_MAX;
    self->is_content = self->is_accepted = self->saw_failure = false;
    self->taken = (Cursor){0};
    buffer_truncate(&self->pieces, 0);
    buffer_truncate(&self->aside, 0);
    self->began_us = world->now_us;
    memset(self->tasks_by_node, 0, world->options.nodes * sizeof(uint64_t));
    if (wish == WISH_SUBMIT)
        submit(self);
    else if (wish == WISH_ATTACH)
        client_attach(self->client, self->job, now_ms);
    else if (wish == WISH_CANCEL)
        client_cancel(self->client, self->job, now_ms);
    else if (wish == WISH_DELETE)
        client_delete(self->client, self->job, now_ms);
    else
        client_list(self->client, now_ms);
    settle(self);
}

bool sim_user_is_content(World *world, void *subject)
{
    (void)world;
    return ((SimUser *)subject)->is_content;
}

bool sim_user_await(SimUser *self, uint64_t limit_us)
{
    return world_run_until(self->world, sim_user_is_content, self, limit_us) &&
           (!self->client || client_state(self->client) == CLIENT_DONE);
}
