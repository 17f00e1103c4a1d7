"""Writing files so that a reader never sees half of one."""

import os
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from clutopss.model.errors import InputError

PAUSES = (0.01, 0.02, 0.04)
"""Windows cannot replace a file that is open, and a virus scanner opens each new one briefly."""


def write_atomically(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Replace the file in one step, or raise OSError and leave it as it was."""

    def write(destination: Path) -> None:
        with destination.open("wb") as file:
            for part in [content] if isinstance(content, str | bytes) else content:
                file.write(part.encode(errors="replace") if isinstance(part, str) else part)

    if is_device(path):
        return write(path)
    target = Path(os.path.realpath(path))  # write through a link, not over it
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_beside(target)
    try:
        write(draft)
        _replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    for pause in PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def require_writable(path: Path) -> None:
    """Raise InputError now, rather than OSError after the work is done."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot write there: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write there: the file is read-only")
        if not is_device(path):
            probe = _draft_beside(Path(os.path.realpath(path)))
            probe.touch()
            probe.unlink()
    except FileNotFoundError:
        raise InputError(f"{path}: cannot write there: no such folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None


def file_name(name: str) -> str:
    """Return a form of the name that is safe as a file's on any system."""
    return re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:].lstrip(".-")


def is_device(path: Path) -> bool:
    """Say whether the path is a terminal, a pipe or the like, which cannot be replaced."""
    return path.is_char_device() or path.is_fifo()


def _draft_beside(path: Path) -> Path:
    return path.with_name(f".clutop-{os.urandom(6).hex()}.tmp")
