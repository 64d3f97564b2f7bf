// A user with a real client, who checks that every piece of a job comes once, in order and intact.
#pragma once

#include "tests/simulated/recipe.h"
#include "tests/simulated/world.h"

typedef enum { WISH_SUBMIT, WISH_ATTACH, WISH_CANCEL, WISH_FINISH, WISH_DELETE, WISH_LIST } Wish;

struct SimUser {
    World *world;
    const char *name;

    // Set these before the first wish.
    Recipe recipe;
    Bytes description; // In a world that runs models. Of the recipe, only `tasks` then counts.
    int32_t priority;
    NodeIndex via;
    uint64_t enough_tasks; // If not 0, it finishes the job early with this many.
    uint64_t piece_us;     // How long it spends on each piece.
    Bottleneck downlink;
    bool detaches;
    bool saves;    // See sim_saves.h.
    bool persists; // It starts again when the cluster fails it.

    uint64_t seed;
    Client *client; // It stays when the wish is over, to be asked how that went.
    uint64_t connection;
    Wish wish;
    uint64_t wake_us;
    uint64_t busy_until_us;
    bool is_content; // Nothing more will come of the wish.
    bool is_accepted;
    bool has_cancelled;

    char job[JOB_ID_LIMIT + 1]; // Once a node has accepted it.
    uint64_t editions;          // The input changes each time that it is read.
    uint64_t edition;           // The one that the job's pieces show.
    Cursor taken;
    bool saw_failure;
    Buffer last_piece;
    Buffer pieces; // A model's, joined, but for the aside.
    Buffer aside;
    uint64_t *tasks_by_node;
    uint64_t began_us;
    uint64_t ended_us;
};

// The world owns it.
SimUser *sim_user_new(World *world, Recipe recipe);
void sim_user_destroy(SimUser *self);

// Starts a new client. WISH_FINISH is not for this: it comes by itself, with `enough_tasks`.
void sim_user_wish(SimUser *self, Wish wish);

// The client vanishes without a word.
void sim_user_vanish(SimUser *self);

Condition sim_user_is_content;

// Runs the world until the user is content. False if that takes too long, or the client failed.
bool sim_user_await(SimUser *self, uint64_t limit_us);

SimUser *sim_user_of_connection(const World *world, uint64_t connection);
void sim_user_receive(SimUser *self, const Packet *packet);
