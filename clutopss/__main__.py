"""The entry point of the `clutop` command."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from clutopss.runtime import signals
from clutopss.runtime.garbage import uncollected


def main() -> None:
    """Run the command with this process's arguments."""
    signals.catch()  # before the slow imports, so that an early signal still leaves a solution
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin at start-up
    with uncollected(), _text_decoder_loading():
        from clutopss.cli.entry import run
    run()


@contextmanager
def _text_decoder_loading() -> Iterator[None]:
    """Unpack chardet's tables on another core while the body imports numpy. That takes 0.1 s."""
    import chardet

    # The thread needs the interpreter between each two of hundreds of pieces, and at the usual
    # interval it would wait 5 ms every time.
    interval, thread = sys.getswitchinterval(), threading.Thread(target=chardet.detect, args=[b"n"])
    sys.setswitchinterval(2e-4)
    thread.start()
    yield
    thread.join()
    sys.setswitchinterval(interval)


if __name__ == "__main__":
    main()
