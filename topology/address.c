#include "topology/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

static const char *parse_port(Bytes text, uint16_t *port)
{
    const char *fault = "the port must be a number from 1 to 65535";
    uint32_t number = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (!isdigit((unsigned char)text.data[i]) || number > UINT16_MAX)
            return fault;
        number = number * 10 + (uint32_t)(text.data[i] - '0');
    }
    if (number == 0 || number > UINT16_MAX)
        return fault;
    *port = (uint16_t)number;
    return NULL;
}

static const char *check_host(const char *host, bool in_brackets)
{
    struct in6_addr parsed;
    if (in_brackets)
        return inet_pton(AF_INET6, host, &parsed) == 1 ? NULL : "that is not an IPv6 address";
    for (const char *cursor = host; *cursor; cursor++)
        if (!isascii(*cursor) || !(isalnum((unsigned char)*cursor) || strchr(".-_", *cursor)))
            return "a host's name holds only letters, digits, '.', '-' and '_'";
    if (host[0] == '.' || host[0] == '-')
        return "a host's name starts with a letter or a digit";
    if (host[strspn(host, "0123456789.")] == '\0' && inet_pton(AF_INET, host, &parsed) != 1)
        return "write a host and a port, as in 10.0.0.5:7400 or east.example:7400";
    return NULL;
}

const char *address_parse(Bytes text, uint16_t default_port, Address *address)
{
    *address = (Address){.port = default_port};
    if (memmem(text.data, text.length, "://", 3))
        return "write only a host and a port, with no scheme such as tcp://";

    const char *end = text.data + text.length;
    bool in_brackets = text.length && text.data[0] == '[';
    const char *host = text.data + in_brackets;
    const char *host_end = memchr(host, in_brackets ? ']' : ':', (size_t)(end - host));
    if (in_brackets && !host_end)
        return "the closing ']' is missing";
    if (!host_end)
        host_end = end;
    const char *rest = host_end + in_brackets;
    if (rest < end && (*rest != ':' || memchr(rest + 1, ':', (size_t)(end - rest - 1))))
        return "write host:port, with an IPv6 address in brackets, as in [::1]:7400";

    size_t host_length = (size_t)(host_end - host);
    if (host_length == 0)
        return "the host is missing";
    if (host_length > ADDRESS_HOST_LIMIT || memchr(host, '\0', host_length))
        return "that is too long or too odd for a host's name";
    memcpy(address->host, host, host_length);
    const char *fault = check_host(address->host, in_brackets);
    if (fault)
        return fault;
    if (rest == end)
        return default_port ? NULL : "the port is missing, as in east.example:7400";
    return parse_port((Bytes){rest + 1, (size_t)(end - rest - 1)}, &address->port);
}

const char *address_parse_or_port(Bytes text, Address *address)
{
    for (size_t i = 0; i < text.length; i++)
        if (!isdigit((unsigned char)text.data[i]))
            return address_parse(text, 0, address);
    *address = (Address){.host = "127.0.0.1"};
    return parse_port(text, &address->port);
}

AddressText address_text(const Address *address)
{
    AddressText result;
    bool is_ipv6 = strchr(address->host, ':') != NULL;
    snprintf(result.text, sizeof result.text, "%s%s%s:%u", is_ipv6 ? "[" : "", address->host,
             is_ipv6 ? "]" : "", address->port);
    return result;
}

bool address_is_numeric(const Address *address)
{
    struct in_addr parsed;
    return strchr(address->host, ':') || inet_pton(AF_INET, address->host, &parsed) == 1;
}

bool address_equal(const Address *left, const Address *right)
{
    return left->port == right->port && strcasecmp(left->host, right->host) == 0;
}

bool address_is_wildcard(const Address *address)
{
    return strcmp(address->host, "0.0.0.0") == 0 || strcmp(address->host, "::") == 0;
}
