"""Putting names into a picture, so that none lies on another."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from clutopss.formats.io.text import printable

LONGEST, MOST_LABELS, GAP = 24, 1000, 1.0


class Label(NamedTuple):
    """A name, and the point in the data's coordinates that it belongs to."""

    text: str
    x: float
    y: float


class Spot(NamedTuple):
    """Where a label may go: its offset in points, and the share of its width left of that."""

    right: float
    up: float
    behind: float = 0.0


def place_labels(axes: Axes, labels: Iterable[Label], spots: Sequence[Spot], size: float) -> None:
    """Write each label at the first spot that is free, or nowhere.

    The figure's layout must be final.
    """
    dpi, font, taken = axes.figure.dpi, FontProperties(size=size), list[Bbox]()
    measure, point = RendererAgg(1, 1, dpi).get_text_width_height_descent, dpi / 72
    for (name, x, y), _ in zip(labels, range(MOST_LABELS)):
        text = printable(name)
        text = text if len(text) <= LONGEST else text[: LONGEST - 1] + "\u2026"
        width, (at_x, at_y) = 1.1 * measure(text, font, False)[0], axes.transData.transform((x, y))
        for right, up, behind in spots:
            left = at_x + right * point - behind * width
            box = Bbox.from_bounds(left, at_y + up * point, width + GAP * point, 1.2 * size * point)
            if axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1 and not box.count_overlaps(taken):
                offset = (left - at_x) / point, up
                axes.annotate(
                    text, (x, y), offset, textcoords="offset points", size=size, va="bottom"
                )
                taken.append(box)
                break
