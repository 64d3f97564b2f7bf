// One request that has passed the guard, and its reply.
#pragma once

#include "common/error.h"
#include "node/workbench/json.h"

enum { REQUEST_BODY_LIMIT_BYTES = 64 << 10 };

typedef enum {
    HTTP_OK = 200,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_CONFLICT = 409,
    HTTP_TOO_LARGE = 413,
    HTTP_UNPROCESSABLE = 422,
    HTTP_SERVER_ERROR = 500,
    HTTP_UNAVAILABLE = 503,
} HttpStatus;

typedef struct Request Request;

// An argument after the "?", or NULL.
const char *request_argument(const Request *self, const char *name);

Bytes request_body(const Request *self);

// Reads the body, a JSON object, as jansson's `json_unpack` does: ("{s:s, s?F}", "name", &name,
// "speed", &speed). What it gives lasts as long as the request. If false, it has replied.
bool request_unpack(Request *self, const char *format, ...);

// Takes over `value`.
void request_reply(Request *self, json_t *value);
void request_reply_status(Request *self, HttpStatus status, json_t *value);

// Replies {"error": MESSAGE}. Always false.
__attribute__((format(printf, 3, 4))) bool request_refuse(Request *self, HttpStatus status,
                                                          const char *format, ...);

// The same, with a status that suits the error's.
bool request_fail(Request *self, const Error *error);

// `type` is a media type. With a `download_name` the browser saves the contents. Without, it may
// show them, but in a sandbox with no scripts.
void request_reply_bytes(Request *self, const char *type, const char *download_name,
                         Bytes contents);
void request_reply_file(Request *self, const char *type, const char *download_name,
                        const char *path);
