"""Text comes back as it was typed, however the file was saved."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clutopss import check, read, read_solution
from clutopss.formats.io.text import Text

from support import CASES

NAMES = st.text(st.characters(categories=("L", "N", "P", "Sc")), min_size=1, max_size=8)


@settings(max_examples=200)
@given(st.lists(NAMES, min_size=1, max_size=4), st.sampled_from(("utf-8", "utf-8-sig", "utf-16")))
def test_unicode_is_never_garbled(tmp_path_factory, names, encoding):
    path, content = tmp_path_factory.getbasetemp() / "names.csv", "\n".join(["name,x", *names])
    path.write_bytes(content.encode(encoding))
    assert Text.load(path, 1).content == content


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("utf8-names.json", {"Zoë", "café", "Töölö"}),
        ("utf8-folder", {"Ærø"}),
        ("cp1252-names.json", {"Zoë", "Müller", "São João"}),
        ("utf16-names.json", {"Zoë", "Müller", "東京"}),
    ],
)
def test_accented_names_are_read_as_typed(file, names):
    day = read(CASES / file)
    assert names <= {part.name for part in (*day.places, *day.fleet, *day.jobs)}


def test_a_short_schedule_finds_its_accented_vehicle():
    day = read(CASES / "utf8-schedule.json")
    assert check(day, read_solution(day, CASES / "utf8-schedule.csv")).profit == 5
