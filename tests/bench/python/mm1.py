"""One server and so many customers, each a SimPy process."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator

from tests.bench.python.tally import Tally

ARRIVAL_RATE, SERVICE_RATE = 0.9, 1.0


def customer(env: simpy.Environment, server: simpy.Resource, wait: Tally) -> ProcessGenerator:
    arrived = env.now
    with server.request() as request:
        yield request
        wait.add(env.now - arrived)
        yield env.timeout(random.expovariate(SERVICE_RATE))


def source(env: simpy.Environment, count: int, wait: Tally) -> ProcessGenerator:
    server = simpy.Resource(env, 1)
    for _ in range(count):
        yield env.timeout(random.expovariate(ARRIVAL_RATE))
        env.process(customer(env, server, wait))


def main() -> None:
    random.seed(1)
    env = simpy.Environment()
    wait = Tally()
    env.process(source(env, int(sys.argv[1]), wait))
    env.run()
    print(f"count={wait.count} wait={wait.mean():.3f}")


if __name__ == "__main__":
    main()
