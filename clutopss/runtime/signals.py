"""Turning requests to stop into a flag. Only the command uses this, never the library."""

import signal

_NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"
_NUMBERS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
received: list[int] = []


def catch() -> None:
    """Note Ctrl-C and other requests to stop in `received`, instead of being ended by them."""
    for number in _NUMBERS:
        if number in (signal.SIGINT, signal.SIGTERM) or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: received.append(number))  # nohup stays


def interrupt_on_signal() -> None:
    """Raise KeyboardInterrupt on such requests from now on.

    This is for commands that have no solution to save.
    """
    for number in _NUMBERS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt
