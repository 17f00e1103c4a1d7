"""TOP, COP, CluTOP, SOP and STOPTW."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from clutopss.bench.records import Record
from clutopss.formats.values import read_values
from clutopss.generators import stoptw as wildfire

from harness import (
    DATA,
    ONE_THREAD,
    TWO_THREADS,
    against,
    batch,
    by_size,
    compare,
    dimension,
    profits,
    public,
    saved,
    spread,
)

TOP_BEST = "top/best_known.csv"
PYVRP_SAMPLE = "p4.2.j p4.2.o p4.2.t p4.3.k p4.3.r p4.4.p p5.2.x p5.3.t p6.2.m p7.2.r p7.3.s p7.4.t"
COP_TABU = ("cop-tabu-basic", "cop-tabu-multistart", "cop-tabu-reactive")


def _hard_top() -> list[Path]:
    return [DATA / f"top/{name}.txt" for name in read_values(DATA / TOP_BEST)]


def _methods(*names: str) -> list[str]:
    return [f"--method={name}" for name in names]


def top() -> None:
    batch("top", _hard_top(), 10, *TWO_THREADS, *against(TOP_BEST))


def pyvrp() -> None:
    from pyvrp_peer import solve

    files = [DATA / f"top/{name}.txt" for name in PYVRP_SAMPLE.split()]
    ours = batch("top-one-thread", files, 10, *ONE_THREAD, *against(TOP_BEST))
    with ProcessPoolExecutor(int(ONE_THREAD[-1])) as pool:
        theirs = dict(zip(PYVRP_SAMPLE.split(), pool.map(solve, files, [10] * len(files))))
    compare(profits(ours), theirs, "PyVRP")


def cop() -> None:
    files = spread(by_size(public("cop/*.cops")), 120)
    batch("cop", files, 5, *TWO_THREADS, *against("cop/tabu_values.csv"))


def papers() -> None:
    files = spread([f for f in by_size(public("cop/*.cops")) if dimension(f) >= 200], 8)
    for vehicles, rivals in ((1, (*COP_TABU, "hybrid")), (2, ("hybrid",)), (3, ("hybrid",))):
        flags = (*ONE_THREAD, "--vehicles", vehicles)
        ours = profits(batch(f"clutop-{vehicles}", files, 2, *flags))
        theirs = batch(f"clutop-{vehicles}-papers", files, 10, *flags, *_methods(*rivals))
        for rival in rivals:
            compare(ours, profits(theirs, rival), rival)


def sop() -> None:
    files, best = by_size(public("sop/*.sop")), against("sop/best_known.csv")
    batch("sop", spread(files, 80), 5, *TWO_THREADS, *best)
    batch("sop-memetic", spread(files, 16), 5, *ONE_THREAD, *best, *_methods("auto", "memetic"))


def stoptw() -> None:
    def instances(assets: int, fleets: dict[str, str]) -> list[Path]:
        return [
            saved(
                f"{name}-{assets}.json",
                wildfire.generate(
                    source=DATA / f"vrptw/{name}_2_1.txt", seed=101, clusters=assets, fleet=fleet
                ),
            )
            for name, fleet in fleets.items()
        ]

    small = instances(
        35,
        {
            "c1": "4,3,2",
            "r1": "4,3,2",
            "rc1": "4,3,2",
            "c2": "5,4,3",
            "r2": "5,4,3",
            "rc2": "5,4,3",
        },
    )
    large = instances(100, {"r1": "6,5,4", "c2": "7,6,5"}) + instances(
        200, {"rc1": "9,8,7", "r2": "12,11,10"}
    )
    for name, files, rival in (("small", small, "exact"), ("large", large, "cp-sat")):
        theirs = batch(f"stoptw-{name}-solver", files, 60, *ONE_THREAD, *_methods(rival))
        ours = batch(f"stoptw-{name}", files, 10, *ONE_THREAD, *_methods("auto", "grasp-ils"))
        compare(profits(ours), profits(theirs, rival), rival)
        compare(profits(ours), profits(ours, "grasp-ils"), "grasp-ils")
        print([(run.instance, run.profit, run.bound) for run in theirs], profits(ours))


def _proofs(
    name: str, files: list[Path], seconds: int, method: str, *flags: object
) -> list[Record]:
    runs = batch(name, files, seconds, *ONE_THREAD, *_methods(*method.split()), *flags)
    proved = [run for run in runs if run.status == "optimal"]
    print(
        "open:",
        *(f"{r.instance} ({r.method}, {r.profit} <= {r.bound})" for r in runs if r not in proved),
    )
    print("slowest proof:", max((run.seconds or 0 for run in proved), default=None))
    print(
        "proved values that differ from the list:",
        *(f"{r.instance} {r.profit} {r.benchmark}" for r in proved if r.gap),
    )
    print(
        "bounds below the list:", *(r.instance for r in runs if (r.bound or 0) < (r.benchmark or 0))
    )
    return runs


def exact_top() -> None:
    _proofs(
        "exact-top",
        public("top/p[123].*.txt"),
        60,
        "exact",
        *against("top/older_values.csv", False),
    )


def exact_cop() -> None:
    _proofs("exact-cop", [f for f in public("cop/*.cops") if dimension(f) < 100], 60, "exact")


def exact_samples() -> None:
    cops = by_size(public("cop/*.cops"))
    small = spread([f for f in cops if dimension(f) < 80], 4)
    proven = read_values(DATA / "sop/proven_optimal.csv")
    sops = spread(
        [
            f
            for f in by_size(public("sop/*.sop"))
            if f.stem.lower() in proven and dimension(f) <= 105
        ],
        8,
    )
    _proofs("exact-top-rest", spread(_hard_top(), 4), 60, "exact", *against(TOP_BEST, False))
    _proofs(
        "exact-cop-rest", spread([f for f in cops if 100 <= dimension(f) <= 318], 4), 60, "exact"
    )
    _proofs("exact-sop", sops, 10, "exact sop-cut", *against("sop/proven_optimal.csv", False))
    _proofs("papers-cop", small, 10, "exact cop-basic cop-cut cp-sat")
    _proofs("papers-clutop", small, 10, "exact clutop-cuts cp-sat", "--vehicles", 2)
    _proofs(
        "papers-top", spread(public("top/p[123].[23].[h-r].txt"), 4), 10, "exact top-cuts cp-sat"
    )
