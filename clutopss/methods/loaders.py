"""A function for each method that imports it, so that a run pays for its own method alone."""

from collections.abc import Callable

from clutopss.runtime.run import Run

Algorithm = Callable[[Run], None]


def auto() -> Algorithm:
    from clutopss.methods.proving import search_and_prove

    return search_and_prove


def exact() -> Algorithm:
    from clutopss.exact.strategy import prove

    return prove


def cp_sat() -> Algorithm:
    from clutopss.exact.strategy import direct

    return direct


def cop_tabu_basic() -> Algorithm:
    from clutopss.methods.papers.cop_tabu import basic

    return basic


def cop_tabu_multistart() -> Algorithm:
    from clutopss.methods.papers.cop_tabu import multistart

    return multistart


def cop_tabu_reactive() -> Algorithm:
    from clutopss.methods.papers.cop_tabu import reactive

    return reactive


def cop_basic() -> Algorithm:
    from clutopss.methods.papers.cop_basic import prove

    return prove


def cop_cut() -> Algorithm:
    from clutopss.methods.papers.cop_cut import prove

    return prove


def hybrid() -> Algorithm:
    from clutopss.methods.papers.hybrid import search

    return search


def clutop_cuts() -> Algorithm:
    from clutopss.methods.papers.clutop_cuts import prove

    return prove


def top_cuts() -> Algorithm:
    from clutopss.methods.papers.top_cuts import prove

    return prove


def memetic() -> Algorithm:
    from clutopss.methods.papers.memetic import search

    return search


def grasp_ils() -> Algorithm:
    from clutopss.methods.papers.grasp_ils import search

    return search
