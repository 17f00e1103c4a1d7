"""Running a program that may hang, flood its output or leave children behind. It is no sandbox."""

import os
import subprocess
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from clutopss.runtime.children import DEAF_TO_CTRL_C

KEPT_BYTES = 1 << 20
SETTLE_SECONDS = 0.5
"""A child that ends this soon after its parent was on its way out, and is not counted."""
MARK = "CLUTOP_BENCH_FOLDER"
"""Children inherit this variable, so it finds those that have left the process group."""


@dataclass(frozen=True)
class Exit:
    """How a process ended: its exit code, how long it took, and whether it had to be killed."""

    code: int
    seconds: float
    killed: bool


class Process:
    """A program that runs in a folder, with all the processes that it starts.

    `output` is the end of what it printed, and `printed` the size of all of that.
    """

    _running: "set[Process]" = set()  # noqa: RUF012

    def __init__(
        self, arguments: list[str], folder: Path, variables: Mapping[str, str | None]
    ) -> None:
        """Start the program. A variable of the environment that is None is left out."""
        environment = {**os.environ, **variables, "PWD": str(folder), MARK: str(folder)}
        self._folder, self._began = str(folder), time.monotonic()
        self.output, self.printed = bytearray(), 0
        self._process = subprocess.Popen(
            arguments,
            cwd=folder,
            env={name: value for name, value in environment.items() if value is not None},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            **DEAF_TO_CTRL_C,  # or it would end early with a result that looks whole
        )
        self.pid = self._process.pid
        Process._running.add(self)
        self._reader = threading.Thread(target=self._read, args=[self._process.stdout], daemon=True)
        self._reader.start()

    @classmethod
    def kill_all(cls) -> None:
        """Kill every program that is still running."""
        for process in list(cls._running):
            process.kill_family()

    def wait(self, seconds: float) -> Exit:
        """Wait for the program to end, and kill it if it takes longer than that."""
        # A timeout on the wait itself would poll, and add to the time measured.
        guard = threading.Timer(min(seconds, threading.TIMEOUT_MAX), self.kill_family)
        guard.daemon = True
        guard.start()
        code = self._process.wait()
        taken = time.monotonic() - self._began
        guard.cancel()
        return Exit(code, taken, killed=taken >= seconds)

    def clean_up(self) -> int:
        """Kill what it left running, and say how many processes that was."""
        deadline = time.monotonic() + SETTLE_SECONDS
        while (left := self._family()) and time.monotonic() < deadline:
            time.sleep(0.02)
        if left:
            self.kill_family()
        self._reader.join(1)
        Process._running.discard(self)
        return len(left)

    def kill_family(self) -> None:
        """Kill the program and all its children."""
        for _ in range(100):  # one may start another before it dies
            if not (family := self._family()):
                break
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            time.sleep(0.005)
        self._process.kill()

    def _family(self) -> list[psutil.Process]:
        family = []
        for process in map(_if_alive, psutil.pids()):
            with suppress(psutil.Error, OSError):
                if process and self._is_ours(process):
                    family.append(process)
        return family

    def _is_ours(self, process: psutil.Process) -> bool:
        if hasattr(os, "getsid") and os.getsid(process.pid) == self._process.pid:
            return True
        variables = process.environ()
        if MARK in variables:
            return variables[MARK] == self._folder
        # It has dropped the mark. A person's shell that merely looks at the folder has a terminal.
        return process.cwd() == self._folder and not (os.name == "posix" and process.terminal())

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            while piece := pipe.read(1 << 16):
                self.printed += len(piece)
                self.output += piece
                del self.output[:-KEPT_BYTES]


def _if_alive(pid: int) -> psutil.Process | None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE and pid != os.getpid():
            return process
    return None
