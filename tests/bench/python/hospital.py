"""The hospital and so many patients, each a SimPy process."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator

from tests.bench.python.tally import Tally

ARRIVALS_PER_MINUTE = 0.25


class Department:
    def __init__(self, env: simpy.Environment, name: str, attendants: int, minutes: float) -> None:
        self.name = name
        self.staff = simpy.Resource(env, attendants)
        self.rate = 1.0 / minutes
        self.wait = Tally()


Route = list[Department]


def patient(env: simpy.Environment, route: Route, stay: Tally) -> ProcessGenerator:
    arrived = env.now
    for department in route:
        queued = env.now
        with department.staff.request() as request:
            yield request
            department.wait.add(env.now - queued)
            yield env.timeout(random.expovariate(department.rate))
    stay.add(env.now - arrived)


def source(
    env: simpy.Environment, count: int, routes: list[Route], stay: Tally
) -> ProcessGenerator:
    for _ in range(count):
        yield env.timeout(random.expovariate(ARRIVALS_PER_MINUTE))
        draw = random.random()
        env.process(patient(env, routes[0 if draw < 0.5 else 1 if draw < 0.8 else 2], stay))


def main() -> None:
    random.seed(1)
    env = simpy.Environment()
    departments = reception, triage, xray, lab, doctor, pharmacy = [
        Department(env, "reception", 1, 3),
        Department(env, "triage", 2, 6),
        Department(env, "xray", 2, 20),
        Department(env, "lab", 1, 15),
        Department(env, "doctor", 6, 20),
        Department(env, "pharmacy", 2, 8),
    ]
    routes = [
        [reception, triage, doctor, pharmacy],
        [reception, triage, xray, doctor],
        [reception, triage, lab, doctor, pharmacy],
    ]
    stay = Tally()
    env.process(source(env, int(sys.argv[1]), routes, stay))
    env.run()
    waits = (f"{department.name}={department.wait.mean():.2f}" for department in departments)
    print(f"count={stay.count} stay={stay.mean():.2f}", *waits)


if __name__ == "__main__":
    main()
