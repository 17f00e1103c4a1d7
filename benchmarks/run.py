"""Runs the named suites, or all of them, one after another. docs/results.md has their figures."""

import sys

import course
import parts
import relatives

SUITES = {
    suite.__name__: suite
    for suite in (
        *(course.official, course.records, course.unseen, course.scale),
        *(parts.ablation, parts.repair),
        *(relatives.top, relatives.pyvrp, relatives.cop, relatives.papers),
        *(relatives.sop, relatives.stoptw),
        *(course.exact_course, relatives.exact_top, relatives.exact_cop, relatives.exact_samples),
    )
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(SUITES):
        sys.exit(f"the suites are {', '.join(SUITES)}")
    for name in sys.argv[1:] or SUITES:
        print(f"\n# {name}", flush=True)
        SUITES[name]()
