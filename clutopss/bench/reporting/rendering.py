"""A table, and its text as Markdown, LaTeX, CSV and HTML. Names stay text in each."""

import html
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby

from clutopss.formats.io.csv_files import render_csv

LATEX_ROWS, LATEX_COLUMNS = 38, 14
"""The most that one piece of a LaTeX table holds, so that it fits a page in readable type."""
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "*": "{*}",
    }
)
TEXT_COLUMNS = (
    "Instance",
    "Class",
    "Method",
    "Solver",
    "Status",
    "Verdict",
    "Operator",
    "Back end",
)
"""The headings of the columns that hold words. All others hold numbers, and are set flush right."""


class Bold(str):
    """A cell that is set in bold type."""


@dataclass(frozen=True)
class Table:
    """A table whose cells are already text.

    Attributes:
        means: The rows at its foot.
        note: What stands under it, and explains its labels.
        groups: For each column the heading above its own, if the columns come in groups.
        is_verdict: Whether it belongs at the top of a page.
    """

    title: str
    headings: list[str]
    rows: list[list[str]]
    means: list[list[str]] = field(default_factory=list)
    note: str = ""
    groups: list[str] = field(default_factory=list)
    is_verdict: bool = False

    @property
    def full_headings(self) -> list[str]:
        """The headings with their groups in front, for formats that have one row of them."""
        groups = self.groups or [""] * len(self.headings)
        return [f"{group} {heading}".strip() for group, heading in zip(groups, self.headings)]

    def is_text(self, column: int) -> bool:
        """Say whether a column holds words."""
        return self.headings[column] in TEXT_COLUMNS and not any(self.groups[column : column + 1])

    def with_columns(self, columns: list[int]) -> "Table":
        """Return the table with only these columns."""

        def pick(cells: list[str]) -> list[str]:
            return [cells[column] for column in columns] if cells else []

        rows, means = list(map(pick, self.rows)), list(map(pick, self.means))
        return Table(self.title, pick(self.headings), rows, means, self.note, pick(self.groups))


def escape_markdown(text: str) -> str:
    """Return the text with a backslash before whatever Markdown would act on."""
    return re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", text)


def escape_latex(text: str) -> str:
    """Return the text as LaTeX prints it."""
    return text.translate(_LATEX)


def render_markdown(table: Table) -> str:
    """Return the table with its title and its note, as Markdown."""

    def line(cells: list[str]) -> str:
        return f"| {' | '.join(_styled(cells, escape_markdown, '**{}**'))} |\n"

    rule = ["---" if table.is_text(k) else "---:" for k in range(len(table.headings))]
    body = "".join(map(line, [table.full_headings, rule, *table.rows, *table.means]))
    return f"## {escape_markdown(table.title)}\n\n{body}\n{escape_markdown(table.note)}\n"


def render_table_csv(table: Table) -> str:
    """Return the table as CSV, with its numbers bare."""

    def value(column: int, cell: str) -> str | float:
        if table.is_text(column) or not re.fullmatch(r"[-+]?\d[\d.e+-]*", cell):
            return cell
        return int(cell) if cell.isdecimal() else float(cell)

    rows = ([value(*item) for item in enumerate(row)] for row in (*table.rows, *table.means))
    return render_csv([table.full_headings, *rows])


def render_html(table: Table) -> str:
    """Return the table with its title and its note, as a part of an HTML page."""

    def line(cells: list[str], tag: str = "td") -> str:
        is_bad = any(
            heading in ("Status", "Verdict") and cell.startswith(("fail", "late", "infeasible"))
            for heading, cell in zip(table.headings, cells)
        )
        parts = (
            f"<{tag} class=text>{cell}</{tag}>" if table.is_text(k) else f"<{tag}>{cell}</{tag}>"
            for k, cell in enumerate(_styled(cells, html.escape, "<b>{}</b>"))
        )
        return f"<tr{' class=bad' * is_bad}>{''.join(parts)}</tr>\n"

    groups = "".join(
        f"<th class=group colspan={span}>{html.escape(name)}</th>" for name, span in _spans(table)
    )
    head = f"<tr>{groups}</tr>" * bool(groups) + line(table.headings, "th")
    return (
        f"<h2>{html.escape(table.title)}</h2>\n<div class=scroll><table>\n<thead>{head}</thead>\n"
        f"<tbody>{''.join(map(line, table.rows))}</tbody>\n"
        f"<tfoot>{''.join(map(line, table.means))}</tfoot>\n"
        f"</table></div>\n<p class=quiet>{html.escape(table.note)}</p>\n"
    )


def render_latex(table: Table) -> str:
    """Return the table with its title and its note, as LaTeX that needs only the package graphicx.

    A long or wide table is cut into pieces that each repeat the headings, and pages break between
    those. `longtable` would need a further package, and cannot be scaled to the page's width.
    """
    pieces = [
        _latex_piece(part, part.rows[first:][:LATEX_ROWS], first + LATEX_ROWS >= len(part.rows))
        for part in _narrow_parts(table)
        for first in range(0, max(len(part.rows), 1), LATEX_ROWS)
    ]
    title = f"\\subsection*{{{escape_latex(table.title)}}}\n"
    return "\n".join([title, *pieces, f"\\noindent{{\\small {escape_latex(table.note)}\\par}}\n"])


def _narrow_parts(table: Table) -> Iterator[Table]:
    """Yield tables of whole groups of columns, each with the columns that are in no group."""
    if not table.groups:
        yield table
        return
    columns = groupby(range(len(table.groups)), table.groups.__getitem__)
    groups = [list(members) for name, members in columns if name]
    shared = [k for k, group in enumerate(table.groups) if not group]
    widest = max(map(len, groups), default=1)
    parts = math.ceil(len(groups) / max((LATEX_COLUMNS - len(shared)) // widest, 1)) or 1
    for part in range(parts):  # of equal width, as far as possible
        chosen = groups[part * len(groups) // parts : (part + 1) * len(groups) // parts]
        yield table.with_columns([*shared, *chain(*chosen)])


def _latex_piece(table: Table, rows: list[list[str]], is_last: bool) -> str:
    def lines(rows: list[list[str]]) -> str:
        cells = (_styled(row, escape_latex, "\\textbf{{{}}}") for row in rows)
        return "".join(f"{' & '.join(row)} \\\\\n" for row in cells)

    alignment = "".join("l" if table.is_text(k) else "r" for k in range(len(table.headings)))
    groups = [f"\\multicolumn{{{n}}}{{c}}{{{escape_latex(name)}}}" for name, n in _spans(table)]
    head = f"{' & '.join(groups)} \\\\\n" * bool(groups) + lines([table.headings])
    parts = filter(None, (head, lines(rows), lines(table.means * is_last)))
    return (
        "\\noindent{\\small\\setlength{\\tabcolsep}{3pt}%\n"
        "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n"
        + "\\hline\n".join([f"\\begin{{tabular}}{{{alignment}}}\n", *parts, "\\end{tabular}}}"])
        + "\\par\\medskip\n"
    )


def _spans(table: Table) -> list[tuple[str, int]]:
    return [(name, len(list(columns))) for name, columns in groupby(table.groups)]


def _styled(cells: list[str], escape: Callable[[str], str], bold: str) -> list[str]:
    return [bold.format(escape(c)) if isinstance(c, Bold) else escape(c) for c in cells]


RENDERERS = {".md": render_markdown, ".tex": render_latex, ".csv": render_table_csv}
"""By a file's suffix. HTML needs a whole page round it."""
