"""The course problem."""

from statistics import fmean

from matplotlib.figure import Figure

from clutopss.bench.records import Record
from clutopss.bench.reporting.scores import scores_of
from clutopss.formats.benchmark_values import read_values
from clutopss.pictures.style import colour, styled

from harness import (
    ONE_THREAD,
    OUT,
    TWO_THREADS,
    VALUES,
    against,
    batch,
    methods,
    other_version,
    print_leads,
    print_proofs,
    profits,
    public,
    saved,
    with_error,
)
from shapes import SHAPES, draw

HARDEST = ("big-fleet", "long-routes", "long-chains")
SEED = 101


def official() -> None:
    files, flags = public("course"), (*TWO_THREADS, against("course"))
    batch("official-1", files, 1, "--runs", 3, *flags, *methods("auto"), *other_version())
    runs = batch("official-10", files, 10, *flags, *methods("auto", "cp-sat"))
    best = read_values(VALUES / "course.csv")
    for name in ("course-benchmarks", "course-alns"):
        values = read_values(VALUES / f"{name}.csv")
        gaps = [100 * (1 - values[key] / best[key]) for key in best]
        print(f"=> {name}: mean shortfall {fmean(gaps):.2f}%; {gaps.count(0)} reach the value")
    _draw_convergence(runs)


def _draw_convergence(runs: list[Record]) -> None:
    times = [0.2 * 50 ** (k / 300) for k in range(301)]

    def gap(run: Record, time: float) -> float:
        assert run.benchmark
        profit = max((profit for at, profit in run.history if at <= time), default=0)
        return 100 * (1 - profit / run.benchmark)

    with styled():
        axes = Figure((7, 3.4), layout="constrained").subplots()
        for k, (method, label) in enumerate((("auto", "clutop"), ("cp-sat", "CP-SAT"))):
            own = [run for run in runs if run.method == method]
            gaps = [fmean(gap(run, time) for run in own) for time in times]
            axes.plot(times, gaps, color=colour(k), label=label)
        axes.axhline(5, color="grey", linestyle=":", label="5%")
        axes.set(xscale="log", xlabel="seconds", ylabel="mean gap to the best known, %")
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set_xticks(ticks := (0.2, 0.5, 1, 2, 5, 10), list(map(str, ticks)))
        axes.set_yticks(ticks := (0, 0.1, 1, 10, 100), list(map(str, ticks)))
        axes.set(ylim=(0, 110), xlim=(0.2, 10))
        axes.legend()
        axes.figure.savefig(OUT / "convergence.png", dpi=110)


def proofs() -> None:
    print_proofs(batch("official-60", public("course"), 60, *TWO_THREADS, against("course")))


def operators() -> None:
    """The promised operators without any anneal, from the greedy start."""
    files, flags = public("course"), (*ONE_THREAD, against("course"), "--stop-at-benchmark")
    batch("greedy", files, 10, *flags, "--operators=repair", "--iterations=0")
    lists = ("shake,tabu", "shake,tabu,repair", "shake,repair", "repair")
    batch("operators", files, 10, *flags, *(f"--operators={names}" for names in lists))


def shapes() -> None:
    files = [saved(f"{name}.txt", draw(name, seed=SEED)) for name in SHAPES]
    runs = batch("shapes-10", files, 10, *TWO_THREADS)
    calls = [o for run in runs if run.method == "auto" for o in run.operators]
    for name in dict.fromkeys(call["name"] for call in calls):
        own = [call for call in calls if call["name"] == name]
        share = sum(call["seconds"] for call in own) / sum(call["seconds"] for call in calls)
        print(f"=> {name}: {share:.1%} of the time, {sum(c['improvements'] for c in own)} gains")


def large() -> None:
    """Run the hardest shapes on five seeds, and see what a run has at half of its time."""
    files = [saved(f"{name}.txt", draw(name, seed=SEED)) for name in HARDEST]
    runs = batch("large", files, 10, "--runs", 5, *TWO_THREADS, *methods("auto"), *other_version())
    for score in scores_of(runs):
        halfway = [max((p for at, p in run.history if at <= 5), default=0) for run in score.runs]
        behind = 100 * (1 - fmean(halfway) / fmean(score.profits))
        profit = with_error(score.profits)
        print(f"=> {score.instance}, {score.method}: {profit}; after 5 s, {behind:.1f}% less")
    minute = batch("large-60", files[:2], 60, *TWO_THREADS)
    print_leads("60 s against 10 s", profits(minute), profits(runs))
