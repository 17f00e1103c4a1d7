"""TOP, OP, COP, CluTOP, SOP and STOPTW."""

from clutopss.generators import stoptw as wildfire

from harness import (
    ONE_THREAD,
    TWO_THREADS,
    against,
    batch,
    by_size,
    methods,
    other_version,
    print_leads,
    print_proofs,
    profits,
    program,
    public,
    saved,
    spread,
)

COP_TABU = ("cop-tabu-basic", "cop-tabu-multistart", "cop-tabu-reactive")
LARGEST_FROM = 3795


def relatives() -> None:
    both = (*ONE_THREAD, *methods("auto"), *other_version())
    batch("top", spread(public("top"), 16), 5, *both, against("top"))
    batch("cop", spread(by_size(public("cop")), 8), 5, *both, against("cop"))
    batch("sop", spread(by_size(public("sop")), 8), 5, *both, against("sop"))
    batch("sop-large", public("sop-large"), 10, *ONE_THREAD, against("sop-large"))


def dang() -> None:
    peer = program("pyvrp", "pyvrp_peer.py", "{file} {seconds} {seed} {output}")
    flags = (*ONE_THREAD, against("dang"), *methods("auto"), *peer, *other_version())
    batch("dang", spread(public("dang"), 8), 10, *flags)


def oplib() -> None:
    files, flags = public("oplib"), (against("oplib"), *methods("auto"))
    middle = spread(by_size(files, 400, LARGEST_FROM - 1), 8)
    batch("oplib", middle, 10, *ONE_THREAD, *flags, *other_version())
    largest = [file for file in by_size(files, LARGEST_FROM) if "gen4" not in file.name]
    batch("oplib-largest", largest, 10, *TWO_THREADS, *flags)


def papers() -> None:
    """Measure the default's lead over each of the papers' heuristics."""
    fires = [
        saved(f"fire-{assets}-{seed}.json", wildfire.generate(seed=seed, clusters=assets))
        for assets in (35, 100, 200)
        for seed in (101, 102)
    ]
    for name, files, rivals in (
        ("stoptw", fires, ["grasp-ils"]),
        ("cop", spread(by_size(public("cop"), 200), 6), [*COP_TABU, "hybrid"]),
        ("sop", spread(by_size(public("sop")), 6), ["memetic"]),
        ("sop-large", spread(by_size(public("sop-large")), 4), ["memetic"]),
    ):
        runs = batch(f"papers-{name}", files, 5, *ONE_THREAD, *methods("auto", *rivals))
        for rival in rivals:
            print_leads(f"the lead over {rival}", profits(runs), profits(runs, rival))


def exact() -> None:
    flags = (*ONE_THREAD, *methods("exact"))
    print_proofs(batch("exact-top", spread(public("top"), 8), 20, *flags, against("top")))
    print_proofs(batch("exact-cop", spread(by_size(public("cop"), 100, 318), 8), 20, *flags))
