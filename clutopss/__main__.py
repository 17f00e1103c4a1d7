"""The entry point of the `clutop` command."""

import os
import threading

from clutopss.runtime import signals
from clutopss.runtime.garbage import uncollected


def main() -> None:
    """Run the command with this process's arguments."""
    signals.catch()  # before the slow imports, so that an early signal still leaves a solution
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up
    with uncollected():
        threading.Thread(target=_load_text_decoder, daemon=True).start()
        from clutopss.cli.entry import run
    run()


def _load_text_decoder() -> None:
    """Unpack chardet's tables on another core while numpy loads: that takes about 70 ms."""
    import chardet

    chardet.detect(b"tmax")


if __name__ == "__main__":
    main()
