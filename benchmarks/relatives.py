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
    print_proofs,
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
    fires = [
        saved(f"fire-{assets}.json", wildfire.generate(seed=101, clusters=assets))
        for assets in (100, 200)
    ]
    batch("papers-stoptw", fires, 5, *ONE_THREAD, *methods("auto", "grasp-ils"), *other_version())
    files = spread(by_size(public("cop"), 200), 4)
    batch("papers-cop", files, 5, *ONE_THREAD, *methods("auto", *COP_TABU, "hybrid"))
    sops = spread(by_size(public("sop")), 4)
    batch("papers-sop", sops, 5, *ONE_THREAD, *methods("auto", "memetic"))


def exact() -> None:
    flags = (*ONE_THREAD, *methods("exact"))
    print_proofs(batch("exact-top", spread(public("top"), 8), 20, *flags, against("top")))
    print_proofs(batch("exact-cop", spread(by_size(public("cop"), 100, 318), 8), 20, *flags))
