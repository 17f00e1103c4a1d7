import pytest
from hypothesis import settings

from clutopss.formats.instances.any_format import write_instance
from clutopss.generators import course

from support import COLD_START, EXAMPLE

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _timed_tests_start_cold(request, monkeypatch):
    if request.node.get_closest_marker("timed"):
        monkeypatch.setenv(COLD_START, "1")


@pytest.fixture
def example(tmp_path):
    path = tmp_path / "example.txt"
    path.write_text(EXAMPLE)
    return path


@pytest.fixture
def hard(tmp_path):
    """Too large for a proof, so a run takes all of its time."""
    path = tmp_path / "hard.txt"
    write_instance(course.generate(seed=1, clusters=60), path)
    return path


@pytest.fixture
def large(tmp_path):
    """So many nodes are served that the search works on parts, and starts a solver at once."""
    path = tmp_path / "hard.txt"
    write_instance(course.generate(seed=2, clusters=200, vehicles=2, tightness=0.8), path)
    return path
