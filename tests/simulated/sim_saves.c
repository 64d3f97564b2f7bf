#include "tests/simulated/sim_saves.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/rights.h"
#include "tests/simulated/sim_node.h"

// A piece opens with an edition and then a seed. That of a job's first piece serves as its name.
enum { NAME_OFFSET = sizeof(uint64_t), NAME_BYTES = sizeof(uint64_t) };

typedef struct {
    Buffer name;
    Buffer value;
} Reading;

static Bytes name_in(Bytes first_piece)
{
    return (Bytes){first_piece.data + NAME_OFFSET, NAME_BYTES};
}

static void *start(void)
{
    return memory_new(1, sizeof(Reading));
}

static bool read_piece(void *context, Bytes piece, bool is_last, Error *error)
{
    Reading *self = context;
    if (piece.length < NAME_OFFSET + NAME_BYTES)
        return error_set(error, STATUS_CLUSTER, "a piece is too short");
    if (self->name.length == 0)
        buffer_append(&self->name, name_in(piece).data, NAME_BYTES);
    if (is_last) {
        buffer_truncate(&self->value, 0);
        buffer_append(&self->value, piece.data, piece.length);
    }
    return true;
}

static NewValue *list(const void *context, size_t *count)
{
    const Reading *self = context;
    *count = 1;
    return memory_copy(&(NewValue){buffer_bytes(&self->name), buffer_bytes(&self->value)},
                       sizeof(NewValue));
}

static void stop(void *context)
{
    Reading *self = context;
    buffer_release(&self->name);
    buffer_release(&self->value);
    free(self);
}

const SaveReader sim_save_reader = {start, read_piece, list, stop};

// Checking

typedef struct {
    World *world;
    bool is_answered;
    Saves saves;
    Buffer blob;
} Inquiry;

static void on_reply(void *context, const StoreReply *reply)
{
    Inquiry *self = context;
    self->is_answered = true;
    if (reply->status != STORE_OK)
        world_fail(self->world, "saved values cannot be read: %s", reply->reason);
    for (size_t i = 0; i < reply->count; i++)
        saves_add_record(&self->saves, &reply->records[i]);
    buffer_append(&self->blob, reply->blob.data, reply->blob.length);
}

static bool is_answered(World *world, void *inquiry)
{
    (void)world;
    return ((Inquiry *)inquiry)->is_answered;
}

static void await_reply(Inquiry *self, SimNode *node)
{
    sim_node_settle(node);
    if (!world_run_until(self->world, is_answered, self, 30 * SECOND))
        world_fail(self->world, "the store does not answer");
    self->is_answered = false;
}

static void check_value(Inquiry *self, const SimUser *user, const SavedValue *value)
{
    SimNode *node = self->world->nodes[0];
    store_get_blob(node->store, value->blob, on_reply, self);
    await_reply(self, node);
    if (value->offset + value->length > self->blob.length) {
        world_fail(self->world, "what job %s saved is cut short", user->job);
        return;
    }
    Bytes found = {self->blob.data + value->offset, value->length};
    Buffer expected = {0};
    recipe_piece(&user->recipe, (Cursor){user->recipe.tasks - 1, user->recipe.more_pieces},
                 recipe_edition(found), &expected);
    if (!bytes_equal(found, buffer_bytes(&expected)))
        world_fail(self->world, "job %s committed a wrong value", user->job);
    buffer_release(&expected);
}

bool sim_saves_are_committed(SimUser *user)
{
    // The store may still answer it after the world has failed.
    static Inquiry inquiry;
    inquiry = (Inquiry){.world = user->world};
    SimNode *node = user->world->nodes[0];
    Buffer prefix = {0}, first_piece = {0};
    buffer_format(&prefix, VALUES_AREA "/%s/", user->name);
    store_list(node->store, &(StoreListing){.prefix = prefix.data}, on_reply, &inquiry);
    await_reply(&inquiry, node);
    Error error;
    if (!saves_settle(&inquiry.saves, &error))
        world_fail(user->world, "%s", error.message);
    recipe_piece(&user->recipe, (Cursor){0}, 0, &first_piece);
    const SavedValue *value = saves_find(&inquiry.saves, name_in(buffer_bytes(&first_piece)));
    if (value)
        check_value(&inquiry, user, value);
    saves_release(&inquiry.saves);
    buffer_release(&inquiry.blob);
    buffer_release(&prefix);
    buffer_release(&first_piece);
    return value != NULL;
}
