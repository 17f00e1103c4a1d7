"""A second process for solver calls, which can be killed where a thread could not be."""

import math
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

from clutopss.model.solution import Stops
from clutopss.runtime.children import DEAF_TO_CTRL_C
from clutopss.runtime.incumbent import Best
from clutopss.runtime.run import Run

Result = TypeVar("Result")
# Started with -c and the parent's path, so that files in the working folder are never imported.
LAUNCH = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from clutopss.runtime.solver_process import serve; serve()"
)
LAST_WORD_SECONDS = 0.3
"""The child's run ends this much sooner, so that its last bound still arrives."""
ANSWER_SECONDS = 0.05
"""A child that takes longer to notice the end of its input is killed."""
RELEASE_SECONDS = 2.0
"""One that notices has this long to give its licence back."""
HARMLESS = re.compile(rb"SCIPcatchEvent does not support|gscip_event_handler")
"""SCIP prints these errors in every solve with a callback."""

licence_probe = threading.Lock()
"""Held while this process asks for a licence, so that a child does not take a second seat."""
before_exit: list[Callable[[], None]] = []
"""What the child must do before it ends, such as giving a licence back."""


class SolverError(Exception):
    """The solver's process failed or died."""


class _RunInChild(Run):
    """The child's copy of the run, which passes on to the parent whatever it is offered."""

    send: Callable[[str, object], None]

    def offer(self, stops: Stops) -> bool:
        """Keep the routes, and send them to the parent if they are better."""
        before, feasible = self.profit, super().offer(stops)
        if self.profit > before:
            self.send("solution", stops)
        return feasible

    def offer_bound(self, profit: float) -> None:
        """Keep the bound, and send it to the parent."""
        super().offer_bound(profit)
        self.send("bound", profit)

    def offer_clash(self, clusters: list[int]) -> None:
        """Send the clash to the parent."""
        self.send("clash", clusters)

    def notify(self, message: str) -> None:
        """Send the message to the parent."""
        self.send("notice", message)


class SolverProcess:
    """A child process that runs solver tasks, one at a time.

    `call(task, ...)` runs `task(run, ...)` there, on a copy of the run whose solutions, bounds and
    notices come back to the real one. With `shares_best`, the child hears of each better solution,
    also in the middle of a task.
    """

    def __init__(self, run: Run, *, shares_best: bool = True) -> None:
        self.run, self.shares_best = run, shares_best
        self._process = subprocess.Popen(
            [sys.executable, "-c", LAUNCH, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **DEAF_TO_CTRL_C,
        )
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        # A user's functions cannot be sent, and the child has no use for the initial plan.
        self._outbox.put((run.instance, replace(run.options, operators=(), initial=None)))
        self._shared: Best | None = None
        self._hung_up = threading.Event()
        self._printed: deque[bytes] = deque(maxlen=3)
        self._listener = threading.Thread(target=self._keep_last_lines, daemon=True)
        self._listener.start()
        # The pipes have threads of their own, so that a stuck child blocks nobody.
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self) -> "SolverProcess":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """End the child, after a moment in which it can give its licence back."""
        self._outbox.put(None)
        if self._hung_up.wait(ANSWER_SECONDS):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(RELEASE_SECONDS)
        self._process.kill()

    def submit(self, task: Callable[..., object], *arguments: object) -> None:
        """Start a task in the child without waiting for it. `poll` gives the result."""
        left = self.run.seconds_left
        seconds = max(left - LAST_WORD_SECONDS, left / 2)
        self._share_best()
        self._outbox.put(("task", (task, arguments, seconds)))

    def poll(self, seconds: float = 0.0) -> tuple[bool, Any]:
        """Take in the child's reports, and return whether its task is done, and the result."""
        self._share_best()
        with suppress(Empty):
            while True:
                kind, value = self._inbox.get(timeout=seconds)
                seconds = 0.0
                if kind == "done":
                    return True, value
                if kind == "failed":
                    raise SolverError(value)
                if kind == "solution":
                    self.run.offer(value)
                elif kind == "bound":
                    self.run.offer_bound(value)
                elif kind == "clash":
                    self.run.offer_clash(value)
                else:
                    self.run.notify(value)
        return False, None

    def call(
        self, task: Callable[..., Result], *arguments: object, patience: float = math.inf
    ) -> Result | None:
        """Run a task in the child and return its result, or None if the run ends first."""
        self.submit(task, *arguments)
        limit = time.monotonic() + patience
        while not self.run.finished:
            if time.monotonic() > limit:
                raise SolverError("the solver does not answer")
            done, result = self.poll(0.01)
            if done:
                return result
        return None

    def _share_best(self) -> None:
        best = self.run.incumbent.best
        if self.shares_best and best and best is not self._shared:
            self._shared = best
            self._outbox.put(("solution", self.run.instance.timing.stops_of(best.solution)))

    def _write(self) -> None:
        assert self._process.stdin
        with licence_probe:
            pass
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            _receive(pipe, self._inbox)
        self._hung_up.set()
        code = self._process.wait()
        how = f"by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"with code {code}"
        message = f"the solver's process ended {how}"
        self._listener.join(1)
        if last_words := " ".join(b"".join(self._printed).decode(errors="replace").split()):
            message += f" after printing: {last_words[-300:]}"
        self._inbox.put(("failed", message))

    def _keep_last_lines(self) -> None:
        assert self._process.stderr
        with self._process.stderr as pipe:
            self._printed.extend(line for line in pipe if not HARMLESS.search(line))


def serve() -> None:
    """Run the child's main loop. It ends when the parent does, even in the middle of a solve."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows a library that is being loaded looks at stdin, and hangs if a thread reads there.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # solvers print
    requests: SimpleQueue[Any] = SimpleQueue()
    lock = threading.Lock()

    def listen() -> None:
        _receive(questions, requests)
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), answers.fileno())  # hang up, even in mid-write
        threading.Timer(RELEASE_SECONDS, os._exit, [0]).start()
        try:
            for action in before_exit:
                action()
        finally:
            os._exit(0)

    def send(kind: str, value: Any) -> None:
        with lock:
            pickle.dump((kind, value), answers)
            answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    run = _RunInChild(*requests.get(), started=time.monotonic())
    run.send = send
    tasks: SimpleQueue[Any] = SimpleQueue()

    def sort_requests() -> None:
        while True:
            kind, value = requests.get()
            if kind == "solution":
                run.incumbent.offer(value)
            else:
                tasks.put(value)

    threading.Thread(target=sort_requests, daemon=True).start()
    while True:
        task, arguments, seconds = tasks.get()
        run.deadline = time.monotonic() + seconds
        try:
            send("done", task(run, *arguments))
        except Exception as error:
            send("failed", f"{type(error).__name__}: {error}")


def _receive(pipe: IO[bytes], queue: SimpleQueue[Any]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            queue.put(pickle.load(pipe))
