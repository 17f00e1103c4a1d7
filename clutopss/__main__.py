"""The entry point of the `clutop` command."""

import os

from clutopss.runtime import signals
from clutopss.runtime.garbage import uncollected


def main() -> None:
    signals.catch()  # before the slow imports, so that an early signal still leaves a solution
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up
    with uncollected():
        from clutopss.cli.entry import run
    run()


if __name__ == "__main__":
    main()
