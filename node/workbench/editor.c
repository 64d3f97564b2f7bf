#include "node/workbench/editor.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/encoding.h"
#include "common/file.h"
#include "common/hash.h"

static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

// Appends the path to compile, and gives whether the model has been saved there.
static bool find_model(Player *player, Buffer *path)
{
    bool is_saved = workbench_model_path(player->workbench, path);
    if (!is_saved)
        buffer_append_string(path, UNTITLED_MODEL);
    return is_saved;
}

typedef enum { FILE_IS_FOREIGN, FILE_IS_UNTITLED, FILE_IS_OWN } Standing;

static Standing standing_of(Player *player, Request *request, const char *file)
{
    Buffer path = {0};
    bool is_saved = find_model(player, &path);
    bool is_model = file && bytes_are(buffer_bytes(&path), file);
    buffer_release(&path);
    if (is_model)
        return is_saved ? FILE_IS_OWN : FILE_IS_UNTITLED;
    if (file && names_find(&player->sources, bytes_of_string(file)) != NO_NAME)
        return FILE_IS_OWN;
    request_refuse(request, HTTP_NOT_FOUND, "'%s' is neither the model nor one of its imports",
                   file ? file : "");
    return FILE_IS_FOREIGN;
}

static json_t *version_of(Bytes saved)
{
    return json_string(hash_text(hash_of(saved)).text);
}

// Reading

static void reply_with_file(Request *request, const char *file)
{
    Buffer saved = {0};
    Buffer text = {0};
    Error error;
    if (!file_read(file, PROGRAM_SOURCE_LIMIT_BYTES, &saved, &error))
        request_fail(request, &error);
    else if (!encoding_decode(buffer_bytes(&saved), &text))
        request_refuse(request, HTTP_UNPROCESSABLE,
                       "%s is neither UTF-8 nor UTF-16, so it cannot be edited here", file);
    else
        request_reply(request, json_pack("{s:o, s:o}", "text", json_of_bytes(buffer_bytes(&text)),
                                         "version", version_of(buffer_bytes(&saved))));
    buffer_release(&saved);
    buffer_release(&text);
}

static json_t *untitled_text(const Player *player)
{
    return json_of_bytes(buffer_bytes(&player->program->files[0].text));
}

void editor_read(void *player, Request *request)
{
    const char *file = request_argument(request, "file");
    player_lock(player);
    Standing standing = standing_of(player, request, file);
    if (standing == FILE_IS_UNTITLED)
        request_reply(request, json_pack("{s:o, s:n}", "text", untitled_text(player), "version"));
    player_unlock(player);
    if (standing == FILE_IS_OWN)
        reply_with_file(request, file);
}

// Compiling

// The file borrows from the request.
static bool unpack_source(Request *request, SourceFile *file)
{
    if (!request_unpack(request, "{s:s, s:s%}", "file", &file->name, "text", &file->text.data,
                        &file->text.length))
        return false;
    return file->text.length <= PROGRAM_SOURCE_LIMIT_BYTES ||
           request_refuse(request, HTTP_TOO_LARGE, "a source may have at most %d MiB",
                          PROGRAM_SOURCE_LIMIT_BYTES >> 20);
}

static json_t *verdict_on(const Program *program)
{
    const Model *model = program->model;
    return json_pack("{s:o, s:o}", "error", json_of_string(model ? NULL : program->error.message),
                     "warnings", json_of_string(model ? model_warnings(model) : ""));
}

// Needs no lock, so a long compilation holds nothing up.
static Program *compile_with(Player *player, const SourceFile *unsaved)
{
    Buffer path = {0};
    find_model(player, &path);
    Program *program = program_compile(buffer_string(&path), unsaved);
    buffer_release(&path);
    return program;
}

void editor_check(void *player, Request *request)
{
    SourceFile unsaved = {0};
    if (!unpack_source(request, &unsaved))
        return;
    Program *program = compile_with(player, &unsaved);
    player_lock(player);
    player_note_sources(player, program);
    player_unlock(player);
    request_reply(request, verdict_on(program));
    program_destroy(program);
}

static json_t *load(Player *player, const SourceFile *unsaved)
{
    player_load(player, unsaved);
    json_decref(player_publish(player));
    return verdict_on(player->program);
}

void editor_try(void *player, Request *request)
{
    SourceFile unsaved = {0};
    if (!unpack_source(request, &unsaved))
        return;
    // A text that does not compile leaves the run as it is.
    Program *trial = compile_with(player, &unsaved);
    player_lock(player);
    if (standing_of(player, request, unsaved.name) != FILE_IS_FOREIGN)
        request_reply(request, trial->model ? load(player, &unsaved) : verdict_on(trial));
    player_unlock(player);
    program_destroy(trial);
}

// Saving

typedef struct {
    SourceFile source;
    const char *version; // Of the file that the text was made from.
    int overwrites;
    const char *new_name; // For the untitled model.
    Buffer former;
    Buffer bytes;
} Saving;

// The file keeps its byte-order mark and its kind of line end.
static void encode(Saving *self)
{
    const char *former = buffer_string(&self->former);
    const char *first_end = strchr(former, '\n');
    bool has_returns = first_end && first_end > former && first_end[-1] == '\r';
    if (strncmp(former, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        buffer_append_string(&self->bytes, BYTE_ORDER_MARK);
    const Buffer *text = &self->source.text;
    for (size_t i = 0; i < text->length; i++) {
        if (has_returns && text->data[i] == '\n' && (i == 0 || text->data[i - 1] != '\r'))
            buffer_append_byte(&self->bytes, '\r');
        buffer_append_byte(&self->bytes, text->data[i]);
    }
}

static bool check_unchanged(Saving *self, Request *request, const char *path, bool exists)
{
    Error error;
    buffer_truncate(&self->former, 0);
    if (exists && !file_read(path, PROGRAM_SOURCE_LIMIT_BYTES, &self->former, &error))
        return request_fail(request, &error);
    HashText present = hash_text(hash_of(buffer_bytes(&self->former)));
    if (self->overwrites ||
        (self->version ? exists && strcmp(self->version, present.text) == 0 : !exists))
        return true;
    return request_refuse(request, HTTP_CONFLICT, "%s %s", path_base(path),
                          !self->version ? "exists already"
                          : exists       ? "has been changed by something else since it was opened"
                                         : "has been removed since it was opened");
}

// A link is followed, so that it stays a link. The file is looked at again after the slow part,
// syncing, to leave as little room as can be for a change to slip in.
static bool write_source(Saving *self, Request *request, const char *name)
{
    char real[PATH_MAX];
    struct stat status;
    bool exists = realpath(name, real) && stat(real, &status) == 0;
    const char *path = exists ? real : name;
    if (exists && (!S_ISREG(status.st_mode) || access(path, W_OK) != 0))
        return request_refuse(request, HTTP_FORBIDDEN, "cannot write %s: %s", name,
                              S_ISREG(status.st_mode) ? strerror(errno) : "it is no ordinary file");
    if (!check_unchanged(self, request, path, exists))
        return false;
    encode(self);
    Error error;
    Draft *draft = draft_open(path, 0666, &error);
    if (draft && exists)
        chmod(draft_hidden_path(draft), status.st_mode & ALLPERMS);
    bool is_sealed = draft && draft_write(draft, buffer_bytes(&self->bytes), &error) &&
                     draft_seal(draft, &error);
    bool is_saved = is_sealed ? check_unchanged(self, request, path, access(path, F_OK) == 0) &&
                                    (draft_commit(draft, &error) || request_fail(request, &error))
                              : request_fail(request, &error);
    draft_destroy(draft);
    return is_saved;
}

static bool is_plain_model_name(const char *name)
{
    return name && is_named_as_source(name) && name[0] != '.' && !strchr(name, '/');
}

static void save(Player *player, Request *request, Saving *saving)
{
    Standing standing = standing_of(player, request, saving->source.name);
    bool is_new = standing == FILE_IS_UNTITLED;
    if (is_new && !is_plain_model_name(saving->new_name)) {
        request_refuse(request, HTTP_BAD_REQUEST,
                       "a new model needs a name such as clinic.flex, with no folder");
        return;
    }
    const char *name = is_new ? saving->new_name : saving->source.name;
    if (standing == FILE_IS_FOREIGN || !write_source(saving, request, name))
        return;
    if (is_new)
        workbench_set_model_path(player->workbench, name);
    const SourceFile *tried = &player->program->unsaved;
    bool keeps_tried = tried->name && strcmp(tried->name, saving->source.name) != 0;
    json_t *reply = load(player, keeps_tried ? tried : NULL);
    json_object_set_new(reply, "version", version_of(buffer_bytes(&saving->bytes)));
    request_reply(request, reply);
}

void editor_save(void *player, Request *request)
{
    Saving saving = {0};
    if (!unpack_source(request, &saving.source) ||
        !request_unpack(request, "{s?s, s?b, s?s}", "version", &saving.version, "overwrite",
                        &saving.overwrites, "name", &saving.new_name))
        return;
    player_lock(player);
    save(player, request, &saving);
    player_unlock(player);
    buffer_release(&saving.former);
    buffer_release(&saving.bytes);
}
