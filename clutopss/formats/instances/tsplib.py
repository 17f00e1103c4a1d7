"""TSPLIB's keywords and sections, which the COP and SOP formats extend."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from clutopss.formats.instances.build import build
from clutopss.formats.instances.keywords import HARMLESS, refuse_unknown
from clutopss.formats.io.text import Line, Text
from clutopss.model.distances import METRICS, Floats
from clutopss.model.instance import Instance
from clutopss.model.validation import MAX_NODES

METRIC_OF = {"euc_2d": "rounded", "ceil_2d": "ceiling", "att": "att", "geo": "geographic"}
# The cells that each layout lists, in order. By symmetry, a column layout is a row layout.
CELLS: dict[str, Callable[[int], Any]] = {
    "full_matrix": lambda n: tuple(np.indices((n, n)).reshape(2, -1)),
    "upper_row": lambda n: np.triu_indices(n, 1),
    "lower_col": lambda n: np.triu_indices(n, 1),
    "lower_row": lambda n: np.tril_indices(n, -1),
    "upper_col": lambda n: np.tril_indices(n, -1),
    "upper_diag_row": np.triu_indices,
    "lower_diag_col": np.triu_indices,
    "lower_diag_row": np.tril_indices,
    "upper_diag_col": np.tril_indices,
}

KEYWORDS = frozenset(
    "type dimension vehicles edge_weight_type edge_weight_format node_coord_type display_data_type "
    "node_coord_section edge_weight_section display_data_section depot_section".split()
)
# Problems of the TSPLIB family whose rules are not ours.
FOREIGN_TYPES = re.compile(r".*(vrp|pdp|tw|hcp|tour).*")


class Document:
    """The keyword rows and the sections of a file, by their names in lower case.

    `added` lists the keywords that the format adds to TSPLIB's. Any other is refused.
    """

    def __init__(self, text: Text, added: Collection[str] = ()) -> None:
        self.text = text
        self.keywords: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        self.lines: dict[tuple[str, int], int] = {}
        section: list[Line] | None = None
        for row in text.rows():
            if row.key == "eof":
                break
            if row.numeric and section is not None:
                section.append(row)
                continue
            if row.key in self.keywords and row.key not in HARMLESS:
                raise row.error(f"{row.words[0]} is given twice")
            self.keywords[row.key] = row
            if row.key.endswith("_section"):
                section = self.sections[row.key] = []
            elif section is not None:
                raise row.error(f"expected numbers or a section, found {row.words[0][:40]!r}")
            elif row.key == "dimension":
                # One node is kept back for the copy of the depot that ends a tour.
                row.whole(1, "DIMENSION", 2, MAX_NODES - 1)
        refuse_unknown(self.keywords.values(), KEYWORDS | set(added))
        self.dimension = self.keyword("dimension").whole(1, "DIMENSION")
        self._refuse_other_rules()

    def _refuse_other_rules(self) -> None:
        if (row := self.keywords.get("type")) and FOREIGN_TYPES.fullmatch(
            "".join(row.words[1:2]).lower()
        ):
            raise row.error(f"TYPE {row.words[1][:40]} is another problem, and not supported")
        if (row := self.keywords.get("vehicles")) and row.whole(1, "VEHICLES") != 1:
            raise row.error("VEHICLES is not supported in this format, which has one vehicle")
        if "node_coord_type" in self.keywords:
            self.choice("node_coord_type", ["twod_coords", "no_coords"])
        first = min(self.first_id("node_coord_section"), self.first_id("node_score_section"))
        for row in self.sections.get("depot_section", ()):
            if any(row.number(k, "the depot") not in (first, -1) for k in range(len(row.words))):
                raise row.error(f"DEPOT_SECTION supports only the first node, {first}")

    def keyword(self, key: str) -> Line:
        """Return a keyword's row, or raise InputError if it is missing."""
        if key not in self.keywords:
            raise self.text.error(f"{key.upper()} is missing", self.text.last_line)
        return self.keywords[key]

    def choice(self, key: str, known: list[str]) -> str:
        """Return a keyword's value in lower case, which must be one of those known."""
        row = self.keyword(key)
        value = "".join(row.words[1:]).lower()
        if value not in known:
            raise row.error(f"{key.upper()} must be one of {', '.join(known).upper()}")
        return value

    def numbered(self, key: str, count: int, first: int | None = None) -> list[Line]:
        """Return a section's rows in the order of their ids, each of which must appear once."""
        heading, rows = self.keyword(key), self.sections[key]
        if len(rows) != count:
            raise heading.error(f"{key.upper()} has {len(rows)} rows, but the header says {count}")
        first = self.first_id(key) if first is None else first
        by_id: dict[int, Line] = {}
        for row in rows:
            number = row.whole(0, "the id", first, first + count - 1)
            if by_id.setdefault(number, row) is not row:
                raise row.error(f"the id {number} is also on line {by_id[number].line}")
        return [by_id[number] for number in sorted(by_id)]

    def first_id(self, key: str) -> int:
        """Return whether a section's ids count from 0 or from 1."""
        return 0 if any(row.whole(0, "the id") == 0 for row in self.sections.get(key, ())) else 1

    def geometry(self, end: int = 0) -> dict[str, Any]:
        """Return an instance's arguments for its places. The node `end` is repeated as the last."""
        kind = self.choice("edge_weight_type", [*METRIC_OF, "explicit"])
        tour = [*range(self.dimension), end]
        if kind != "explicit":
            if row := self.keywords.get("edge_weight_section"):
                raise row.error("EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT")
            points = self._points("node_coord_section")
            if kind == "geo" and len(np.unique(points, axis=0)) < len(points):
                return {"travel": _geo_matrix(points, tour), "coordinates": points[tour]}
            return {"coordinates": points[tour], "metric": METRIC_OF[kind]}
        drawn = "display_data_section" in self.sections
        return {
            "travel": self._matrix()[np.ix_(tour, tour)],
            "coordinates": self._points("display_data_section")[tour] if drawn else None,
        }

    def _points(self, key: str) -> Floats:
        points = []
        for node, row in enumerate(self.numbered(key, self.dimension)):
            row.expect("'id x y'", 3)
            self.lines["node", node] = row.line
            points.append((row.number(1, "x"), row.number(2, "y")))
        return np.array(points)

    def _matrix(self) -> Floats:
        layout = self.choice("edge_weight_format", list(CELLS))
        heading, rows = self.keyword("edge_weight_section"), self.sections["edge_weight_section"]
        size, found = self.dimension, sum(len(row.words) for row in rows)
        needed = size * size if layout == "full_matrix" else size * (size - 1) // 2
        if "diag" in layout:
            needed += size
        if found != needed:
            raise heading.error(f"the section has {found} weights, but DIMENSION asks for {needed}")
        weights: list[float] = []
        for row in rows:
            values = [row.number(k, "a weight") for k in range(len(row.words))]
            if min(values) < 0:
                raise row.error("a weight is negative")
            weights += values
        matrix = np.zeros((size, size))
        origins, destinations = CELLS[layout](size)
        matrix[destinations, origins] = weights
        matrix[origins, destinations] = weights
        np.fill_diagonal(matrix, 0)
        return matrix


def _geo_matrix(points: Floats, tour: list[int]) -> Floats:
    """Return GEO distances as a table, since two nodes at one point are a kilometre apart."""
    nodes, matrix = np.array(tour), np.empty((len(tour), len(tour)))
    for row, node in zip(matrix, tour):
        row[:] = np.maximum(METRICS["geographic"](points[node], points[nodes]), nodes != node)
    return matrix


def parse_map(text: Text, name: str) -> Instance:
    """Return a TSPLIB file's places and distances, as an instance without clusters."""
    document = Document(text)
    geometry = document.geometry()
    return build(
        text, document.lines, name=name, rule="all", clusters=(), tmax=0, vehicles=1, **geometry
    )
