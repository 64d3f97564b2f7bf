// One server and so many customers. An event with no subject is an arrival.
#include "tests/bench/c/events.h"

int main(int argc, char **argv)
{
    long left = size_argument(argc, argv);
    static Station server = {.name = "server", .free_servers = 1, .mean_service = 1.0};

    schedule(exponential(1 / 0.9), NULL);
    while (pending) {
        Customer *customer = next_event();
        if (customer) {
            release(&server);
            customer_free(customer);
        } else {
            request(&server, customer_new());
            if (--left > 0)
                schedule(exponential(1 / 0.9), NULL);
        }
    }
    printf("count=%ld wait=%.3f\n", server.wait.count, tally_mean(&server.wait));
    return 0;
}
