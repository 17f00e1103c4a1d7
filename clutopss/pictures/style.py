"""The look that all pictures share."""

import io
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLOURS = "#0072b2 #e69f00 #009e73 #cc79a7 #d55e00 #56b4e9".split()
COLOURS += "#7b5ea7 #8c6d31 #1b3a57 #9bbb28 #a6304f #7f7f7f".split()
INK, FAINT, ALARM = "#333333", "#c4c4c4", "#c1121f"
MOST_ARROWS = 150
STYLE: Any = {
    "text.parse_math": False,  # names may hold dollar signs
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
    "svg.hashsalt": "clutop",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}
UNDATED: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def styled() -> AbstractContextManager[None]:
    """Return a context in which matplotlib draws in our style."""
    return rc_context(STYLE)


def colour(index: int) -> str:
    """Return the colour of a vehicle or a solver. The first six suit colour-blind readers."""
    return COLOURS[index % len(COLOURS)]


def arrow(axes: Axes, tail: np.ndarray, head: np.ndarray, tint: str, width: float) -> None:
    """Draw an arrow. With the width 0, only its head shows."""
    style = {"arrowstyle": "-|>", "color": tint, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    size = {"mutation_scale": 7 if width else 13}
    axes.annotate("", tuple(head), tuple(tail), arrowprops=style | size).set_in_layout(False)


def legend_below(axes: Axes, keys: Sequence[Artist], columns: int) -> None:
    """Put a legend with these keys under the axes."""
    axes.legend(
        handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.2, ncols=columns
    )


def to_bytes(figure: Figure, kind: str) -> bytes:
    """Return the figure as a file of this kind, such as "png"."""
    content = io.BytesIO()
    with styled(), warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
        figure.savefig(content, format=kind, dpi=120, metadata=UNDATED.get(kind, {}))
    return content.getvalue()
