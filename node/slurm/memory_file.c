#include "node/slurm/memory_file.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

bool memory_file_make(MemoryFile *self, Bytes contents, Error *error)
{
    self->descriptor = memfd_create("flexm", MFD_CLOEXEC);
    if (self->descriptor >= 0) {
        snprintf(self->path, sizeof self->path, "/proc/self/fd/%d", self->descriptor);
        if (fchmod(self->descriptor, S_IRUSR | S_IWUSR) == 0 &&
            write(self->descriptor, contents.data, contents.length) == (ssize_t)contents.length)
            return true;
    }
    return error_set(error, STATUS_CLUSTER, "cannot make a file in memory: %s", strerror(errno));
}

bool memory_file_make_key(MemoryFile *self, Key *public, Error *error)
{
    KeyPair pair = key_pair_generate();
    KeyText secret = key_text(&pair.secret);
    *public = pair.public;
    bool is_made = memory_file_make(self, bytes_of_string(secret.text), error);
    explicit_bzero(&pair, sizeof pair);
    explicit_bzero(&secret, sizeof secret);
    return is_made;
}

void memory_file_release(MemoryFile *self)
{
    if (self->path[0])
        close(self->descriptor);
    self->path[0] = '\0';
}
