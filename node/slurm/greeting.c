#include "node/slurm/greeting.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

void greeting_node_name(const Greeting *self, char name[CLUSTER_NAME_LIMIT + 1])
{
    if (cluster_name_fault(bytes_of_string(self->slurm_name)))
        snprintf(name, CLUSTER_NAME_LIMIT + 1, "host-%u", self->index + 1);
    else
        snprintf(name, CLUSTER_NAME_LIMIT + 1, "%.*s", CLUSTER_NAME_LIMIT, self->slurm_name);
}

void greeting_format(const Greeting *self, Buffer *line)
{
    json_t *fields = json_pack(
        "{s:i, s:s, s:s, s:i, s:I, s:s}", "flexm_host", (int)self->index, "name", self->slurm_name,
        "address", address_text(&self->address).text, "workers", (int)self->workers, "memory",
        (json_int_t)self->memory_bytes, "key", key_text(&self->key).text);
    char *text = json_dumps(fields, JSON_COMPACT);
    // The first line end closes whatever a prolog may have left open.
    buffer_format(line, "\n%s\n", text ? text : "");
    free(text);
    json_decref(fields);
}

bool greeting_parse(Bytes line, Greeting *self)
{
    json_t *fields = json_loadb(line.data, line.length, 0, NULL);
    int index, workers;
    json_int_t memory_bytes;
    const char *name, *address, *key;
    bool is_good = json_unpack(fields, "{s:i, s:s, s:s, s:i, s:I, s:s}", "flexm_host", &index,
                               "name", &name, "address", &address, "workers", &workers, "memory",
                               &memory_bytes, "key", &key) == 0 &&
                   !address_parse(bytes_of_string(address), 0, &self->address) &&
                   key_parse(bytes_of_string(key), &self->key);
    if (is_good) {
        self->index = (unsigned)index;
        snprintf(self->slurm_name, sizeof self->slurm_name, "%s", name);
        self->workers = (unsigned)workers;
        self->memory_bytes = (uint64_t)memory_bytes;
    }
    json_decref(fields);
    return is_good;
}

bool farewell_parse(Bytes line, unsigned *index, int *exit_status)
{
    char text[64];
    snprintf(text, sizeof text, "%.*s", BYTES_FORMAT(line));
    if (strncmp(text, FAREWELL_WORD " ", strlen(FAREWELL_WORD " ")) != 0)
        return false;
    char *rest;
    *index = (unsigned)strtoul(text + strlen(FAREWELL_WORD), &rest, 10);
    *exit_status = (int)strtol(rest, NULL, 10);
    return true;
}
