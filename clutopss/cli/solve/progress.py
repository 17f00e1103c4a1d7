"""What a person sees while the search runs."""

import math
import sys
import time
from contextlib import suppress

from clutopss.cli import console
from clutopss.formats.io.text import printable
from clutopss.methods.table import problems_of
from clutopss.model.instance import Instance
from clutopss.model.names import counted
from clutopss.runtime.incumbent import Best
from clutopss.runtime.run import Run
from clutopss.solving.session import Session


class Notices:
    """The display for --quiet, which prints only what a person must be told."""

    def __init__(self, run: Run) -> None:
        self.run, self.incumbent, self.told = run, run.incumbent, 0

    def update(self) -> None:
        """Print the notices that are new."""
        for message in self.run.notices[self.told :]:
            self.told += 1
            console.notice(message)

    def close(self, saved: Best | None) -> None:
        """Print what is left to tell, now that `saved` is the last solution on disk."""
        Notices.update(self)


class Lines(Notices):
    """The display for pipes and logs: a line for each better profit or bound, one a
    second at most.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.shown, self.due = (0.0, ""), 0.0

    def update(self) -> None:
        """Print new notices, and a line if one is due."""
        super().update()
        if self.incumbent.best and time.monotonic() >= self.due:
            self._show(self.incumbent.best)

    def close(self, saved: Best | None) -> None:
        """Print a last line, which is of the file even if a worker has just found more."""
        super().close(saved)
        if saved:
            self._show(saved)

    def _show(self, best: Best) -> None:
        seconds, bound = best.seconds, ""
        if bounds := self.incumbent.bounds:
            seconds, bound = max(seconds, bounds[-1][0]), f"  bound {bounds[-1][1]:.10g}"
        if (best.profit, bound) != self.shown:
            self.shown, self.due = (best.profit, bound), time.monotonic() + 1
            console.say(f"{seconds:7.2f} s  profit {best.profit:.15g}{bound}", error=True)


class Live(Notices):
    """The display for terminals: one line that redraws itself."""

    def __init__(self, run: Run, limit: float) -> None:
        from rich.progress import BarColumn, Progress, TextColumn

        super().__init__(run)
        self.limit, self.due = limit, 0.0
        self.display = Progress(
            BarColumn(20),
            TextColumn("{task.description}"),
            console=console.rich_console(error=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self.task = self.display.add_task("", total=limit - self.incumbent.started)
        self.display.start()

    def update(self) -> None:
        """Print new notices, and redraw the line."""
        super().update()
        now, best = time.monotonic(), self.incumbent.best
        if now < self.due:
            return
        self.due, spent = now + 0.2, now - self.incumbent.started
        text = f"{math.ceil(self.limit - now)} s left   "
        if best:
            text += f"best profit [bold green]{best.profit:.15g}[/]"
            if self.incumbent.bounds:
                text += f"   bound {self.incumbent.bound:.10g}"
            text += f"   improved {spent - best.seconds:.0f} s ago"
        else:
            text += "no solution yet"
        with suppress(OSError):  # the terminal may be gone
            self.display.update(self.task, completed=spent, description=text, refresh=True)

    def close(self, saved: Best | None) -> None:
        """Remove the line."""
        with suppress(OSError):
            self.display.stop()
        super().close(saved)


def open_display(session: Session, limit: float, quiet: bool) -> Notices:
    """Return the display that suits the terminal or the pipe, for a run that ends at `limit`."""
    if quiet:
        return Notices(session.run)
    console.say(describe(session.instance), error=True)
    return Live(session.run, limit) if sys.stderr and sys.stderr.isatty() else Lines(session.run)


def describe(instance: Instance) -> str:
    """Return one line on the instance's name, kind and size."""
    name, kind = printable(instance.name), problems_of(instance)[0]
    clusters, vehicles = len(instance.clusters), counted(instance.vehicles, "vehicle")
    if kind == "day":
        sizes = f"{instance.size - 2} visits, {len(instance.names.places)} places"
        return f"{name}: a day of {clusters} clusters, {sizes} and {vehicles}"
    sizes = f"{clusters} clusters, {instance.size} nodes, {vehicles}"
    return f"{name}: {kind} problem, {sizes}, tmax {instance.tmax:.12g}"
