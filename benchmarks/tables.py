"""The papers' methods beside the papers' own tables, in under 20 minutes on two cores."""

import re
from collections.abc import Callable
from itertools import product
from pathlib import Path
from statistics import fmean

from clutopss.bench.records import Record
from clutopss.generators import cop

from harness import ONE_THREAD, against, batch, by_size, methods, public, saved, spread

CLASSES = ("berlin52", "st70")
COP_SECONDS, FLEET_SECONDS, HEURISTIC_SECONDS, TOP_SECONDS, SOP_SECONDS = 8, 5, 1.5, 25, 6

# Yahiaoui 2018, Tables 2.1 and 2.5: of 16 instances, those proved; and the mean seconds.
EXACT_COP = {
    "cop-basic": {"berlin52": (16, 2.30), "st70": (16, 57.70)},
    "cop-cut": {"berlin52": (16, 12.02), "st70": (16, 52.68)},
    "clutop-cuts": {"berlin52": (16, 9.96), "st70": (16, 95.71)},
}
FLEETS = {
    2: {"berlin52": (16, 700.98), "st70": (8, 1800.12)},
    3: {"berlin52": (16, 703.23), "st70": (16, 59.91)},
}
# Table 3.1: the instances with the best value, the mean gap in per cent, and the mean seconds.
HEURISTICS = {
    "cop-tabu-basic": {"berlin52": (15, 0.548, 38.88), "st70": (11, 1.303, 23.18)},
    "cop-tabu-multistart": {"berlin52": (15, 0.120, 53.39), "st70": (11, 1.012, 38.95)},
    "cop-tabu-reactive": {"berlin52": (15, 0.120, 60.41), "st70": (12, 0.639, 48.01)},
    "hybrid": {"berlin52": (16, 0, 6.55), "st70": (16, 0, 5.09)},
}
# El-Hajj, Dang and Moukrim 2016, Table 3: the bound, the profit, and the seconds of a proof.
TOP = {
    "p1.2.p": (250, 250, 7),
    "p1.2.r": (280, 280, 4),
    "p3.2.l": (590, 590, 28),
    "p3.2.r": (790, 790, 8),
    "p3.3.t": (760, 760, 42),
    "p4.2.t": (1306, 1306, 0),
    "p5.2.l": (800, 800, 71),
    "p5.3.l": (615, 595, None),
    "p5.4.l": (430, 430, 2077),
    "p6.2.l": (1116, 1116, 39),
    "p7.2.g": (459, 459, 589),
    "p7.4.j": (465, 462, None),
}
# Yahiaoui 2018, Table 5.1: of 348 instances, those proved; and the mean gap in per cent.
EXACT_SOP = {"sop-mtz": (144, 31.68), "sop-planes": (99, 58.68), "sop-cut": (156, 41.56)}
# Table 5.2: the memetic algorithm's gap to MASOP in per cent, and its mean seconds.
MEMETIC = {
    (1, "T40"): (-0.15, 1.46),
    (1, "T80"): (-0.09, 39.00),
    (2, "T40"): (-0.46, 7.66),
    (2, "T80"): (0.00, 2.94),
}


def tables() -> None:
    """Print each comparison. A line with "DIFFERS" is a bug until it is explained."""
    files = _cop_classes()
    optima = _exact_cop(files)
    _heuristics(files, optima)
    _fleets(files)
    _top()
    _sop()


def _cop_classes() -> list[Path]:
    """Return the 16 instances of each class, made by the papers' recipe."""
    maps = {file.stem: file for file in public("tsplib", "")}
    return [
        saved(
            f"{name}s{clusters}g{g}q{q}.json",
            cop.generate(source=maps[name], clusters=clusters, profits=profits, tightness=q / 4),
        )
        for name, clusters, (g, profits), q in product(
            CLASSES, (10, 15, 20, 25), enumerate(("unit", "varied"), 1), (2, 3)
        )
    ]


def _of(runs: list[Record], method: str, name: str = "") -> list[Record]:
    return [run for run in runs if run.method == method and run.instance.startswith(name)]


def _proofs(runs: list[Record]) -> str:
    gap = fmean(100 * (1 - (run.profit or 0) / run.bound) if run.bound else 0 for run in runs)
    proved, seconds = sum(r.status == "optimal" for r in runs), fmean(r.seconds or 0 for r in runs)
    return f"{proved} of {len(runs)} proved, gap {gap:.1f}%, {seconds:.1f} s"


def _report_conflicts(runs: list[Record], known: Callable[[Record], float]) -> None:
    """Print each run whose bound is below a profit that is known to be reached."""
    for run in runs:
        if run.bound is not None and run.bound < known(run):
            print(f"=> DIFFERS: {run.method} bounds {run.instance} by {run.bound} < {known(run)}")


def _exact_cop(files: list[Path]) -> dict[str, float]:
    """Compare the three exact methods, and return the optima that any run has proved."""
    runs = batch("tables-cop", files, COP_SECONDS, *ONE_THREAD, *methods(*EXACT_COP, "exact"))
    print("=> theirs: 3,600 s with CPLEX, on a Xeon W3680 (COP) and a Xeon at 2.6 GHz (CluTOP)")
    for method, name in product(EXACT_COP, CLASSES):
        proved, seconds = EXACT_COP[method][name]
        ours = _proofs(_of(runs, method, name))
        print(f"=> {method}, {name}: ours {ours}; theirs {proved} proved, {seconds} s")
    _report_conflicts(runs, lambda r: max(o.profit or 0 for o in runs if o.instance == r.instance))
    return {run.instance: run.profit or 0 for run in runs if run.status == "optimal"}


def _heuristics(files: list[Path], optima: dict[str, float]) -> None:
    runs = batch("tables-heuristics", files, HEURISTIC_SECONDS, *ONE_THREAD, *methods(*HEURISTICS))
    print("=> theirs: until they stop, on a Xeon W3680 (COP-TABU) and a Xeon X7542 (best of ten)")
    for method, name in product(HEURISTICS, CLASSES):
        known = (run for run in _of(runs, method, name) if run.instance in optima)
        gaps = [100 * (1 - run.counted_profit / optima[run.instance]) for run in known]
        ours = f"{gaps.count(0)} of {len(gaps)} proved optima, gap {fmean(gaps or [0]):.3f}%"
        best, gap, seconds = HEURISTICS[method][name]
        print(f"=> {method}, {name}: ours {ours}; theirs {best} of 16, gap {gap}%, {seconds} s")


def _fleets(files: list[Path]) -> None:
    print("=> theirs: 3,600 s with CPLEX, on a Xeon at 2.6 GHz")
    for vehicles, theirs in FLEETS.items():
        flags = (*ONE_THREAD, f"--vehicles={vehicles}", *methods("clutop-cuts"))
        runs = batch(f"tables-fleet-{vehicles}", files, FLEET_SECONDS, *flags)
        for name, (proved, seconds) in theirs.items():
            ours = _proofs(_of(runs, "clutop-cuts", name))
            print(f"=> {vehicles} vehicles, {name}: ours {ours}; theirs {proved}, {seconds} s")


def _top() -> None:
    files = [file for file in public("top", "") if file.stem in TOP]
    runs = batch("tables-top", files, TOP_SECONDS, *ONE_THREAD, *methods("top-cuts"))
    print("=> theirs: 7,200 s with CPLEX, on an Opteron at 2.6 GHz")
    for run in runs:
        bound, profit, seconds = TOP[run.instance]
        ours = f"{run.profit:g} <= {run.bound:g} in {run.seconds:.1f} s"
        theirs = f"{profit} <= {bound} in {7200 if seconds is None else seconds} s"
        print(f"=> {run.instance}: ours {ours}; theirs {theirs}")
        if run.counted_profit > bound:
            print(f"=> DIFFERS: {run.instance} has a profit above their bound")
    _report_conflicts(runs, lambda run: TOP[run.instance][1])


def _sop() -> None:
    files, flags = by_size(public("sop")), (*ONE_THREAD, against("sop"))
    runs = batch("tables-sop", spread(files, 12), SOP_SECONDS, *flags, *methods(*EXACT_SOP))
    print("=> theirs: CPLEX on a Xeon Gold 6138, for 2,260 to 2,747 s on average")
    for method, (proved, gap) in EXACT_SOP.items():
        ours = _proofs(_of(runs, method))
        print(f"=> {method}: ours {ours}; theirs {proved} of 348 proved, gap {gap}%")
    _report_conflicts(runs, lambda run: run.benchmark or 0)

    def row(name: str) -> tuple[int, str]:
        return 2 if "RND" in name else 1, re.findall(r"T\d0", name)[-1]

    sample = [f for key in MEMETIC for f in spread([f for f in files if row(f.stem) == key], 16)]
    runs = batch("tables-memetic", sample, HEURISTIC_SECONDS, *flags, *methods("memetic"))
    for key, (gap, seconds) in MEMETIC.items():
        ours = fmean(run.gap or 0 for run in runs if row(run.instance) == key)
        name, theirs = f"memetic, set {key[0]} {key[1]}", f"{gap}% from MASOP in {seconds} s"
        print(f"=> {name}: ours {ours:.2f}% from the best known; theirs {theirs}")
