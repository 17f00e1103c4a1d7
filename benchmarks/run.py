"""Runs the named suites, or all of them, one after another. docs/results.md has their figures."""

import sys

import blocks
import course
import crews
import memory
import relatives
import tables

from harness import MissingData

SUITES = {
    suite.__name__: suite
    for suite in (
        *(course.official, course.proofs, course.operators, course.shapes, course.large),
        *(memory.size, blocks.blocks, tables.tables),
        *(relatives.relatives, relatives.dang, relatives.oplib, relatives.papers, relatives.exact),
        *(crews.toptw, crews.toptw_pyvrp, crews.homecare, crews.sync, crews.day_steps),
    )
}
QUICK = ("official", "size", "relatives", "day_steps")

if __name__ == "__main__":
    names = [own for name in sys.argv[1:] for own in (QUICK if name == "quick" else [name])]
    if set(names) - set(SUITES):
        sys.exit(f"the suites are quick, {', '.join(SUITES)}")
    for name in names or SUITES:
        print(f"\n# {name}", flush=True)
        try:
            SUITES[name]()
        except MissingData as missing:
            print(f"skipped: {missing}")
