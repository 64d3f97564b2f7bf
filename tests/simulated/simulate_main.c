// The simulator's command line. docs/scheduling.md tells how to use it.
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/simulated/scale.h"
#include "tests/simulated/store_storm.h"
#include "tests/simulated/storm.h"

static const char USAGE[] =
    "usage: simulate_main storms FIRST COUNT   try that many seeds; stop at a failure\n"
    "       simulate_main replay SEED          try one, and tell all that happens\n"
    "       simulate_main store-storms FIRST COUNT\n"
    "       simulate_main store-replay SEED    the same, for the store and its upkeep\n"
    "       simulate_main scale                measure 10, 100 and 1,000 nodes\n";

enum { TASKS_PER_NODE = 30 };

static char last_words[128];

// A broken assertion must name its seed like any other failure.
static void on_crash(int signal_number)
{
    if (write(STDOUT_FILENO, last_words, strlen(last_words)) >= 0)
        raise(signal_number);
    _exit(1);
}

typedef StormOutcome Storm(uint64_t seed, bool is_traced);

static int run_storms(Storm *storm, uint64_t first, uint64_t count, bool is_traced)
{
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = on_crash, .sa_flags = SA_RESETHAND}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_crash, .sa_flags = SA_RESETHAND}, NULL);
    StormOutcome total = {0};
    for (uint64_t seed = first; seed < first + count; seed++) {
        snprintf(last_words, sizeof last_words, "seed %" PRIu64 " crashed\n", seed);
        StormOutcome outcome = storm(seed, is_traced);
        bool has_failed = outcome.failure.length > 0;
        if (has_failed)
            printf("seed %" PRIu64 " failed: %s\n", seed, outcome.failure.data);
        buffer_release(&outcome.failure);
        if (has_failed)
            return 1;
        total.jobs += outcome.jobs;
        total.faults += outcome.faults;
        total.messages += outcome.messages;
        total.digest ^= outcome.digest;
    }
    printf("%" PRIu64 " seeds passed: %" PRIu64 " jobs, %" PRIu64 " faults, %" PRIu64
           " messages, digest %016" PRIx64 "\n",
           count, total.jobs, total.faults, total.messages, total.digest);
    return 0;
}

static int run_scale(void)
{
    bool are_all_busy = true;
    puts("| topology | nodes | workers busy | messages per task | time to fill |");
    puts("|---|--:|--:|--:|--:|");
    for (Topology topology = TOPOLOGY_DEMOCRATIC; topology <= TOPOLOGY_TETRAHEDRAL; topology++) {
        for (uint32_t nodes = 10; nodes <= 1000; nodes *= 10) {
            ScaleFigures figures = scale_measure(topology, nodes, TASKS_PER_NODE);
            printf("| %s | %" PRIu32 " | %.1f%% | %.1f | %.0f ms |\n", topology_name(topology),
                   nodes, 100 * figures.busy_share, figures.messages_per_task,
                   1000 * figures.fill_seconds);
            are_all_busy &= figures.has_finished && figures.busy_share >= 0.9;
        }
    }
    return !are_all_busy;
}

int main(int argc, char **argv)
{
    bool is_of_store = argc > 1 && strncmp(argv[1], "store-", strlen("store-")) == 0;
    Storm *storm = is_of_store ? store_storm_run : storm_run;
    const char *verb = argc > 1 ? argv[1] + (is_of_store ? strlen("store-") : 0) : "";
    if (argc == 4 && strcmp(verb, "storms") == 0)
        return run_storms(storm, strtoull(argv[2], NULL, 10), strtoull(argv[3], NULL, 10), false);
    if (argc == 3 && strcmp(verb, "replay") == 0)
        return run_storms(storm, strtoull(argv[2], NULL, 10), 1, true);
    if (argc == 2 && strcmp(argv[1], "scale") == 0)
        return run_scale();
    fputs(USAGE, stderr);
    return 2;
}
