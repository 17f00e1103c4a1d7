"""Getting the public sets, from local repositories with the layout of the real ones."""

import csv
import shutil
import subprocess

import pytest

from fetch import main
from support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


@pytest.fixture
def mirror(tmp_path):
    """Each repository has a later commit, and files beside the wanted ones."""
    with open(ROOT / "benchmarks" / "sources.csv") as file:
        sources = list(csv.DictReader(file))
    for source in sources:
        repository = tmp_path / "mirror" / source["repository"]
        instance = repository / source["paths"].replace("*", "one")
        instance.parent.mkdir(parents=True)
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        subprocess.run([*git, "init", "-q"], check=True)
        for content in (b"pinned\r\n", b"later\n"):
            for file in (instance, instance.with_name("notes.md"), repository / "top.txt"):
                file.write_bytes(content)
            subprocess.run([*git, "-c", "core.autocrlf=false", "add", "."], check=True)
            subprocess.run([*git, "commit", "-qm", "files"], check=True)
        source["commit"] = subprocess.check_output([*git, "rev-parse", "HEAD~"], text=True).strip()
    with open(table := tmp_path / "sources.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, sources[0])
        writer.writeheader()
        writer.writerows(sources)
    return table, tmp_path / "data", (tmp_path / "mirror").as_uri()


def test_one_set_comes_alone_and_then_all_come_at_their_commits(mirror):
    table, data, _ = mirror
    assert main(["course"], *mirror) == 0
    assert [path.name for path in data.rglob("*")] == ["course", "one.txt"]
    assert main([], *mirror) == 0
    files = list(data.glob("*/*"))
    sets = len(table.read_text().splitlines()) - 1
    assert [file.read_bytes() for file in files] == [b"pinned\r\n"] * sets


def test_a_set_that_cannot_be_had_is_named_and_leaves_nothing_behind(mirror, capsys, tmp_path):
    table, data, _ = mirror
    assert main(["top"], table, data, (tmp_path / "nowhere").as_uri()) == 1
    assert "cannot get top" in capsys.readouterr().err and not list(data.iterdir())
    assert main(["topp"], *mirror) == 2
