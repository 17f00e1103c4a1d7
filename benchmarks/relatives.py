"""TOP, OP, COP, CluTOP, SOP and STOPTW."""

from pathlib import Path

from clutopss.formats.values import read_values
from clutopss.generators import stoptw as wildfire

from harness import (
    DATA,
    ONE_THREAD,
    TWO_THREADS,
    against,
    batch,
    by_size,
    dimension,
    methods,
    print_proofs,
    program,
    public,
    release,
    saved,
    spread,
)

TOP_BEST = "top/best_known.csv"
COP_TABU = ("cop-tabu-basic", "cop-tabu-multistart", "cop-tabu-reactive")
FLEETS = {
    "r1": (100, "6,5,4"),
    "c2": (100, "7,6,5"),
    "rc1": (200, "9,8,7"),
    "r2": (200, "12,11,10"),
}


def _hard_top() -> list[Path]:
    return [DATA / f"top/{name}.txt" for name in read_values(DATA / TOP_BEST)]


def _cops() -> list[Path]:
    return by_size(public("cop/*.cops"))


def _wildfires() -> list[Path]:
    return [
        saved(
            f"{name}-{assets}.json",
            wildfire.generate(
                source=DATA / f"vrptw/{name}_2_1.txt", seed=101, clusters=assets, fleet=fleet
            ),
        )
        for name, (assets, fleet) in FLEETS.items()
    ]


def dang() -> None:
    batch(
        "dang", public("dang/*.txt")[::2], 10, *TWO_THREADS, *against("dang/best_known.csv", False)
    )


def _oplib(seconds: int) -> None:
    files = spread([f for f in by_size(public("oplib/*.oplib")) if dimension(f) >= 400], 24)
    batch(f"oplib-{seconds}", files, seconds, *TWO_THREADS, *against("oplib/best_known.csv", False))


def oplib() -> None:
    _oplib(10)


def oplib_minute() -> None:
    _oplib(60)


def pyvrp() -> None:
    peer = program("pyvrp", "pyvrp_peer.py", "{file} {seconds} {seed} {output}")
    files, flags = spread(public("dang/*.txt"), 6), ("--grace=10", *methods("auto"), peer)
    batch(
        "pyvrp", files, 10, *ONE_THREAD, *against("dang/best_known.csv", False), *flags, *release()
    )


def samples() -> None:
    """Beside a release, on three seeds."""
    oplibs = [file for file in by_size(public("oplib/*.oplib")) if dimension(file) >= 400]
    for name, files in (
        ("dang", spread(public("dang/*.txt"), 6)),
        ("oplib", spread(oplibs, 8)),
        ("cop", spread(_cops()[len(_cops()) // 2 :], 4)),
        ("sop", spread(by_size(public("sop/*.sop"))[100:], 4)),
    ):
        batch(f"sample-{name}", files, 10, "--runs", 3, *ONE_THREAD, *methods("auto"), *release())


def relatives() -> None:
    """Samples of the four older sets, beside a release."""
    both = (*ONE_THREAD, *methods("auto"), *release())
    batch("top", spread(_hard_top(), 16), 5, *both, *against(TOP_BEST, False))
    batch("cop", spread(_cops(), 12), 5, *both, *against("cop/tabu_values.csv", False))
    sops = spread(by_size(public("sop/*.sop")), 12)
    batch("sop", sops, 5, *both, *against("sop/best_known.csv", False))
    batch("stoptw", _wildfires(), 5, *both, *methods("grasp-ils"))


def papers() -> None:
    files = spread([f for f in _cops() if dimension(f) >= 200], 4)
    batch("papers-cop", files, 5, *ONE_THREAD, *methods("auto", *COP_TABU, "hybrid"))
    batch("papers-clutop", files, 5, *ONE_THREAD, "--vehicles", 2, *methods("auto", "hybrid"))
    sops = spread(by_size(public("sop/*.sop")), 4)
    batch("papers-sop", sops, 5, *ONE_THREAD, *methods("auto", "memetic"))


def exact_top() -> None:
    flags = (*ONE_THREAD, *methods("exact"), *against(TOP_BEST, False))
    print_proofs(batch("exact-top", spread(_hard_top(), 24), 60, *flags))


def exact_cop() -> None:
    files = spread([f for f in _cops() if 100 <= dimension(f) <= 318], 24)
    print_proofs(batch("exact-cop", files, 60, *ONE_THREAD, *methods("exact")))
