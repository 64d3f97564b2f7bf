#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

enum { READ_CHUNK_BYTES = 32 * 1024, DRAFT_NAME_ATTEMPTS = 1000 };

struct Draft {
    char *path;
    Buffer hidden_path; // Empty when there is nothing to remove.
    int descriptor;     // -1 once sealed.
};

static bool refuse(const char *action, const char *path, Error *error)
{
    return error_set(error, STATUS_USAGE, "cannot %s %s: %s", action, path, strerror(errno));
}

static bool refuse_size(const char *path, size_t limit_bytes, Error *error)
{
    bool in_mebibytes = limit_bytes >= 1 << 20;
    return error_set(error, STATUS_USAGE, "cannot read %s: it is larger than the limit of %zu %s",
                     path, in_mebibytes ? limit_bytes >> 20 : limit_bytes,
                     in_mebibytes ? "MiB" : "bytes");
}

static bool read_all(int descriptor, const char *path, size_t limit_bytes, Buffer *contents,
                     Error *error)
{
    char chunk[READ_CHUNK_BYTES];
    size_t total = 0;
    for (;;) {
        ssize_t count = read(descriptor, chunk, sizeof chunk);
        if (count == 0)
            return true;
        if (count < 0)
            return refuse("read", path, error);
        buffer_append(contents, chunk, (size_t)count);
        total += (size_t)count;
        if (total > limit_bytes)
            return refuse_size(path, limit_bytes, error);
    }
}

bool file_read(const char *path, size_t limit_bytes, Buffer *contents, Error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return refuse("read", path, error);
    bool done = read_all(descriptor, path, limit_bytes, contents, error);
    close(descriptor);
    return done;
}

bool file_read_input(size_t limit_bytes, Buffer *contents, Error *error)
{
    return read_all(STDIN_FILENO, "standard input", limit_bytes, contents, error);
}

bool file_write(const char *path, Bytes contents, mode_t mode, Error *error)
{
    Draft *draft = draft_open(path, mode, error);
    bool done = draft && draft_write(draft, contents, error) && draft_commit(draft, error);
    draft_destroy(draft);
    return done;
}

static bool make_one_folder(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return mkdir(path, 0777) == 0 || errno == EEXIST;
    errno = ENOTDIR;
    return S_ISDIR(status.st_mode);
}

bool folder_make(const char *path, Error *error)
{
    char *partial = memory_copy_string(path);
    bool done = true;
    for (char *at = partial; done && *at; at++) {
        if (*at != '/' || at == partial)
            continue;
        *at = '\0';
        done = make_one_folder(partial);
        *at = '/';
    }
    done = (done && make_one_folder(path)) || refuse("make the folder", path, error);
    free(partial);
    return done;
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void path_beside(Buffer *out, const char *file, const char *name)
{
    if (name[0] != '/')
        buffer_append(out, file, (size_t)(path_base(file) - file));
    buffer_append_string(out, name);
}

// Unlike mkstemp, this lets the umask decide who may read the file.
static bool create_hidden(Draft *self, mode_t mode)
{
    for (int attempt = 0; attempt < DRAFT_NAME_ATTEMPTS; attempt++) {
        buffer_truncate(&self->hidden_path, 0);
        path_beside(&self->hidden_path, self->path, ".");
        buffer_format(&self->hidden_path, "%.200s.%d-%d.part", path_base(self->path), getpid(),
                      attempt);
        self->descriptor =
            open(buffer_string(&self->hidden_path), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (self->descriptor >= 0)
            return true;
        if (errno != EEXIST)
            break;
    }
    buffer_truncate(&self->hidden_path, 0);
    return false;
}

Draft *draft_open(const char *path, mode_t mode, Error *error)
{
    // Renaming would put a file in the place of /dev/null, or of the link /dev/stdout.
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) {
        error_format(error, STATUS_USAGE, "cannot write %s: it is not an ordinary file", path);
        return NULL;
    }
    char target[PATH_MAX];
    bool is_link = lstat(path, &status) == 0 && S_ISLNK(status.st_mode) && realpath(path, target);
    Draft *self = memory_new(1, sizeof *self);
    self->path = memory_copy_string(is_link ? target : path);
    if (create_hidden(self, mode))
        return self;
    refuse("write", path, error);
    draft_destroy(self);
    return NULL;
}

bool draft_write(Draft *self, Bytes bytes, Error *error)
{
    while (bytes.length > 0) {
        ssize_t count = write(self->descriptor, bytes.data, bytes.length);
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0)
            return refuse("write", self->path, error);
        bytes.data += count;
        bytes.length -= (size_t)count;
    }
    return true;
}

const char *draft_hidden_path(const Draft *self)
{
    return buffer_string(&self->hidden_path);
}

bool draft_seal(Draft *self, Error *error)
{
    if (self->descriptor < 0)
        return true;
    if (fsync(self->descriptor) != 0)
        return refuse("write", self->path, error);
    int closed = close(self->descriptor);
    self->descriptor = -1;
    return closed == 0 || refuse("write", self->path, error);
}

bool draft_commit(Draft *self, Error *error)
{
    if (!draft_seal(self, error))
        return false;
    if (rename(buffer_string(&self->hidden_path), self->path) != 0)
        return refuse("write", self->path, error);
    buffer_truncate(&self->hidden_path, 0);
    return true;
}

void draft_destroy(Draft *self)
{
    if (!self)
        return;
    if (self->descriptor >= 0)
        close(self->descriptor);
    if (self->hidden_path.length > 0)
        unlink(buffer_string(&self->hidden_path));
    buffer_release(&self->hidden_path);
    free(self->path);
    free(self);
}
