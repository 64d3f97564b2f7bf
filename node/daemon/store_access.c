#include "node/daemon/store_access.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/embedded.h"

enum {
    REPLY_TIMEOUT_MS = 25000, // Longer than a node waits for the others.
    CONNECTIONS_PER_CALL = 2,
};

typedef struct {
    Arena arena;
    ConnectionOptions options;
    Connection *connection;
} Remote;

static bool call_cluster(void *context, Bytes request, bool writes, Buffer *reply, Error *error)
{
    (void)writes;
    Remote *self = context;
    for (int attempt = 0; attempt < CONNECTIONS_PER_CALL; attempt++) {
        if (!self->connection)
            self->connection = connection_open(&self->options, error);
        if (!self->connection)
            return false;
        self->options.via = NULL; // It was only the node to start with, and may go down.
        if (connection_call(self->connection, CHANNEL_USER_STORE, request, REPLY_TIMEOUT_MS, reply,
                            error))
            return true;
        connection_destroy(self->connection);
        self->connection = NULL;
    }
    return false;
}

static void destroy_remote(void *context)
{
    Remote *self = context;
    connection_destroy(self->connection);
    arena_release(&self->arena);
    free(self);
}

static const char *keep(Remote *self, const char *text)
{
    return text ? arena_copy(&self->arena, bytes_of_string(text)).data : NULL;
}

static StoreTransport cluster_transport(const ConnectionOptions *options)
{
    Remote *self = memory_new(1, sizeof *self);
    self->options = (ConnectionOptions){.cluster_file = keep(self, options->cluster_file),
                                        .key_file = keep(self, options->key_file),
                                        .via = keep(self, options->via)};
    return (StoreTransport){call_cluster, destroy_remote, self, NULL};
}

bool store_access_folder(const char *given, Buffer *folder, Error *error)
{
    // NOLINTBEGIN(concurrency-mt-unsafe): nothing sets any.
    const char *data = getenv("XDG_DATA_HOME");
    const char *home = getenv("HOME");
    // NOLINTEND(concurrency-mt-unsafe)
    if (given)
        buffer_append_string(folder, given);
    else if (data && data[0] == '/')
        buffer_format(folder, "%s/flexm", data);
    else if (home && home[0])
        buffer_format(folder, "%s/.local/share/flexm", home);
    if (folder->length > 0)
        return true;
    return error_set(error, STATUS_USAGE, "%s",
                     given ? "--store needs the name of a folder"
                           : "there is no home folder to keep the store in; give --store DIR");
}

// Stands in for a store that has no place, so that only a run that needs one fails.
static bool call_nowhere(void *context, Bytes request, bool writes, Buffer *reply, Error *error)
{
    (void)request;
    (void)writes;
    (void)reply;
    *error = *(const Error *)context;
    return false;
}

StoreClient *store_access_open(const StoreAccess *access)
{
    if (access->cluster.cluster_file)
        return store_client_new(cluster_transport(&access->cluster));
    Buffer folder = {0};
    Error error;
    StoreTransport transport =
        store_access_folder(access->folder, &folder, &error)
            ? embedded_transport(embedded_new(folder.data))
            : (StoreTransport){call_nowhere, free, memory_copy(&error, sizeof error), NULL};
    buffer_release(&folder);
    return store_client_new(transport);
}
