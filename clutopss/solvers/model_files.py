"""The .lp and .mps text of a model whose rows have one bound each and whose columns start at 0.

The solvers' own writers do not serve: Gurobi's needs a licence, and OR-Tools' changes names.
"""

import math
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from clutopss.formats.io.text import format_number
from clutopss.solvers.linear import Model, Row

TERMS_A_LINE = 6
Rows = Iterable[tuple[str, Row]]
_number = lru_cache(maxsize=1024)(format_number)


def render_lp(model: Model, columns: list[str], rows: Rows) -> Iterator[str]:
    """Yield the text of an .lp file, piece by piece."""

    def expression(terms: Iterable[tuple[int, float]]) -> str:
        words = [f"{'-+'[w >= 0]} {_number(abs(w))} {columns[k]}" for k, w in terms]
        return "\n  ".join(
            " ".join(words[k : k + TERMS_A_LINE]) for k in range(0, len(words), TERMS_A_LINE)
        )

    # Gurobi warns of a bound on a column that it has not met, and a fixed one may be in no row.
    fixed = {k: 0.0 for k, upper in enumerate(model.upper) if not upper}
    yield f"Maximize\n profit: {expression((model.objective | fixed).items())}\nSubject To\n"
    for name, row in rows:
        sense, bound = _sense(row)
        sign = {"E": "=", "L": "<=", "G": ">="}[sense]
        yield f" {name}: {expression(row.terms.items())} {sign} {bound}\n"
    yield "Bounds\n"
    for name, upper in zip(columns, model.upper):
        yield f" 0 <= {name} <= {_number(upper)}\n" if upper < math.inf else f" {name} >= 0\n"
    yield "Generals\n"
    yield from (f" {name}\n" for name, whole in zip(columns, model.integer) if whole)
    yield "End\n"


def render_mps(model: Model, columns: list[str], rows: Rows) -> Iterator[str]:
    """Yield the text of an .mps file, piece by piece.

    The format goes column by column, so the coefficients are kept, in compact arrays.
    """
    names, bounds = [], []
    row_of, column_of, weights = array("i"), array("i"), array("d")
    yield "NAME clutop\nOBJSENSE\n MAX\nROWS\n N profit\n"
    for number, (name, row) in enumerate(rows):
        sense, bound = _sense(row)
        yield f" {sense} {name}\n"
        names.append(name)
        bounds += [f" RHS {name} {bound}\n"] * (bound != "0")
        row_of.extend([number] * len(row.terms))
        column_of.extend(row.terms)
        weights.extend(row.terms.values())
    order = np.argsort(column_of, kind="stable")
    ends = [0, *np.cumsum(np.bincount(column_of, minlength=len(columns))).tolist()]
    for whole, marker in (
        (True, "COLUMNS\n MARKER 'MARKER' 'INTORG'"),
        (False, " MARKER 'MARKER' 'INTEND'"),
    ):
        yield f"{marker}\n"
        for k, name in enumerate(columns):
            if model.integer[k] == whole:
                entries = (e for e in order[ends[k] : ends[k + 1]].tolist() if weights[e])
                yield f" {name} profit {_number(model.objective.get(k, 0))}\n" + "".join(
                    f" {name} {names[row_of[e]]} {_number(weights[e])}\n" for e in entries
                )
    yield from ("RHS\n", *bounds, "BOUNDS\n")
    for name, upper in zip(columns, model.upper):
        if upper < math.inf:
            yield f" {'UP' if upper else 'FX'} BOUND {name} {_number(upper)}\n"
    yield "ENDATA\n"


def _sense(row: Row) -> tuple[str, str]:
    if row.lower == -math.inf:
        return "L", _number(row.upper)
    return "E" if row.lower == row.upper else "G", _number(row.lower)
