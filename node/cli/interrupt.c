#include "node/cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "common/error.h"

// Some supervisors signal both a process and its group, which must not count as impatience.
enum { PATIENCE_MS = 1000 };

// When the first signal came, or 0.
static atomic_llong requested_at_ms;

static void note_signal(int number)
{
    (void)number;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000 + 1;
    long long first_ms = 0;
    if (!atomic_compare_exchange_strong(&requested_at_ms, &first_ms, now_ms) &&
        now_ms - first_ms >= PATIENCE_MS)
        _exit(STATUS_INTERRUPTED);
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool interrupt_requested(void)
{
    return atomic_load(&requested_at_ms) != 0;
}
