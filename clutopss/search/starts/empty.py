"""What a start is, and the simplest one."""

from abc import ABC, abstractmethod
from contextlib import nullcontext

from clutopss.search.engines import Engine
from clutopss.search.parameters import Parameter
from clutopss.search.presets import in_towns
from clutopss.search.worker import Worker

START_HEAT = Parameter("start_heat", 1.0, 0.1, 10, "Factor on the temperature of a fresh anneal")


class Start(ABC):
    """A way to give a fresh anneal its first routes.

    One that has a `name` is counted in the statistics.
    """

    name: str
    weight, in_convoy = 1.0, False

    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem = worker, worker.problem

    @abstractmethod
    def is_ready(self) -> bool:
        """Say whether it suits the problem, as far as the search knows that by now."""

    @abstractmethod
    def prepare(self, engine: Engine, steps: float) -> float:
        """Give the engine its routes for an anneal of that many steps; return the temperature."""

    def begin(self, steps: float) -> tuple[Engine, float]:
        """Return an engine that is ready for an anneal of that many steps, and its temperature."""
        worker, engine = self.worker, self.worker.engine(self.in_convoy)
        with (
            worker.run.statistics.call(self.name, worker.index, 0.0) if self.name else nullcontext()
        ):
            return engine, START_HEAT.value_in(worker.parameters) * self.prepare(engine, steps)


class Empty(Start):
    """The start in which no vehicle serves anything."""

    name = ""

    def is_ready(self) -> bool:
        """Say whether it suits the problem. In towns, trials take its place."""
        return not (self.problem.ordered and in_towns(self.problem))

    def prepare(self, engine: Engine, steps: float) -> float:
        """Empty the engine's routes, and return the full heat."""
        engine.restart([[]] * self.problem.vehicles, self.worker.scale)
        return self.worker.preset.hot
