// The hospital and so many patients. An event with no subject is an arrival.
#include "tests/bench/c/events.h"

enum { RECEPTION, TRIAGE, XRAY, LAB, DOCTOR, PHARMACY, DEPARTMENT_COUNT };

#define DEPARTMENT(title, attendants, minutes)                                   \
    {                                                                            \
        .name = (title), .free_servers = (attendants), .mean_service = (minutes) \
    }

static Station at[DEPARTMENT_COUNT] = {
    DEPARTMENT("reception", 1, 3), DEPARTMENT("triage", 2, 6),  DEPARTMENT("xray", 2, 20),
    DEPARTMENT("lab", 1, 15),      DEPARTMENT("doctor", 6, 20), DEPARTMENT("pharmacy", 2, 8),
};

static Station *routes[3][6] = {
    {&at[RECEPTION], &at[TRIAGE], &at[DOCTOR], &at[PHARMACY]},
    {&at[RECEPTION], &at[TRIAGE], &at[XRAY], &at[DOCTOR]},
    {&at[RECEPTION], &at[TRIAGE], &at[LAB], &at[DOCTOR], &at[PHARMACY]},
};

int main(int argc, char **argv)
{
    long left = size_argument(argc, argv);
    Tally stay = {0};

    schedule(exponential(4), NULL);
    while (pending) {
        Customer *patient = next_event();
        if (patient) {
            if (!*patient->route)
                __builtin_unreachable(); // Only a patient with a stop left is ever served.
            release(*patient->route++);
        } else {
            double draw = uniform();
            patient = customer_new();
            patient->arrived = now;
            patient->route = routes[draw < 0.5 ? 0 : draw < 0.8 ? 1 : 2];
            if (--left > 0)
                schedule(exponential(4), NULL);
        }
        if (*patient->route) {
            request(*patient->route, patient);
        } else {
            tally_add(&stay, now - patient->arrived);
            customer_free(patient);
        }
    }
    printf("count=%ld stay=%.2f", stay.count, tally_mean(&stay));
    for (int i = 0; i < DEPARTMENT_COUNT; i++)
        printf(" %s=%.2f", at[i].name, tally_mean(&at[i].wait));
    puts("");
    return 0;
}
