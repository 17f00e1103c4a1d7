"""The manual's commands, Python and links. Searches count iterations in place of seconds."""

import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from clutopss import read

from support import COMMAND, ROOT, clutop

PAGES = sorted([ROOT / "README.md", ROOT / "CHANGELOG.md", *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def examples(page):
    """Each block of commands or Python, with the output that the page shows right after it."""
    pattern = r"```(sh|python)\n((?:(?!```).)*)```(?:\s*```text\n(.*?)```)?"
    return re.findall(pattern, page.read_text("utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("clutop ")]


def assert_shows(shown, output, varying=r"after [\d.]+ s|Operator calls.*"):
    """The page's lines are in the output, in order, but for what is `varying`."""

    def steady(line):
        return re.sub(varying, "", line).replace("\\", "/").split()

    lines = iter(map(steady, output.splitlines()))
    for line in shown.splitlines():
        assert line.strip() == "..." or steady(line) in lines, (line, output)


def run(words, counted=True, exit_code=0):
    counted = ["--iterations", "2000", "--threads", "1"] * counted
    if counted and "-t" in words:
        words[words.index("-t") + 1] = "100"
        words = [*words, *counted, "--backend", "none"]
    team = f"={shlex.join([*COMMAND, *counted])} "
    words = [word.replace("=clutop ", team) for word in words]
    done = clutop(*words)
    assert done.returncode == exit_code, (words, done.stdout, done.stderr)
    return done.stdout


@pytest.fixture(autouse=True)
def _clone(_own_folder):
    for folder in ("examples", "instances", "solutions"):
        shutil.copytree(ROOT / folder, folder)


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "crews"], ids=lambda p: p.stem)
def test_the_examples_run_and_print_what_the_page_shows(page, capsys):
    for language, code, shown in examples(page):
        # The tiny instance is solved at once, and always alike. Elsewhere the numbers vary.
        is_steady, printed = language == "python" or "tiny.txt" in code, ""
        if language == "python":
            capsys.readouterr()
            exec(code, {})
            printed = capsys.readouterr().out
        for line in (line for line in code.splitlines() if line.startswith("clutop ")):
            words = shlex.split(line, comments=True)[1:]
            printed += run(words, counted=not is_steady, exit_code="# exits with 1" in line)
        assert_shows(shown, printed, *() if is_steady else [r"[\d.]+"])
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


def type_into(file, sheet, job, cells):
    """Fill in some cells of a job's row, as a dispatcher does."""
    book = openpyxl.load_workbook(file)
    headings = [cell.value for cell in book[sheet][1]]
    row = next(row for row in book[sheet].iter_rows() if job in (row[0].value, row[1].value))
    for heading, value in cells.items():
        row[headings.index(heading)].value = value
    book.save(file)


def test_the_dispatchers_morning_goes_as_the_page_says():
    page = ROOT / "docs" / "crews.md"
    plan, at_9, at_9_10, check, plot, template = commands(page)
    shutil.copy("examples/morning.xlsx", "day.xlsx")
    printed = [run(plan, counted=False)]
    type_into("plan.xlsx", "plan", "boiler", {"status": "started", "actual end": "10:15"})
    printed.append(run(at_9, counted=False))
    type_into("plan.xlsx", "plan", "shower", {"status": "failed", "actual end": "09:10"})
    type_into("day.xlsx", "visits", "shower", {"window from": "11:00", "window until": "11:30"})
    printed += [run(at_9_10, counted=False), run(check)]
    for shown, output in zip(blocks(page, "text"), printed, strict=True):
        assert_shows(shown, output)
    run(plot)
    run(template)


def test_the_manual_shows_the_example_files_as_they_are():
    for page in PAGES:
        for block in blocks(page, "py"):
            assert block in [file.read_text() for file in Path("examples").glob("*.py")]
    [shown] = re.findall(r"```\n(c 3.*?)```", (ROOT / "docs" / "problem.md").read_text(), re.DOTALL)
    lines = [line.split("  ")[0] for line in shown.splitlines()]
    assert lines == Path("examples/tiny.txt").read_text().splitlines()
