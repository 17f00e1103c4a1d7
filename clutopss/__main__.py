"""The entry point of the `clutop` command."""

import gc
import os

from clutopss.runtime import signals


def main() -> None:
    signals.catch()  # before the slow imports, so that an early signal still leaves a solution
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up
    gc.disable()  # importing makes many objects, and no garbage
    from clutopss.cli.entry import run

    gc.freeze()
    gc.enable()
    run()


if __name__ == "__main__":
    main()
