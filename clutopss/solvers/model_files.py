"""The .lp and .mps text of a model whose rows have one bound each and whose columns start at 0.

The solvers' own writers do not serve: Gurobi's needs a licence, and OR-Tools' changes names.
"""

import math
from collections.abc import Mapping

from clutopss.formats.text import format_number
from clutopss.solvers.linear import Model, Row

TERMS_A_LINE = 6


def render_lp(model: Model, columns: list[str], rows: list[str]) -> str:
    def expression(terms: Mapping[int, float]) -> str:
        words = [f"{'-+'[w >= 0]} {format_number(abs(w))} {columns[k]}" for k, w in terms.items()]
        return "\n  ".join(
            " ".join(words[k : k + TERMS_A_LINE]) for k in range(0, len(words), TERMS_A_LINE)
        )

    lines = [
        "Maximize",
        f" profit: {expression({k: float(w) for k, w in model.objective.items()})}",
        "Subject To",
    ]
    for name, row in zip(rows, model.rows):
        sense, bound = _sense(row)
        sign = {"E": "=", "L": "<=", "G": ">="}[sense]
        lines.append(f" {name}: {expression(row.terms)} {sign} {bound}")
    lines.append("Bounds")
    for name, upper in zip(columns, model.upper):
        lines.append(
            f" 0 <= {name} <= {format_number(upper)}" if upper < math.inf else f" {name} >= 0"
        )
    lines += [
        "Generals",
        *(f" {name}" for name, whole in zip(columns, model.integer) if whole),
        "End",
    ]
    return "\n".join(lines) + "\n"


def render_mps(model: Model, columns: list[str], rows: list[str]) -> str:
    entries = [
        [f" {name} profit {format_number(model.objective.get(k, 0))}"]
        for k, name in enumerate(columns)
    ]
    for name, row in zip(rows, model.rows):
        for k, weight in row.terms.items():
            if weight:
                entries[k].append(f" {columns[k]} {name} {format_number(weight)}")
    senses = [_sense(row) for row in model.rows]
    lines = ["NAME clutop", "OBJSENSE", " MAX", "ROWS", " N profit"]
    lines += [f" {sense} {name}" for name, (sense, _) in zip(rows, senses)]
    lines += ["COLUMNS", " MARKER 'MARKER' 'INTORG'"]
    lines += [line for own, whole in zip(entries, model.integer) if whole for line in own]
    lines.append(" MARKER 'MARKER' 'INTEND'")
    lines += [line for own, whole in zip(entries, model.integer) if not whole for line in own]
    lines += [
        "RHS",
        *(f" RHS {name} {b}" for name, (_, b) in zip(rows, senses) if b != "0"),
        "BOUNDS",
    ]
    for name, upper in zip(columns, model.upper):
        if upper < math.inf:
            lines.append(f" {'UP' if upper else 'FX'} BOUND {name} {format_number(upper)}")
    return "\n".join([*lines, "ENDATA"]) + "\n"


def _sense(row: Row) -> tuple[str, str]:
    if row.lower == -math.inf:
        return "L", format_number(row.upper)
    return "E" if row.lower == row.upper else "G", format_number(row.lower)
