"""The file of --trace. It grows during the run, since the end has no time for a long one."""

import csv
from pathlib import Path

from clutopss.formats.io.text import format_number
from clutopss.runtime.statistics import Statistics, TraceRow


class Trace:
    """Writes a row for each call of an operator. `failure` says why the file is not whole."""

    def __init__(self, statistics: Statistics, path: Path) -> None:
        self.statistics, self.path, statistics.trace = statistics, path, []
        self.failure: str | None = None
        self._file = path.open("w", newline="", encoding="utf-8")
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._writer.writerow(TraceRow._fields)

    def write(self) -> None:
        """Append the calls that have ended since the last time."""
        try:
            self._writer.writerows(
                (f"{seconds:.4f}", thread, operator, *map(format_number, profits))
                for seconds, thread, operator, *profits in self.statistics.take_trace()
            )
            self._file.flush()
        except OSError as error:
            self.failure = f"{self.path}: cannot write the trace: {error.strerror}"
