#include "node/workbench/guard.h"

#include <arpa/inet.h>
#include <sodium.h>
#include <strings.h>
#include <unistd.h>

#include "node/workbench/request_state.h"
#include "topology/address.h"

enum { HTTP_PORT = 80, TOKEN_LENGTH = 2 * TOKEN_BYTES };

void guard_start(Guard *self, const WorkbenchOptions *options, bool is_on_loopback)
{
    unsigned char secret[TOKEN_BYTES];
    randombytes_buf(secret, sizeof secret);
    sodium_bin2hex(self->token, sizeof self->token, secret, sizeof secret);
    self->options = options;
    self->is_on_loopback = is_on_loopback;
}

bool guard_is_loopback(const char *host)
{
    struct in_addr number;
    if (inet_pton(AF_INET, host, &number) == 1)
        return ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "::1") == 0;
}

static bool is_own_name(const char *host)
{
    char name[ADDRESS_HOST_LIMIT + 1] = "";
    return gethostname(name, sizeof name - 1) == 0 && strcasecmp(name, host) == 0;
}

// Any port will do, since a tunnel or a container may have changed it.
static bool knows_host(const Guard *self, const char *header)
{
    Address address;
    if (!header || address_parse(bytes_of_string(header), HTTP_PORT, &address))
        return false;
    for (size_t i = 0; i < self->options->host_count; i++) {
        if (strcasecmp(address.host, self->options->hosts[i]) == 0)
            return true;
    }
    if (guard_is_loopback(address.host) || strcasecmp(address.host, self->options->listen) == 0)
        return true;
    return !self->is_on_loopback && (address_is_numeric(&address) || is_own_name(address.host));
}

static const char *after(const char *text, const char *opening)
{
    return text && strncasecmp(text, opening, strlen(opening)) == 0 ? text + strlen(opening) : NULL;
}

static bool is_same_origin(const char *origin, const char *host)
{
    const char *named = after(origin, "http://") ?: after(origin, "https://");
    return named && strcasecmp(named, host) == 0;
}

static bool opens_with_token(const Guard *self, const char *text, char next)
{
    return text && strlen(text) >= TOKEN_LENGTH &&
           sodium_memcmp(text, self->token, TOKEN_LENGTH) == 0 && text[TOKEN_LENGTH] == next;
}

// The page's own files carry the token in their paths. A cookie would be sent to every other port
// of the host too.
const char *guard_admit(const Guard *self, Request *request, const char *path)
{
    const char *host = request_header(request, "Host");
    const char *origin = request_header(request, "Origin");
    const char *refusal = "the token is missing or wrong; open the address that 'flexm serve' "
                          "printed";
    if (!knows_host(self, host))
        refusal = "the workbench does not go by this host name; see --allow-host";
    else if (origin && !is_same_origin(origin, host))
        refusal = "the request comes from another site's page";
    else if (opens_with_token(self, after(path, "/"), '/'))
        return path + 1 + TOKEN_LENGTH;
    else if (opens_with_token(self, request_argument(request, "token"), '\0') ||
             opens_with_token(self, after(request_header(request, "Authorization"), "Bearer "),
                              '\0'))
        return path;
    request_refuse(request, HTTP_FORBIDDEN, "%s", refusal);
    return NULL;
}
