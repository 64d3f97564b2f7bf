#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "node/workbench/request_state.h"

static const char PAGE_POLICY[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

// Enough for a report or a picture.
static const char SANDBOX_POLICY[] = "sandbox; default-src 'none'; style-src 'unsafe-inline'; "
                                     "img-src data:; base-uri 'none'; frame-ancestors 'none'";

const char *request_argument(const Request *self, const char *name)
{
    return MHD_lookup_connection_value(self->connection, MHD_GET_ARGUMENT_KIND, name);
}

const char *request_header(const Request *self, const char *name)
{
    return MHD_lookup_connection_value(self->connection, MHD_HEADER_KIND, name);
}

Bytes request_body(const Request *self)
{
    return buffer_bytes(&self->body);
}

bool request_unpack(Request *self, const char *format, ...)
{
    json_error_t problem;
    Bytes body = self->body.length ? request_body(self) : bytes_of_string("{}");
    if (!self->parsed)
        self->parsed = json_loadb(body.data, body.length, JSON_REJECT_DUPLICATES, &problem);
    if (!self->parsed)
        return request_refuse(self, HTTP_BAD_REQUEST, "the body is not JSON: line %d: %s",
                              problem.line, problem.text);
    va_list arguments;
    va_start(arguments, format);
    bool fits = json_vunpack_ex(self->parsed, &problem, 0, format, arguments) == 0;
    va_end(arguments);
    return fits || request_refuse(self, HTTP_BAD_REQUEST, "the body does not suit %s: %s",
                                  self->route->path, problem.text);
}

void request_send(Request *self, HttpStatus status, struct MHD_Response *response, const char *type,
                  bool trusted)
{
    if (!response)
        return;
    MHD_add_response_header(response, "Content-Type", type);
    MHD_add_response_header(response, "Content-Security-Policy",
                            trusted ? PAGE_POLICY : SANDBOX_POLICY);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cross-Origin-Resource-Policy", "same-origin");
    MHD_add_response_header(response, "Referrer-Policy", "same-origin");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (!self->has_replied)
        self->has_replied = MHD_queue_response(self->connection, status, response) == MHD_YES;
    MHD_destroy_response(response);
}

static struct MHD_Response *response_of(Bytes contents)
{
    return MHD_create_response_from_buffer(contents.length, (void *)contents.data,
                                           MHD_RESPMEM_MUST_COPY);
}

void request_reply_status(Request *self, HttpStatus status, json_t *value)
{
    Buffer text = {0};
    json_append(&text, value);
    json_decref(value);
    request_send(self, status, response_of(buffer_bytes(&text)), "application/json", false);
    buffer_release(&text);
}

void request_reply(Request *self, json_t *value)
{
    request_reply_status(self, HTTP_OK, value);
}

bool request_refuse(Request *self, HttpStatus status, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    request_reply_status(self, status,
                         json_pack("{s:o}", "error", json_of_bytes(buffer_bytes(&message))));
    buffer_release(&message);
    return false;
}

bool request_fail(Request *self, const Error *error)
{
    HttpStatus status = error->status == STATUS_USAGE     ? HTTP_BAD_REQUEST
                        : error->status == STATUS_CLUSTER ? HTTP_UNAVAILABLE
                                                          : HTTP_UNPROCESSABLE;
    return request_refuse(self, status, "%s", error->message);
}

// The name may be a model's own, so all but its plainest characters are encoded.
static void name_download(struct MHD_Response *response, const char *name)
{
    Buffer header = {0};
    buffer_append_string(&header, "attachment; filename*=UTF-8''");
    for (const unsigned char *byte = (const unsigned char *)name; *byte; byte++) {
        bool is_plain = *byte < 0x80 && (isalnum(*byte) || strchr("-._", *byte));
        buffer_format(&header, is_plain ? "%c" : "%%%02X", *byte);
    }
    MHD_add_response_header(response, "Content-Disposition", header.data);
    buffer_release(&header);
}

static void send_contents(Request *self, struct MHD_Response *response, const char *type,
                          const char *download_name)
{
    if (response && download_name)
        name_download(response, download_name);
    request_send(self, HTTP_OK, response, type, false);
}

void request_reply_bytes(Request *self, const char *type, const char *download_name, Bytes contents)
{
    send_contents(self, response_of(contents), type, download_name);
}

void request_reply_file(Request *self, const char *type, const char *download_name,
                        const char *path)
{
    struct stat status;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0 && fstat(file, &status) == 0) {
        send_contents(self, MHD_create_response_from_fd64((uint64_t)status.st_size, file), type,
                      download_name);
        return;
    }
    request_refuse(self, HTTP_NOT_FOUND, "cannot read %s: %s", path, strerror(errno));
    if (file >= 0)
        close(file);
}
