"""A batch's runs for other programs: CSV and JUnit XML. Names stay text."""

from xml.etree import ElementTree

from clutopss.bench.records import Record
from clutopss.bench.reporting.gates import Check
from clutopss.bench.reporting.tables import STARVED
from clutopss.formats.io.csv_files import render_csv
from clutopss.formats.io.text import printable

CSV_COLUMNS = (
    "instance method seed status profit bound benchmark gap seconds_to_best seconds message starved"
)


def render_results_csv(records: list[Record]) -> str:
    """Return results.csv, which has a row for each run."""
    columns = CSV_COLUMNS.split()
    return render_csv([columns, *([_cell(run, column) for column in columns] for run in records)])


def _cell(run: Record, column: str) -> object:
    return ("yes" if run.starved else "") if column == "starved" else getattr(run, column)


def render_junit(checks: list[Check]) -> bytes:
    """Return the checks as JUnit XML, which CI systems show as test results."""
    failures = sum(bool(check.fault) for check in checks)
    suite = ElementTree.Element(
        "testsuite", name="clutop", tests=str(len(checks)), failures=str(failures), errors="0"
    )
    for check in checks:
        run, name = check.run, printable(check.name)
        case = ElementTree.SubElement(suite, "testcase", classname="clutop", name=name)
        case.set("time", f"{(run and run.seconds) or 0:.3f}")
        if run and run.starved:
            ElementTree.SubElement(case, "system-out").text = STARVED.strip()
        if check.fault:
            failure = ElementTree.SubElement(case, "failure", message=printable(check.fault))
            lines = [check.fault, *(run.log.splitlines() if run else ())]
            failure.text = "\n".join(map(printable, lines))  # GitLab shows this, not the message
    ElementTree.indent(suite)
    return ElementTree.tostring(suite, "utf-8", xml_declaration=True)
