// So many live entities, each with ten holds.
#include "tests/bench/c/events.h"

int main(int argc, char **argv)
{
    long size = size_argument(argc, argv), finished = 0;
    int *holds = calloc(size, sizeof *holds);
    if (!holds)
        abort();

    for (long i = 0; i < size; i++)
        schedule(exponential(1.0), &holds[i]);
    while (pending) {
        int *done = next_event();
        if (++*done < 10)
            schedule(exponential(1.0), done);
        else
            finished++;
    }
    printf("count=%ld end=%.2f\n", finished, now);
    free(holds);
    return 0;
}
