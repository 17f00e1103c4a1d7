"""A user's own operators: from Python, from a file on the command line, and in a batch."""

import json
import shutil
from pathlib import Path

import pytest

from clutopss import InputError, Solution, read, solve
from clutopss.bench import records

from support import CASES, QUICK, ROOT, clutop

INSTANCE = read(CASES / "bench" / "one" / "d.txt")


def run(*operators, **options):
    return solve(INSTANCE, 60, threads=1, iterations=400, operators=operators, **options)


def test_an_empty_initial_solution_is_the_first_that_an_operator_sees():
    seen = []
    run(lambda routes: seen.append(routes), initial=Solution([[0, 13]]))
    assert seen[0] == [[0, 13]]


def test_each_function_has_a_row_of_its_own():
    def shake(routes):
        return None

    result = run(lambda routes: None, lambda routes: routes, shake, "shake")
    assert {o.name for o in result.operators} == {"<lambda>", "<lambda> 2", "own shake", "shake"}


def test_refused_results_are_counted_and_explained():
    result = run(lambda routes: [list(range(14))])
    [operator], [notice] = result.operators, result.notices
    assert operator.refused == operator.calls > 0 and "after tmax" in notice


def test_an_exception_comes_with_its_file_and_line():
    Path("ideas.py").write_text("import random\n\ndef pick(routes):\n    random.choice([])\n")
    assert "ideas.py, line 4: IndexError" in run("ideas.py:pick").notices[0]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("absent.py:swap", "no such file"),
        ("good.py", "FILE.py:FUNCTION"),
        ("good.py:swop", "no function 'swop'.*swap"),
        ("raises.py:swap", "raises.py, line 2: ZeroDivisionError"),
        ("typo.py:swap", "SyntaxError.*typo.py, line 1"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(name, said):
    Path("good.py").write_text("def swap(routes): pass")
    Path("raises.py").write_text("\n1 / 0")
    Path("typo.py").write_text("def swap(")
    with pytest.raises(InputError, match=said):
        run(name)


def test_an_operator_from_a_file_runs_in_the_command_and_in_a_batch(hard):
    shutil.copy(ROOT / "examples" / "my_ideas.py", ".")
    solved = clutop("-f", hard, *QUICK, "--operators", "my_ideas.py:swap", "--json")
    [swap] = json.loads(solved.stdout)["operators"]
    assert (swap["name"], swap["calls"] > 0, "refused" in swap) == ("swap", True, False)

    batch = ("bench", hard, *QUICK, "--operators=tabu", "--operators=tabu,my_ideas.py:swap")
    assert clutop(*batch).returncode == 0
    runs = records.load(Path("results"))[1]
    assert {run.method: len(run.operators) for run in runs} == {
        "tabu": 1,
        "tabu,my_ideas.py:swap": 2,
    }
    with open("my_ideas.py", "a") as file:
        file.write("# An edit makes it another solver.\n")
    assert "resuming: 1 runs" in clutop(*batch).stderr
