"""Gurobi's .sol format, with the variable names of the course's model."""

import re
from collections import defaultdict
from typing import Any

from clutopss.formats.io.files import write_atomically
from clutopss.formats.io.text import FilePath, Text, as_path, format_number, format_time
from clutopss.formats.solutions import arc_names
from clutopss.model import arguments
from clutopss.model.checker import check_written, with_times
from clutopss.model.errors import InputError
from clutopss.model.instance import Instance
from clutopss.model.solution import Solution
from clutopss.model.variables import Variables, encode

MOST_DENSE_VARIABLES = 1_000_000
OBJECTIVE = re.compile(r'^\W*#[\s;]*objective[\s;]+value[\s;]*[=:][\s;]*([^\s;"]+)', re.I | re.M)
_ENTRY = re.compile(
    r'[\s"]*(?:x_v(\d{1,9})_arc\((\d{1,9}), ?(\d{1,9})\)|y_c(\d{1,9})|z_\((\d{1,9}), ?(\d{1,9})\))'
    r'[\s;:=,"]+([^\s;"#]+)[\s;"]*(?:#.*)?',
    re.IGNORECASE,
)
CHARACTERS_AT_ONCE = 100_000
_ZERO_LINES = re.compile(r"\n[xz]_[v(][\w(,]+\) 0(?=\n)")
_VARIABLE = re.compile(r"\W*[xyz]_", re.IGNORECASE)


def write_solution(
    instance: Instance, solution: Solution, path: FilePath, *, sparse: bool = False
) -> None:
    """Write a solution as a Gurobi .sol file. A reader never sees half of the file.

    Args:
        instance: The problem.
        solution: A feasible solution of it.
        path: The file, which is replaced if it exists.
        sparse: Leave out the variables that are 0.

    Raises:
        InputError: The solution is infeasible.
        OSError: The file cannot be written.
    """
    solution = require_feasible(instance, solution)
    write_atomically(as_path(path), render(instance, solution, arguments.flag(sparse, "sparse")))


def require_feasible(instance: Instance, solution: Solution) -> Solution:
    """Return the solution with its times, or raise InputError if it is infeasible."""
    verdict = check_written(instance, solution)
    if not verdict.feasible:
        raise InputError(f"the solution is infeasible: {verdict.violations[0]}")
    return with_times(instance, solution)


def render(instance: Instance, solution: Solution, sparse: bool) -> str:
    """Return the text of a .sol file. That of a large instance is always `sparse`."""
    variables = encode(instance, solution)
    size, clusters = instance.size, len(instance.clusters)
    parts = [f"# Objective value = {variables.objective:.15g}\n"]
    if sparse or (instance.vehicles + 1) * size * size + clusters > MOST_DENSE_VARIABLES:
        parts.append("# Sparse: every variable that is not listed is 0\n")
        parts += [f"x_v{v}_arc({i},{j}) 1\n" for v, i, j in sorted(variables.x)]
        parts += [f"y_c{c} 1\n" for c in variables.y]
        parts += [
            f"z_({i},{j}) {format_time(at, instance.origin)}\n"
            for (i, j), at in sorted(variables.z.items())
            if at
        ]
        return "".join(parts)

    set_in_row: dict[str, dict[int, str]] = defaultdict(dict)
    for v, i, j in variables.x:
        set_in_row[f"x_v{v}_arc({i},"][j] = "1"
    for (i, j), at in variables.z.items():
        set_in_row[f"z_({i},"][j] = format_time(at, instance.origin)
    zeros = [f"{j}) 0\n" for j in range(size)]

    def row(prefix: str) -> str:
        # One join a row keeps a million lines to a few milliseconds.
        cells = zeros.copy()
        for j, value in set_in_row.get(prefix, {}).items():
            cells[j] = f"{j}) {value}\n"
        return prefix + prefix.join(cells)

    parts += [row(f"x_v{v}_arc({i},") for v in range(instance.vehicles) for i in range(size)]
    parts += [f"y_c{c} {format_number(variables.y.get(c, 0))}\n" for c in range(clusters)]
    parts += [row(f"z_({i},") for i in range(size)]
    return "".join(parts)


def claimed_profit(text: Text) -> float | None:
    """Return the objective value in the file's first line, if it has one."""
    if not (found := OBJECTIVE.search(text.content, 0, 1 << 16)):
        return None
    return text.number(found[1], "the objective value", text.line_at(found.end()))


def parse(
    text: Text, instance: Instance, *, lenient: bool = False, first_vehicle: int = 0
) -> Variables:
    """Return a .sol file's variables. With `lenient`, it may have some that the instance lacks."""
    objective = OBJECTIVE.search(text.content, 0, 1 << 16)
    if not objective:
        raise text.error(
            "not a solution: expected the line '# Objective value = ...', 'Route #1: ...' or "
            "'vehicle,cluster,visit,...'",
            1,
        )
    header = text.line_at(objective.end())
    variables = Variables(claimed_profit(text) or 0.0)
    size = instance.size
    kinds: dict[int, tuple[dict[Any, float], tuple[int, ...]]] = {  # by the number of indices
        3: (variables.x, (instance.vehicles, size, size)),
        1: (variables.y, (len(instance.clusters),)),
        2: (variables.z, (size, size)),
    }
    for number, line in Text(_without_zeros(text.content), text.source).lines():
        entry = _ENTRY.fullmatch(line)
        if not entry:
            title = number < header and not _VARIABLE.match(line)
            if title or not line.partition("#")[0].replace(";", "").strip(' \t\xa0"'):
                continue
            raise text.error(
                f"expected a variable such as x_v0_arc(0,1) and its value, found {line[:60]!r}; "
                f"name the arc variables of another model with {arc_names.EXAMPLE}",
                number,
            )
        if entry[7] == "0":
            continue
        value = text.number(entry[7], "the value", number)
        index = tuple(int(part) for part in entry.groups()[:6] if part is not None)
        if len(index) == 3:
            index = (index[0] - first_vehicle, *index[1:])
        values, limits = kinds[len(index)]
        key = index if index[1:] else index[0]
        if not lenient and any(part not in range(limit) for part, limit in zip(index, limits)):
            raise text.error(f"the instance has no variable {line.split()[0]}", number)
        if key in values:
            raise text.error(f"{line.split()[0]} is given twice", number)
        values[key] = value
    return variables


def _without_zeros(content: str) -> str:
    """Return the text without the lines of variables that are 0.

    They are nearly all of a dense file. One long pass would hold the interpreter, and so delay the
    clock of a batch's other runs. A zero that is cut in two stays, which does no harm.
    """
    starts = range(0, len(content), CHARACTERS_AT_ONCE)
    return "".join(_ZERO_LINES.sub("\n", content[k : k + CHARACTERS_AT_ONCE]) for k in starts)
