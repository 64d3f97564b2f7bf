"""So many live SimPy processes, each with ten holds."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator

finished = 0


def wanderer(env: simpy.Environment) -> ProcessGenerator:
    global finished
    for _ in range(10):
        yield env.timeout(random.expovariate(1.0))
    finished += 1


def main() -> None:
    random.seed(1)
    env = simpy.Environment()
    for _ in range(int(sys.argv[1])):
        env.process(wanderer(env))
    env.run()
    print(f"count={finished} end={env.now:.2f}")


if __name__ == "__main__":
    main()
