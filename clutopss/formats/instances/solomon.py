"""Solomon's format for vehicle routing with time windows; only the places are used."""

from clutopss.formats.io.text import Text
from clutopss.model.validation import MAX_NODES


def parse_places(text: Text) -> list[tuple[float, float]]:
    """Return the coordinates of the depot, and then of the customers."""
    places: list[tuple[float, float]] = []
    for row in text.rows():
        if places or (row.numeric and len(row.words) > 2):
            row.expect("'number x y demand ready due service'", 7)
            if row.whole(0, "the customer number", 0, MAX_NODES) != len(places):
                raise row.error(f"expected customer {len(places)}")
            places.append((row.number(1, "x"), row.number(2, "y")))
    if len(places) < 2:
        raise text.error("not a Solomon file: it has no rows of customers", text.last_line)
    return places
