"""Fuzz every reader with atheris. Anything but an InputError is a fault."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["clutopss"]):
    from formats.instances.test_formats import SAMPLES

    from clutopss import InputError
    from clutopss.bench import records
    from clutopss.bench.reporting import tables
    from clutopss.formats.instances import solomon, tsplib
    from clutopss.formats.io.text import Text

MATRIX = (
    "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n"
)
READERS = [
    *SAMPLES.values(),
    (MATRIX, lambda path: tsplib.parse_map(Text.load(path, 1), "")),
    ("X\n0 1 2 0 0 9 0\n1 3 4 5 0 9 1\n", lambda path: solomon.parse_places(Text.load(path, 1))),
    (
        (Path(__file__).parent / "stored/results-1.json").read_text(),
        lambda path: tables.tables_of(records.load(path)[1]),
    ),
]

with tempfile.TemporaryDirectory() as folder:
    file, corpus = Path(folder, "input"), Path(folder, "corpus")
    corpus.mkdir()
    for index, (sample, _) in enumerate(READERS):
        (corpus / str(index)).write_bytes(bytes([index]) + sample.encode())

    def read_one(data):
        file.write_bytes(data[1:])
        with suppress(InputError):
            READERS[data[0] % len(READERS) if data else 0][1](file)

    atheris.Setup([*sys.argv, str(corpus)], read_one)
    atheris.Fuzz()
