"""The entry point of the `clutop` command."""

import os

from clutopss.runtime import signals


def main() -> None:
    signals.catch()  # before the slow imports, so that an early signal still leaves a solution
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up
    from clutopss.cli.app import run

    run()


if __name__ == "__main__":
    main()
