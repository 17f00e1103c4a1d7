"""Showing a table on a terminal, and writing one to a file."""

from pathlib import Path

import rich.box
import rich.table
from rich.cells import cell_len

from clutopss.bench.reporting.rendering import RENDERERS, Table
from clutopss.cli import console
from clutopss.model.errors import InputError

SHORTEST_NAME = 14
EXPENDABLE = (
    *("Longest chain", "Able vehicles a node", "Mean chain length", "Share within reach"),
    *("Time for the work", "Worst", "Best", "To best s", "To match s", "Ties", "95% interval"),
    *("Wall s", "Benchmark", "Wins", "Losses"),
)
"""The columns that a narrow terminal leaves out, in that order. The files have them all."""


def show(table: Table) -> None:
    """Print a table within the terminal's width. Names are shortened, but no number is broken."""
    room = console.rich_console().width
    for heading in EXPENDABLE:
        if sum(_widths(table, 0)) + len(table.headings) > room:
            table = table.with_columns([k for k, h in enumerate(table.headings) if h != heading])
    longest = max(_widths(table, room))
    while longest > SHORTEST_NAME and sum(_widths(table, longest)) + len(table.headings) > room:
        longest -= 1
    widths = _widths(table, longest)
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, padding=0)
    has_room = sum(map(max, widths, map(cell_len, table.headings))) + 2 * len(widths) <= room
    for k, (heading, width) in enumerate(zip(table.headings, widths)):
        width = (
            max(width, cell_len(heading)) + bool(k and not table.is_text(k)) if has_room else width
        )
        shown.add_column(heading, justify="left" if table.is_text(k) else "right", width=width)
    for rows, style in ((table.rows, ""), (table.means, "bold")):
        for row in rows:
            shown.add_row(*map(_shortened, row, widths), style=style)
    console.show(shown)


def _widths(table: Table, longest_name: int) -> list[int]:
    """Return each column's width, if its heading wraps and names are cut to that length."""
    widths = []
    for k, heading in enumerate(table.headings):
        width = max((cell_len(row[k]) for row in (*table.rows, *table.means)), default=0)
        if heading in ("Instance", "Method", "Solver"):
            width = min(width, max(longest_name, SHORTEST_NAME))
        widths.append(max(width, *map(cell_len, heading.split())))
    return widths


def _shortened(cell: str, width: int) -> str:
    """Cut a name in its middle, since names often differ only at their ends."""
    head, tail = cell[: len(cell) // 2], cell[len(cell) // 2 :]
    while cell_len(cell) > width:
        head, tail = (head[:-1], tail) if len(head) > len(tail) else (head, tail[1:])
        cell = f"{head}~{tail}"
    return cell


def suffix_of(path: Path) -> str:
    """Return which of the formats for tables a file's name asks for, or raise InputError."""
    if (suffix := path.suffix.lower()) not in (".html", *RENDERERS):
        raise InputError(f"{path}: the name must end in .html, .md, .tex or .csv")
    return suffix


def render(table: Table, path: Path) -> str:
    """Return the text of a file that holds only this table."""
    if (suffix := suffix_of(path)) == ".html":
        from clutopss.bench.reporting.report import html_page

        return html_page([table])
    return RENDERERS[suffix](table)
