"""WorkingSolution: the time of its calls, and the profit of the manual's searches."""

import time
from random import Random

from clutopss import WorkingSolution
from clutopss.generators import course

from fetch import ROOT
from harness import ONE_THREAD, against, batch, program, public

ROUNDS = 2000


def blocks() -> None:
    for seed in range(101, 104):
        _time_calls(seed)
    searches = [
        option
        for name in ("lns", "lns_with_alns")
        for option in program(name, ROOT / "examples" / f"{name}.py", "{file} {seconds} {seed}")
    ]
    batch("blocks", public("course"), 10, *ONE_THREAD, against("course"), *searches)


def _time_calls(seed: int) -> None:
    """Remove a cluster and insert one, again and again, on an instance of about 100 nodes."""
    instance, rng = course.generate(seed=seed, clusters=40), Random(seed)
    working, seconds = WorkingSolution(instance), {"remove": 0.0, "insert": 0.0}
    working.improve()
    for _ in range(ROUNDS):
        for call, choices in (("remove", "served"), ("insert", "unserved")):
            cluster, began = rng.choice(getattr(working, choices) or [0]), time.perf_counter()
            getattr(working, call)(cluster)
            seconds[call] += time.perf_counter() - began
        for cluster in rng.sample(working.unserved, len(working.unserved)):
            working.insert(cluster)
    times = ", ".join(f"{call} {1e6 * total / ROUNDS:.0f} µs" for call, total in seconds.items())
    print(f"=> {instance.size} nodes, {len(working.served)} clusters served: {times}")
