"""The manual's commands, Python and links. Searches count iterations in place of seconds."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from clutopss import read

from support import COMMAND, ROOT

PAGES = sorted([ROOT / "README.md", ROOT / "CHANGELOG.md", *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("clutop ")]


def run(words):
    counted = ["--iterations", "2000", "--threads", "1"]
    if "-t" in words:
        words[words.index("-t") + 1] = "100"
        words = [*words, *counted, "--backend", "none"]
    team = f"={shlex.join([*COMMAND, *counted])} "
    words = [word.replace("=clutop ", team) for word in words]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == 0, (words, done.stdout, done.stderr)
    return done.stdout


@pytest.fixture(autouse=True)
def _clone(_own_folder):
    for folder in ("instances", "solutions"):
        shutil.copytree(ROOT / folder, folder)


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "crews"], ids=lambda p: p.stem)
def test_the_examples_run(page):
    for words in commands(page):
        run(words)
    for block in blocks(page, "python"):
        exec(block, {})
    for block in blocks(page, "json"):
        Path("example.json").write_text(json.dumps(json.loads(block)))
        assert read("example.json").clusters


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def visits():
    """Of the plan, by job and visit: the crew and the start in minutes."""
    rows = list(openpyxl.load_workbook("plan.xlsx")["plan"].values)[1:]
    return {row[1:3]: (row[0], round(row[6].total_seconds() / 60, 2)) for row in rows if row[1]}


def before(plan, minutes):
    return {key: value for key, value in plan.items() if value[1] < minutes}


def test_the_walk_through_goes_from_the_example_to_a_cancellation_and_a_sick_crew():
    generate, solve, plot, at_10, at_11, check, plot_again = commands(ROOT / "docs" / "crews.md")
    for words in (generate, solve, plot):
        run(words)
    morning = visits()
    crews = ["crew 1", "crew 2", "crew 3"]
    assert openpyxl.load_workbook("plan.xlsx").sheetnames == ["plan", "unserved", *crews]

    cancelled = max((key for key in morning if not key[1]), key=lambda key: morning[key][1])[0]
    day = openpyxl.load_workbook("day.xlsx")
    for row in reversed([cell.row for cell in day["visits"]["A"] if cell.value == cancelled]):
        day["visits"].delete_rows(row)
    day.save("day.xlsx")
    assert f"dropped {cancelled}, visit 0" in run(at_10)
    later = visits()
    assert before(later, 600) == before(morning, 600) != {}

    assert day["vehicles"]["E1"].value == "shift end"
    day["vehicles"]["E2"] = "11:00"
    day.save("day.xlsx")
    summary = run(at_11)
    last = visits()
    assert before(last, 660) == before(later, 660)
    assert {crew for crew, start in last.values() if start >= 660} == set(crews[1:])
    left = {row[0] for row in openpyxl.load_workbook("plan.xlsx")["unserved"].values}
    its_work = [key for key, (crew, start) in later.items() if crew == crews[0] and start >= 660]
    assert its_work and all(key in last or key[0] in left for key in its_work)
    assert "Changed visits:" in summary and run(check).startswith("feasible")
    run(plot_again)
