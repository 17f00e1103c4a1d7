"""A function for each method that imports it, so that a run pays for its own method alone."""

from collections.abc import Callable

from clutopss.runtime.run import Run

Algorithm = Callable[[Run], None]


def auto() -> Algorithm:
    """Import the default method."""
    from clutopss.methods.proving import search_and_prove

    return search_and_prove


def exact() -> Algorithm:
    """Import the strongest proof for each problem."""
    from clutopss.exact.strategy import prove

    return prove


def cp_sat() -> Algorithm:
    """Import the direct CP-SAT model."""
    from clutopss.exact.strategy import direct

    return direct


def cop_tabu_basic() -> Algorithm:
    """Import COP-TABU."""
    from clutopss.methods.papers.heuristics.cop_tabu import basic

    return basic


def cop_tabu_multistart() -> Algorithm:
    """Import COP-TABU with restarts."""
    from clutopss.methods.papers.heuristics.cop_tabu import multistart

    return multistart


def cop_tabu_reactive() -> Algorithm:
    """Import COP-TABU with a tenure that adapts."""
    from clutopss.methods.papers.heuristics.cop_tabu import reactive

    return reactive


def cop_basic() -> Algorithm:
    """Import the basic branch-and-cut for COP."""
    from clutopss.methods.papers.exact.cop_basic import prove

    return prove


def cop_cut() -> Algorithm:
    """Import COP-CUT."""
    from clutopss.methods.papers.exact.cop_cut import prove

    return prove


def hybrid() -> Algorithm:
    """Import the hybrid heuristic for CluTOP."""
    from clutopss.methods.papers.heuristics.hybrid import search

    return search


def clutop_cuts() -> Algorithm:
    """Import the cutting planes for CluTOP."""
    from clutopss.methods.papers.exact.clutop_cuts import prove

    return prove


def top_cuts() -> Algorithm:
    """Import the cutting planes for TOP."""
    from clutopss.methods.papers.exact.top_cuts import prove

    return prove


def memetic() -> Algorithm:
    """Import the memetic algorithm for SOP."""
    from clutopss.methods.papers.heuristics.memetic import search

    return search


def grasp_ils() -> Algorithm:
    """Import GRASP x ILS for STOPTW."""
    from clutopss.methods.papers.heuristics.grasp_ils import search

    return search


def sop_mtz() -> Algorithm:
    """Import the MTZ model of SOP."""
    from clutopss.methods.papers.exact.sop import with_mtz

    return with_mtz


def sop_planes() -> Algorithm:
    """Import the cutting planes for SOP."""
    from clutopss.methods.papers.exact.sop import by_cutting_planes

    return by_cutting_planes


def sop_cut() -> Algorithm:
    """Import the enhanced branch-and-cut for SOP."""
    from clutopss.methods.papers.exact.sop import enhanced

    return enhanced


def stoptw_flows() -> Algorithm:
    """Import the flow formulation of STOPTW."""
    from clutopss.methods.papers.exact.stoptw import by_flows

    return by_flows


def stoptw_vertices() -> Algorithm:
    """Import the binary formulation of STOPTW."""
    from clutopss.methods.papers.exact.stoptw import by_vertices

    return by_vertices
