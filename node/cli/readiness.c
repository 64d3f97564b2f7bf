#include "node/cli/readiness.h"

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/log.h"

static void tell_descriptor(int descriptor)
{
    if (write(descriptor, "\n", 1) != 1)
        log_event(LOG_WARNING, "cannot write to the descriptor given with --ready-fd");
    close(descriptor);
}

// The protocol of sd_notify(3) is one datagram, which is not worth a further library.
static void tell_systemd(const char *path)
{
    static const char READY[] = "READY=1";
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = strnlen(path, sizeof address.sun_path);
    memcpy(address.sun_path, path, length);
    if (path[0] == '@') // The abstract namespace.
        address.sun_path[0] = '\0';
    socklen_t size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length);
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (sender < 0 ||
        sendto(sender, READY, strlen(READY), 0, (struct sockaddr *)&address, size) < 0)
        log_event(LOG_WARNING, "cannot tell systemd at %s: %s", path, strerror(errno));
    if (sender >= 0)
        close(sender);
}

void readiness_announce(int descriptor)
{
    const char *systemd = getenv("NOTIFY_SOCKET");
    if (descriptor)
        tell_descriptor(descriptor);
    if (systemd && *systemd)
        tell_systemd(systemd);
}
