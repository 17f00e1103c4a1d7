"""A mark on the workbooks that we write, which tells whether anybody has changed them since.

It is the comment of the zip archive. Spreadsheet programs ignore that, and drop it when they save.
"""

import io
import zipfile
import zlib
from pathlib import Path


def sealed(workbook: bytes, kind: str) -> bytes:
    """Return the workbook with a seal that names its kind, such as "schedule"."""
    with zipfile.ZipFile(content := io.BytesIO(workbook), "a") as archive:
        archive.comment = _seal(archive, kind)
    return content.getvalue()


def is_sealed(path: Path, kind: str) -> bool:
    """Say whether the file is a workbook of that kind, just as we wrote it."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _seal(archive, kind)
    except (OSError, ValueError, zipfile.BadZipFile, NotImplementedError):
        return False


def _seal(archive: zipfile.ZipFile, kind: str) -> bytes:
    parts = repr([(part.filename, part.CRC) for part in archive.infolist()])
    return f"clutop {kind} {zlib.crc32(parts.encode()):08x}".encode()
