"""Runs the named suites, or all of them, one after another. docs/results.md has their figures."""

import sys

import course
import crews
import relatives

SUITES = {
    suite.__name__: suite
    for suite in (
        *(course.official, course.official_minute, course.official_proofs),
        *(course.shapes, course.waiting, course.prizes),
        *(course.threads, course.longer, course.longest, course.towns, course.scale),
        *(course.ablation, course.operators),
        *(relatives.dang, relatives.oplib, relatives.oplib_minute, relatives.pyvrp),
        *(
            relatives.samples,
            relatives.relatives,
            relatives.papers,
            relatives.exact_top,
            relatives.exact_cop,
        ),
        *(crews.homecare, crews.homecare_long, crews.toptw, crews.ontime, crews.day_steps),
    )
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(SUITES):
        sys.exit(f"the suites are {', '.join(SUITES)}")
    for name in sys.argv[1:] or SUITES:
        print(f"\n# {name}", flush=True)
        SUITES[name]()
