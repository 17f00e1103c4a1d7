"""Turning requests to stop into a flag. Only the command uses this, never the library."""

import signal

_NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"
_NUMBERS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
received: list[int] = []


def catch() -> None:
    for number in _NUMBERS:
        if number in (signal.SIGINT, signal.SIGTERM) or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: received.append(number))  # nohup stays


def interrupt_on_signal() -> None:
    """From now on, raise KeyboardInterrupt: for commands that have no solution to save."""
    for number in _NUMBERS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt
